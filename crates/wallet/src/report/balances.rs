//! Balances and notes, as of the last sync.

use std::collections::{BTreeMap, HashMap};

use gloam_notes::Memo;
use solana_sdk::pubkey::Pubkey;

use super::job::Reports;
use crate::error::Result;
use crate::money::SOL;
use crate::network::Source;
use crate::outbox::{is_held, open_payments};
use crate::store::records::{OwnNote, PublicState, SeenToken, Stake};
use crate::swap::NO_ESCROW;
use crate::token::OwnAssets;
use crate::view::{Addresses, Balance, BitcoinStatus, NoteSummary, Overview};

#[derive(Default)]
struct Sums {
    public: u64,
    frozen: u64,
    shielded: u64,
    pending: u64,
}

impl Reports<'_> {
    pub fn addresses(&self) -> Result<Addresses> {
        let mut addresses = Addresses {
            solana: String::new(),
            shielded: self.context.shielded_address(),
            bitcoin: String::new(),
        };
        if !self.context.is_watch_only() {
            addresses.solana = self.context.public_address().to_string();
            addresses.bitcoin = self
                .bitcoin
                .stored()?
                .book(self.bitcoin.account()?)
                .receive_address()
                .to_string();
        }
        Ok(addresses)
    }

    pub fn overview(&self) -> Result<Overview> {
        let preferences = self.context.unlocked.preferences()?;
        let mut assets = self.balances()?;
        let addresses = self.addresses()?;
        let backlog = self.syncer.backlog()?;
        let bitcoin = self.context.state().bitcoin.clone();
        let no_bitcoin = if let BitcoinStatus::Unavailable { reason } = &bitcoin {
            Some(reason.clone())
        } else {
            None
        };
        if no_bitcoin.is_none()
            && !self.context.is_watch_only()
            && (self.context.network.bitcoin.is_some()
                || matches!(self.context.network.source, Source::Practice(_)))
        {
            assets.push(self.bitcoin.balance()?);
        }
        let (contacts, screen) = (self.address_book.all()?, self.context.unlocked.store.one()?);
        let state = self.context.state();
        Ok(Overview {
            addresses,
            bitcoin,
            bitcoin_warnings: state.bitcoin_warnings.clone(),
            swaps_unavailable: self
                .context
                .network
                .escrow_program
                .map_or(Some(NO_ESCROW.into()), |_| no_bitcoin),
            assets,
            backlog,
            pool: state.pool.clone(),
            sync: state.sync.clone(),
            watch_only: self.context.is_watch_only(),
            backup_needed: preferences.backup_needed,
            faucet: !self.context.is_watch_only()
                && matches!(self.context.network.source, Source::Practice(_)),
            notices: preferences.notices,
            contacts,
            screen,
        })
    }

    pub fn notes(&self) -> Result<Vec<NoteSummary>> {
        let (assets, mut notes, open) = self.context.store()?.read(|tables| {
            Ok((
                self.context.assets(tables)?,
                tables.all::<OwnNote>()?,
                open_payments(tables)?,
            ))
        })?;
        notes.sort_by_key(|note| note.leaf);
        let summary = |note: OwnNote| {
            let asset = assets.get(&note.mint);
            NoteSummary {
                amount: asset.amount(note.amount),
                asset: asset.name,
                memo: Memo(note.memo).text(),
                leaf: note.leaf,
                spendable: !is_held(&open, &note),
            }
        };
        Ok(notes.into_iter().map(summary).collect())
    }

    fn balances(&self) -> Result<Vec<Balance>> {
        let (assets, public, notes, open) = self.context.store()?.read(|tables| {
            let assets = self.context.assets(tables)?;
            Ok((
                assets,
                tables.one::<PublicState>()?,
                tables.all::<OwnNote>()?,
                open_payments(tables)?,
            ))
        })?;
        let (own, stake, seen) = self.context.store()?.read(|tables| {
            let own = OwnAssets::load(&self.context.network, tables)?;
            Ok((own, tables.one::<Stake>()?, tables.all::<SeenToken>()?))
        })?;
        let mut sums = BTreeMap::<Pubkey, Sums>::new();
        let mut add = |mint, amount: u64, part: fn(&mut Sums) -> &mut u64| {
            if amount > 0 {
                let sum = part(sums.entry(mint).or_default());
                *sum = sum.saturating_add(amount);
            }
        };
        add(SOL, public.lamports, |sums| &mut sums.public);
        for holding in &public.holdings {
            add(holding.mint, holding.amount, |sums| &mut sums.public);
            if holding.frozen {
                add(holding.mint, holding.amount, |sums| &mut sums.frozen);
            }
        }
        for note in notes.iter().filter(|note| !is_held(&open, note)) {
            add(note.mint, note.amount, |sums| &mut sums.shielded);
        }
        for payment in &open {
            add(payment.movement.mint, payment.attempt.incoming, |sums| {
                &mut sums.pending
            });
        }

        let known = self
            .context
            .network
            .assets()
            .into_iter()
            .map(|asset| (asset.mint, sums.remove(&asset.mint).unwrap_or_default()));
        let known: Vec<_> = known.collect();
        let mut others = Vec::from_iter(sums);
        others.sort_by_key(|(mint, _)| !own.contains(mint));
        let claims: HashMap<_, _> = (seen.into_iter())
            .filter_map(|token| Some((token.mint, token.metadata?)))
            .collect();
        let balance = |(mint, sums): (Pubkey, Sums)| {
            let asset = assets.get(&mint);
            let claim = claims.get(&mint);
            let staked = stake
                .lamports
                .filter(|&lamports| mint == SOL && lamports > 0);
            Balance {
                metadata: claim.and_then(|claim| self.context.network.show_metadata(&mint, claim)),
                staked: staked.map(|lamports| asset.amount(lamports)),
                folded: !own.contains(&mint),
                launch: self.context.state().launches.get(&mint).cloned(),
                mint: (mint != SOL).then(|| mint.to_string()),
                decimals: asset.decimals,
                public: asset.amount(sums.public),
                frozen: asset.amount(sums.frozen),
                raw: asset.is_raw(),
                shielded: asset.amount(sums.shielded),
                pending: asset.amount(sums.pending),
                asset: asset.name,
            }
        };
        Ok(known.into_iter().chain(others).map(balance).collect())
    }
}
