//! Swaps: agreeing on one, driving it, and showing it.

mod agree;
mod drive;
pub(crate) mod due;

mod maker;
mod making;
mod present;
pub(crate) mod records;
mod repeats;
mod rescue;
mod review;
mod round;
mod salvage;
mod story;
mod watch;

use gloam_swap::keys::SwapKeys;

use self::records::{SwapRecord, lock_id};
use self::round::Round;
use self::round::context::{Context, Synced};
use crate::error::{Result, SwapError};
use crate::files::{Access, Lock};
use crate::store::Scope;
use crate::view::{Speed, Swap, SwapState};
use crate::wallet::{Event, Wallet};

pub(crate) use self::agree::{NO_ESCROW, SwapPlan};
pub use self::drive::Approval;

pub use self::making::Commitment;
pub(crate) use self::watch::LEAST_COIN;

pub(crate) const SATS_PER_BTC: u128 = 100_000_000;

impl Wallet {
    /// Newest first, as of the last time that they were driven.
    pub fn swaps(&self) -> Result<Vec<Swap>> {
        let (bitcoin, mut records) = (self.stored_bitcoin()?, self.swap_records()?);
        records.sort_by(|a, b| (b.created, &b.id).cmp(&(a.created, &a.id)));
        Ok(records
            .iter()
            .filter_map(|record| self.present(record, &bitcoin))
            .collect())
    }

    /// The swap whose id is, or starts with, `id`.
    pub fn swap(&self, id: &str) -> Result<Swap> {
        Ok(self
            .present(&self.swap_record(id)?, &self.stored_bitcoin()?)
            .ok_or(SwapError::UnknownSwap)?)
    }

    /// Lets an agreed swap lock funds.
    pub async fn start_swap(&self, id: &str) -> Result<()> {
        self.change_swap(id, |record| {
            if record.reply.is_none() || record.memory.is_abandoned {
                return Err(SwapError::TooLate("started"));
            }
            if !std::mem::replace(&mut record.memory.is_started, true) {
                record.enter(SwapState::LockingBtc);
            }
            Ok(())
        })
        .await?;
        // Now, since the app may be closed before the driver's next round ends.
        self.save_due().map(drop)
    }

    /// Gives up a swap in which this wallet has locked nothing, or takes back a BTC lock that is in
    /// no block. Payments that spend that lock's change are cancelled with it.
    pub async fn cancel_swap(&self, id: &str) -> Result<()> {
        let record = self.swap_record(id)?;
        if record.is_unstaked() {
            return self.change_swap(id, SwapRecord::give_up).await;
        }
        if !record.can_cancel(&self.stored_bitcoin()?) {
            return Err(SwapError::TooLate("cancelled").into());
        }
        // Before the swaps' turn is taken, so that no other swap waits for it.
        let rate = self.fresh_bitcoin().await?.rate(Speed::Fast).await?;

        let _turn = self.swap_turn().await?;
        let mut record = self.swap_record(id)?;
        let mut fresh = self.hold_bitcoin().await?;
        let lock = fresh.stored.payment(&lock_id(&record.id));
        let lock = lock
            .filter(|_| record.can_cancel(&fresh.stored))
            .ok_or(SwapError::TooLate("cancelled"))?;
        let cancellation = fresh.stored.cancel(self.account()?, lock, rate)?;
        record.memory.is_abandoned = true;
        record.note_payment(&cancellation);
        record.enter(SwapState::Refunding);
        self.save_swap(&record)?;
        // If no back end takes it now, the driver sends it again.
        let _ = self.broadcast(&mut fresh, cancellation).await?;
        Ok(())
    }

    /// Raises the fee of whichever of a swap's Bitcoin transactions is waiting.
    pub async fn bump_swap(&self, id: &str) -> Result<()> {
        let synced = Synced::new();
        self.sync_into(&synced).await;
        let _turn = self.swap_turn().await?;
        let record = self.swap_record(id)?;
        let terms = record.terms().ok_or(SwapError::TooLate("bumped"))?;
        let context = Context::new(self, &synced, &|_, _| false)?;
        Round::new(&context, record, terms)?.bump().await
    }

    async fn change_swap(
        &self,
        id: &str,
        change: impl FnOnce(&mut SwapRecord) -> Result<(), SwapError>,
    ) -> Result<()> {
        let _turn = self.swap_turn().await?;
        let mut record = self.swap_record(id)?;
        change(&mut record)?;
        self.save_swap(&record)
    }

    /// One process changes swaps at a time. This turn is taken before the turn to spend BTC, never after.
    async fn swap_turn(&self) -> Result<Lock> {
        Ok(Lock::take(&self.unlocked.dir.join("swap.lock"), Access::Exclusive).await?)
    }

    pub(crate) fn swap_records(&self) -> Result<Vec<SwapRecord>> {
        self.swap_records_in(self.chain_scope()?)
    }

    fn swap_records_in(&self, scope: Scope) -> Result<Vec<SwapRecord>> {
        self.unlocked.store.at(scope).all()
    }

    pub(crate) fn has_active_swap(&self) -> Result<bool> {
        Ok(self
            .swap_records()?
            .iter()
            .any(|record| record.state.is_active()))
    }

    fn swap_record(&self, id: &str) -> Result<SwapRecord> {
        let mut records = self.swap_records()?;
        records.retain(|record| !id.trim().is_empty() && record.id.starts_with(id.trim()));
        Ok(records
            .pop()
            .filter(|_| records.is_empty())
            .ok_or(SwapError::UnknownSwap)?)
    }

    fn save_swap(&self, record: &SwapRecord) -> Result<()> {
        self.save_swap_in(self.chain_scope()?, record)
    }

    fn save_swap_in(&self, scope: Scope, record: &SwapRecord) -> Result<()> {
        self.unlocked.store.at(scope).put(record)?;
        (self.observer)(Event::Changed);
        Ok(())
    }

    fn swap_keys(&self, nonce: &gloam_swap::keys::Nonce) -> Result<SwapKeys> {
        Ok(SwapKeys::derive(&*self.secrets()?.seed, nonce))
    }
}
