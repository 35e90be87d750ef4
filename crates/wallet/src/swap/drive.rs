//! The driver: every swap gets a round, side by side, while Bitcoin syncs beside them.

use std::time::Duration;

use futures::future::join_all;

use super::due;
use super::job::{Approval, Swaps};
use super::records::SwapRecord;
use super::round::shared::{Shared, Synced};
use super::round::state::Round;
use crate::btc::{BitcoinTurn, Stored};
use crate::context::Turn;
use crate::error::Result;
use crate::system::Time;
use crate::view::{Problem, SwapState};

/// One call follows a swap through this many steps in a row, if none has to be waited for.
const MAX_ROUNDS: usize = 4;
/// While Bitcoin is catching up, the swaps get another round this often.
const ROUND_WHILE_SYNCING: Duration = Duration::from_secs(2);

impl Swaps<'_> {
    pub async fn drive(&self, approves: Approval<'_>) -> Result<bool> {
        for _ in 0..MAX_ROUNDS {
            if !self.drive_round(approves).await? {
                break;
            }
        }
        self.save_due()
    }

    /// Saves when the app must next be open, and returns whether any swap is active.
    pub(super) fn save_due(&self) -> Result<bool> {
        let swaps = self.all()?;
        due::save(
            &self.context.unlocked.dir,
            &self.context.network.name,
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
                let turn = self.context.turn(Turn::Swaps).await?;
                let shared = Shared::new(*self, &synced, approves)?;
                has_sent |= self.drive_each(&shared).await?;
                drop(turn);
                let is_synced = tokio::time::timeout(ROUND_WHILE_SYNCING, synced.wait())
                    .await
                    .is_ok();
                if is_synced && !shared.has_missed_sync() {
                    return Ok(has_sent);
                }
            }
        };
        tokio::join!(self.sync_into(&synced), swaps).1
    }

    pub(super) async fn sync_into(&self, synced: &Synced) {
        let stored = self
            .bitcoin
            .synced_turn()
            .await
            .map(BitcoinTurn::into_stored);
        let _ = synced.set(stored.map_err(Problem::from));
    }

    async fn drive_each(&self, shared: &Shared<'_>) -> Result<bool> {
        let records = shared.stored.store.all()?;
        let rounds = records.into_iter().map(|it| self.drive_one(shared, it));
        let mut driven = join_all(rounds).await.into_iter();
        driven.try_fold(false, |any, has_sent| Ok(any | has_sent?))
    }

    async fn drive_one(&self, shared: &Shared<'_>, record: SwapRecord) -> Result<bool> {
        if record.is_idle_offer(&shared.stored) {
            shared.stored.store.delete(&record)?;
            return Ok(false);
        }
        match record.terms() {
            Some(terms) if record.watches_solana() || record.watches_lock(&shared.stored) => {
                Round::new(shared, record, terms)?.run().await
            }
            None if record.state == SwapState::Offered => self.follow_offer(shared, record).await,
            _ => Ok(false),
        }
    }

    /// Ends an offer that has expired, and asks a maker again for a reply that was lost.
    async fn follow_offer(&self, shared: &Shared<'_>, mut record: SwapRecord) -> Result<bool> {
        let expires = record.offer().map_or(0, |offer| offer.expires);
        let time = shared.earliest_clock().await;
        if time.is_some_and(|time| time >= record.lock_by.map_or(expires, Time::unix).min(expires))
        {
            record.memory.is_abandoned = true;
            record.note(self.context.now(), "The offer expired with no reply.");
            record.enter(SwapState::Cancelled, self.context.now());
        } else if let Some(reply) = self.ask_maker_again(&record).await {
            record.take_reply(reply, self.context.now());
        } else {
            return Ok(false);
        }
        self.save_in(&shared.stored.store, &record)?;
        Ok(false)
    }
}

impl SwapRecord {
    /// Whether a maker accepted it, and it ended with nothing signed. It is then forgotten.
    fn is_idle_offer(&self, bitcoin: &Stored) -> bool {
        self.is_maker
            && self.state == SwapState::Cancelled
            && !self.memory.has_locked
            && bitcoin.of_swap(&self.id).next().is_none()
    }
}
