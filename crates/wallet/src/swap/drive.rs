//! The driver: every swap gets a round, side by side, while Bitcoin syncs beside them.

use std::time::Duration;

use futures::future::join_all;
use gloam_swap::{Offer, Side};

use super::records::SwapRecord;
use super::round::Round;
use super::round::context::{Context, Synced};
use crate::btc::{Fresh, Stored};
use crate::error::Result;
use crate::view::{Problem, SwapState};
use crate::wallet::Wallet;

/// One call follows a swap through this many steps in a row, if none has to be waited for.
const MAX_ROUNDS: usize = 4;
/// While Bitcoin is catching up, the swaps get another round this often.
const ROUND_WHILE_SYNCING: Duration = Duration::from_secs(2);

/// Asked before each step that cannot be undone: locking funds, and revealing the secret.
pub type Approval<'a> = &'a (dyn Fn(&Offer, Side) -> bool + Sync);

impl Wallet {
    /// Syncs Bitcoin, and takes every swap as far as it can go now. Call it again and again: what
    /// stands in a swap's way is noted in that swap, and is no error. Returns whether any is active.
    pub async fn drive_swaps(&self) -> Result<bool> {
        self.drive_swaps_if(&|_, _| true).await
    }

    /// Like [`Wallet::drive_swaps`], but a step that `approves` declines waits for a later call.
    /// Claims of what has been paid for, and refunds, are never put to it.
    pub async fn drive_swaps_if(&self, approves: Approval<'_>) -> Result<bool> {
        for _ in 0..MAX_ROUNDS {
            if !self.drive_round(approves).await? {
                break;
            }
        }
        self.save_due()
    }

    /// Saves when the app must next be open, and returns whether any swap is active.
    pub(super) fn save_due(&self) -> Result<bool> {
        let swaps = self.swaps()?;
        super::due::save(
            &self.unlocked.dir,
            &self.network.name,
            swaps.iter().filter_map(|swap| swap.online_by).min(),
        )?;
        Ok(swaps.iter().any(|swap| swap.active))
    }

    /// Whether anything was sent, so that there is more to see. A sync can take an hour, so the
    /// swaps go on without it.
    async fn drive_round(&self, approves: Approval<'_>) -> Result<bool> {
        let synced = Synced::new();
        let swaps = async {
            let mut has_sent = false;
            loop {
                let turn = self.swap_turn().await?;
                let context = Context::new(self, &synced, approves)?;
                has_sent |= self.drive_each(&context).await?;
                drop(turn);
                let is_synced = tokio::time::timeout(ROUND_WHILE_SYNCING, synced.wait())
                    .await
                    .is_ok();
                if is_synced && !context.has_missed_sync() {
                    return Ok(has_sent);
                }
            }
        };
        tokio::join!(self.sync_into(&synced), swaps).1
    }

    pub(super) async fn sync_into(&self, synced: &Synced) {
        let stored = self.fresh_bitcoin().await.map(Fresh::into_stored);
        let _ = synced.set(stored.map_err(Problem::from));
    }

    async fn drive_each(&self, context: &Context<'_>) -> Result<bool> {
        let records = self.swap_records_in(context.stored.scope)?;
        let driven = join_all(
            records
                .into_iter()
                .map(|record| self.drive_one(context, record)),
        )
        .await;
        driven
            .into_iter()
            .try_fold(false, |any, has_sent| Ok(any | has_sent?))
    }

    async fn drive_one(&self, context: &Context<'_>, record: SwapRecord) -> Result<bool> {
        let scope = context.stored.scope;
        if record.is_idle_offer(&context.stored) {
            self.unlocked.store.at(scope).delete(&record)?;
            return Ok(false);
        }
        match record.terms() {
            Some(terms) if record.watches_solana() || record.watches_lock(&context.stored) => {
                Round::new(context, record, terms)?.run().await
            }
            None if record.state == SwapState::Offered => self.follow_offer(context, record).await,
            _ => Ok(false),
        }
    }

    /// Ends an offer that has expired, and asks a maker again for a reply that was lost.
    async fn follow_offer(&self, context: &Context<'_>, mut record: SwapRecord) -> Result<bool> {
        let expires = record.offer().map_or(0, |offer| offer.expires);
        let time = context.earliest_clock().await;
        if time.is_some_and(|time| time >= record.lock_by.unwrap_or(expires).min(expires)) {
            record.memory.is_abandoned = true;
            record.note("The offer expired with no reply.");
            record.enter(SwapState::Cancelled);
        } else if let Some(reply) = self.ask_maker_again(&record).await {
            record.take_reply(reply);
        } else {
            return Ok(false);
        }
        self.save_swap_in(context.stored.scope, &record)?;
        Ok(false)
    }
}

impl SwapRecord {
    /// Whether a maker accepted it, and it ended with nothing signed. It is then forgotten.
    fn is_idle_offer(&self, bitcoin: &Stored) -> bool {
        self.is_maker
            && self.state == SwapState::Cancelled
            && !self.memory.has_locked
            && bitcoin
                .payments
                .iter()
                .all(|payment| payment.swap() != Some(&self.id))
    }
}
