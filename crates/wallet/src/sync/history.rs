//! Reading the public address's history, a few seconds' worth at a time.
//!
//! Anyone can bury a payment under dust, and a public endpoint gives a transaction a second. So
//! nothing waits for this but history itself, and each round saves where the next is to go on.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::time::{Duration, Instant};

use futures::StreamExt;
use gloam_solana::rpc::{Fault, Mention, Page, Rpc, RpcError};
use gloam_solana::token::Holding;
use gloam_solana::transaction::Landed;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Signature;

use super::activity::public_activity;
use super::backlog::{Rank, Read, Tally, Unread};
use super::listing::{Gap, Listed, Listing, Retry};
use crate::context::{Connection, Context};
use crate::error::Result;
use crate::money::Units;
use crate::outbox::{Payment, drop_recorded};
use crate::store::Tables;
use crate::store::records::{Activity, PublicState};
use crate::system::{Slot, Time};
use crate::token::{Mints, OwnAssets};
use crate::view::EntryKind;

/// After this long a round ends, so that the next can list what has arrived meanwhile.
const ROUND: Duration = Duration::from_secs(10);
/// How much work a kill can lose.
const SAVE_EVERY: Duration = Duration::from_secs(1);
/// Most polls find little that is new, so the newest page is a short one.
const NEWEST_PAGE: usize = 50;
/// No older page is listed while this many transactions wait, which bounds the memory used.
const MAX_UNREAD: usize = 5_000;
/// An account with this many gaps is being flooded, and its newest page waits for them.
const MAX_GAPS: usize = 32;

/// Which of the things that could not be read are tried again.
pub enum Retries {
    WhenDue,
    /// Each is tried once, because the user has asked. These have been tried so far.
    Now(HashSet<Signature>),
}

impl Retries {
    fn allow(&self, signature: &Signature, retry: Retry, now: Time) -> bool {
        match self {
            Self::WhenDue => retry.is_due(now),
            Self::Now(tried) => retry.failures == 0 || !tried.contains(signature),
        }
    }

    fn note(&mut self, signature: Signature) {
        if let Self::Now(tried) = self {
            tried.insert(signature);
        }
    }
}

/// One round of reading. Its caller holds the history's lock.
pub struct HistoryRound<'a> {
    context: &'a Context,
    mints: Mints<'a>,
    solana: &'a Connection,
    retries: &'a mut Retries,
    started: Instant,
    public: PublicState,
    own_assets: OwnAssets,
    /// The transactions of the payments in the outbox, which are read before any other.
    own_payments: HashSet<Signature>,
    listings: HashMap<Pubkey, Listing>,
    unread: HashMap<Signature, Unread>,
    tally: Tally,
}

impl<'a> HistoryRound<'a> {
    pub fn load(
        mints: Mints<'a>,
        solana: &'a Connection,
        retries: &'a mut Retries,
    ) -> Result<Self> {
        solana.store.read(|tables| {
            let payments = tables.all::<Payment>()?.into_iter();
            let signed = payments.filter_map(|payment| payment.attempt.signed().cloned());
            let listings = tables.all::<Listing>()?.into_iter();
            let unread = tables.all::<Unread>()?.into_iter();
            Ok(Self {
                context: mints.context,
                mints,
                solana,
                retries,
                started: Instant::now(),
                public: tables.one()?,
                own_assets: OwnAssets::public(&mints.context.network, tables)?,
                own_payments: signed.flat_map(|signed| signed.signatures()).collect(),
                listings: listings.map(|it| (it.address, it)).collect(),
                unread: unread.map(|it| (it.signature, it)).collect(),
                tally: tables.one()?,
            })
        })
    }

    /// Reads only the wallet's own payments.
    pub async fn own_payments(mut self) -> Result<()> {
        self.list_address().await?;
        let mut due = self.due();
        due.retain(|mention| self.own_payments.contains(&mention.signature));
        self.read(due).await
    }

    /// Returns whether another round has anything to do at once.
    pub async fn run(mut self) -> Result<bool> {
        self.list_address().await?;
        // A token transfer may name only the token account, so those have histories of their own.
        let mut holdings = self.changed(Rank::OwnToken);
        if matches!(self.retries, Retries::Now(_)) {
            let blank: HashSet<_> = self.blank().map(|listing| listing.address).collect();
            let held = self.public.holdings.iter();
            let settled = held.filter(|it| !self.is_changed(it));
            holdings.extend(settled.filter(|it| blank.contains(&it.address)).cloned());
        }
        for holding in holdings {
            self.list_newest(holding.address, Units(holding.amount))
                .await?;
        }
        while let Some((address, gap)) = self.due_gap().filter(|_| self.has_time()) {
            self.list_older(address, gap).await?;
        }
        self.read(self.due()).await?;

        let mut has_more = false;
        if self.due().is_empty() && self.due_gap().is_none() {
            for holding in self.unexplained()? {
                has_more = !self.has_time();
                if has_more {
                    break;
                }
                self.list_newest(holding.address, Units(holding.amount))
                    .await?;
            }
        }
        self.save(|_| Ok(()))?;
        Ok(has_more || !self.due().is_empty() || self.due_gap().is_some())
    }

    fn has_time(&self) -> bool {
        self.started.elapsed() < ROUND
    }

    fn rank(&self, address: &Pubkey) -> Rank {
        let mut holdings = self.public.holdings.iter();
        let holding = holdings.find(|it| it.address == *address);
        holding.map_or(Rank::Address, |holding| self.rank_of(holding))
    }

    fn rank_of(&self, holding: &Holding) -> Rank {
        if self.own_assets.contains(&holding.mint) {
            Rank::OwnToken
        } else {
            Rank::UnaskedToken
        }
    }

    /// Whether a token account has a history that is not listed. The address's own history has all
    /// that matters of an unasked token's account that is empty.
    fn is_changed(&self, holding: &Holding) -> bool {
        match self.listings.get(&holding.address) {
            Some(listing) => listing.balance != Units(holding.amount),
            None => holding.amount > 0 || self.rank_of(holding) == Rank::OwnToken,
        }
    }

    /// The accounts that matter and hold something, of which the endpoints list nothing at all.
    fn blank(&self) -> impl Iterator<Item = &Listing> {
        let own = self.public.holdings.iter();
        let own = own.filter(|it| self.rank_of(it) == Rank::OwnToken);
        let addresses = own.map(|it| it.address);
        let addresses = addresses.chain([self.context.public_address()]);
        let listings = addresses.filter_map(|address| self.listings.get(&address));
        listings.filter(|listing| listing.is_blank())
    }

    fn changed(&self, rank: Rank) -> Vec<Holding> {
        let holdings = self.public.holdings.iter();
        let changed = holdings.filter(|it| self.rank_of(it) == rank && self.is_changed(it));
        changed.cloned().collect()
    }

    /// The unasked tokens' accounts that hold other than what the activity shows arriving. An
    /// airdrop names the address as it opens the account, so most spam needs no listing of its own.
    fn unexplained(&mut self) -> Result<Vec<Holding>> {
        let changed = self.changed(Rank::UnaskedToken);
        if changed.is_empty() {
            return Ok(changed);
        }
        let activity: Vec<Activity> = self.solana.store.all()?;
        let mut received = HashMap::<Pubkey, u128>::new();
        for movement in activity.into_iter().map(|it| it.movement) {
            if movement.kind == EntryKind::Receive && !movement.in_pool {
                *received.entry(movement.mint).or_default() += u128::from(movement.amount.get());
            }
        }
        let (explained, unexplained): (Vec<_>, Vec<_>) = changed
            .into_iter()
            .partition(|it| received.get(&it.mint) == Some(&it.amount.into()));
        let mut listings = Vec::new();
        for holding in explained {
            let mut listing = self.listing(holding.address);
            listing.account_for(Units(holding.amount));
            self.listings.insert(holding.address, listing.clone());
            listings.push(listing);
        }
        self.save(|tables| tables.put_all(&listings))?;
        Ok(unexplained)
    }

    fn due_gap(&self) -> Option<(Pubkey, Gap)> {
        if self.unread.len() >= MAX_UNREAD && !self.due().is_empty() {
            return None;
        }
        let now = self.context.now();
        (self.listings.values())
            .flat_map(|listing| listing.gaps.iter().map(|gap| (listing.address, *gap)))
            .filter(|(_, gap)| self.retries.allow(&gap.before.signature, gap.retry, now))
            .min_by_key(|(address, gap)| (self.rank(address), Reverse(gap.before.slot)))
    }

    /// The transactions to read now, the most wanted first.
    fn due(&self) -> Vec<Mention> {
        let now = self.context.now();
        let mut due: Vec<_> = (self.unread.values())
            .filter(|it| self.retries.allow(&it.signature, it.retry, now))
            .collect();
        due.sort_by_key(|it| {
            let is_own = self.own_payments.contains(&it.signature);
            (!is_own, it.retry.failures, it.rank, Reverse(it.slot))
        });
        due.into_iter().map(Unread::mention).collect()
    }

    fn listing(&self, address: Pubkey) -> Listing {
        let known = self.listings.get(&address).cloned();
        known.unwrap_or_else(|| Listing::new(address))
    }

    async fn list_address(&mut self) -> Result<()> {
        self.list_newest(
            self.context.public_address(),
            self.public.lamports.as_units(),
        )
        .await
    }

    async fn list_newest(&mut self, address: Pubkey, balance: Units) -> Result<()> {
        let mut listing = self.listing(address);
        if listing.gaps.len() >= MAX_GAPS && self.due_gap().is_some() {
            return Ok(());
        }
        let page = list(&self.solana.rpc, &address, None, NEWEST_PAGE).await?;
        listing.doubt_newest(&page);
        let is_first = listing.newest.is_none();
        let new = listing.take_newest(page, balance, self.context.now());
        self.queue(listing, new, is_first).await
    }

    async fn list_older(&mut self, address: Pubkey, gap: Gap) -> Result<()> {
        // Endpoints keep different lengths of history, so they take turns at a gap that stays.
        let nodes = self.solana.rpc.each();
        let turn = gap.retry.failures as usize % nodes.len().max(1);
        let rpc = nodes.get(turn).filter(|_| turn > 0);
        let before = Some(gap.before.signature);
        let rpc = rpc.unwrap_or(&self.solana.rpc);
        // A page that cannot be listed is a short one, so that it holds up nothing else.
        let page = match list(rpc, &address, before, Page::LONGEST).await {
            Err(error) if gap.retry.failures == 0 && is_rate_limit(&error) => {
                return Err(error.into());
            }
            page => page.unwrap_or_default(),
        };
        self.retries.note(gap.before.signature);
        let mut listing = self.listing(address);
        let new = listing.take_older(gap, page, self.context.now());
        self.queue(listing, new, gap.floor.is_none()).await
    }

    /// Saves a listing together with the transactions that it has newly found.
    async fn queue(
        &mut self,
        mut listing: Listing,
        new: Vec<Mention>,
        is_oldest: bool,
    ) -> Result<()> {
        let rank = self.rank(&listing.address);
        if let Some(start) = listing.doubtful_start().filter(|_| is_oldest)
            && (rank == Rank::UnaskedToken || self.opens(&start.signature, &listing.address).await)
        {
            listing.accept_start();
        }
        let fresh = self.solana.store.read(|tables| {
            let mut fresh = Vec::new();
            for mention in new.into_iter().filter(|mention| mention.err.is_none()) {
                let waiting = self.unread.get(&mention.signature);
                let is_known = waiting.is_some_and(|it| it.rank <= rank)
                    || tables
                        .get::<Read>(&mention.signature.to_string())?
                        .is_some();
                fresh.extend((!is_known).then(|| Unread {
                    signature: mention.signature,
                    slot: Slot(mention.slot),
                    time: mention.block_time.map(Time),
                    rank,
                    retry: Retry::default(),
                }));
            }
            Ok(fresh)
        })?;
        if fresh.is_empty() && self.listings.get(&listing.address) == Some(&listing) {
            return Ok(());
        }
        self.unread
            .extend(fresh.iter().map(|it| (it.signature, it.clone())));
        self.listings.insert(listing.address, listing.clone());
        self.save(|tables| {
            tables.put_all(&fresh)?;
            tables.put(&listing)
        })
    }

    /// Whether a transaction is known to be the one that opened an account.
    async fn opens(&self, signature: &Signature, account: &Pubkey) -> bool {
        let landed = self.solana.rpc.transaction_if_given(signature).await;
        landed.is_ok_and(|landed| landed.is_some_and(|landed| !landed.found_open(account)))
    }

    async fn read(&mut self, mentions: Vec<Mention>) -> Result<()> {
        let solana = self.solana;
        let mut transactions = solana.rpc.transactions(mentions.clone());
        let mut mentions = mentions.into_iter();
        let mut batch = Vec::new();
        let mut saved = Instant::now();
        let ended = loop {
            match transactions.next().await.zip(mentions.next()) {
                Some((Ok(read), _)) => batch.push(read),
                Some((Err(error), mention)) => {
                    // It goes to the back, in case it is the only one that they fail on.
                    batch.extend((!is_rate_limit(&error)).then_some((mention, None)));
                    break Err(error.into());
                }
                None => break Ok(()),
            }
            if !self.has_time() {
                break Ok(());
            }
            if saved.elapsed() >= SAVE_EVERY {
                self.record(std::mem::take(&mut batch)).await?;
                saved = Instant::now();
            }
        };
        drop(transactions);
        self.record(batch).await?;
        ended
    }

    async fn record(&mut self, batch: Vec<(Mention, Option<Landed>)>) -> Result<()> {
        if batch.is_empty() {
            return Ok(());
        }
        let mut activity = Vec::new();
        let mut read = Vec::new();
        let mut failed = Vec::new();
        for (mention, landed) in batch {
            let Some(mut unread) = self.unread.remove(&mention.signature) else {
                continue;
            };
            if let Some(landed) = landed {
                let own = self.context.public_address();
                activity.extend(public_activity(
                    &self.context.network,
                    own,
                    &mention,
                    &landed,
                ));
                self.tally.read = self.tally.read.saturating_add(1);
                read.push(unread);
            } else {
                unread.retry = unread.retry.failed(self.context.now());
                self.retries.note(unread.signature);
                self.unread.insert(unread.signature, unread.clone());
                failed.push(unread);
            }
        }
        let mints = activity.iter().flat_map(|it| it.movement.mints());
        self.mints.learn(self.solana, mints.collect()).await?;
        self.save(|tables| {
            tables.put_activity(&activity)?;
            for unread in &read {
                tables.delete(unread)?;
                tables.put(&Read(unread.signature.to_string()))?;
            }
            tables.put_all(&failed)?;
            drop_recorded(tables)
        })
    }

    /// Makes a change to the store, and brings the tally up to date in the same write.
    fn save(&mut self, change: impl FnOnce(&Tables) -> Result<()>) -> Result<()> {
        let count = |count: usize| u32::try_from(count).unwrap_or(u32::MAX);
        let unreadable = self.unread.values().filter(|it| it.retry.failures > 0);
        let unreadable = unreadable.count();
        let (cut, open): (Vec<&Gap>, Vec<&Gap>) = (self.listings.values())
            .flat_map(|listing| &listing.gaps)
            .partition(|gap| gap.retry.failures > 0);
        let holdings = self.public.holdings.iter();
        let unlisted = open.len() + holdings.filter(|it| self.is_changed(it)).count();
        let unread = self.unread.len() - unreadable;
        let is_done = unread + unlisted == 0;
        self.tally = Tally {
            read: if is_done { 0 } else { self.tally.read },
            unread: count(unread),
            unreadable: count(unreadable),
            unlisted: count(unlisted),
            is_cut: !cut.is_empty() || self.blank().next().is_some(),
        };
        let store = &self.solana.store;
        let revision = store.revision()?;
        store.write(|tables| {
            change(tables)?;
            if tables.one::<Tally>()? == self.tally {
                return Ok(());
            }
            tables.put(&self.tally)
        })?;
        if store.revision()? != revision {
            self.context.changed();
        }
        if matches!(self.retries, Retries::Now(_)) {
            let Tally { read, unread, .. } = self.tally;
            self.context
                .report_progress(read.into(), u64::from(read) + u64::from(unread));
        }
        Ok(())
    }
}

fn is_rate_limit(error: &RpcError) -> bool {
    error.all(|fault| matches!(fault, Fault::RateLimited { .. }))
}

async fn list(
    rpc: &Rpc,
    address: &Pubkey,
    before: Option<Signature>,
    len: usize,
) -> Result<Listed, RpcError> {
    let page = Page {
        before,
        len,
        from_slot: None,
    };
    let mentions = rpc.list(address, page).await?;
    Ok(Listed {
        is_full: mentions.len() == len,
        mentions,
    })
}
