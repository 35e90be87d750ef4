//! What the user can do to a swap that has been agreed.

use super::job::Swaps;
use super::records::{SwapRecord, lock_id};
use super::round::shared::{Shared, Synced};
use super::round::state::Round;
use crate::context::Turn;
use crate::error::{Change, Result, SwapError};
use crate::view::{Speed, Swap, SwapState};

impl Swaps<'_> {
    pub fn all(&self) -> Result<Vec<Swap>> {
        let bitcoin = self.bitcoin.stored()?;
        let mut records = self.records()?;
        records.sort_by(|a, b| (b.created, &b.id).cmp(&(a.created, &a.id)));
        let present = |record| self.present(record, &bitcoin);
        Ok(records.iter().filter_map(present).collect())
    }

    pub fn find(&self, id: &str) -> Result<Swap> {
        let swap = self.present(&self.record(id)?, &self.bitcoin.stored()?);
        Ok(swap.ok_or(SwapError::UnknownSwap)?)
    }

    pub async fn start(&self, id: &str) -> Result<()> {
        self.change(id, |record| {
            if record.reply.is_none() || record.memory.is_abandoned {
                return Err(SwapError::TooLate(Change::Start));
            }
            if !std::mem::replace(&mut record.memory.is_started, true) {
                record.enter(SwapState::LockingBtc, self.context.now());
            }
            Ok(())
        })
        .await?;
        // Now, since the app may be closed before the driver's next round ends.
        self.save_due().map(drop)
    }

    pub async fn cancel(&self, id: &str) -> Result<()> {
        let record = self.record(id)?;
        if record.is_unstaked() {
            return self
                .change(id, |record| record.give_up(self.context.now()))
                .await;
        }
        if !record.can_cancel(&self.bitcoin.stored()?) {
            return Err(SwapError::TooLate(Change::Cancel).into());
        }
        // Before the swaps' turn is taken, so that no other swap waits for it.
        let rate = self.bitcoin.synced_turn().await?.rate(Speed::Fast).await?;

        let _turn = self.context.turn(Turn::Swaps).await?;
        let mut record = self.record(id)?;
        let mut turn = self.bitcoin.take_turn().await?;
        let lock = turn.stored.payment(&lock_id(&record.id));
        let lock = lock
            .filter(|_| record.can_cancel(&turn.stored))
            .ok_or(SwapError::TooLate(Change::Cancel))?;
        let cancellation =
            turn.stored
                .cancel(self.bitcoin.account()?, lock, rate, self.context.now())?;
        record.memory.is_abandoned = true;
        record.note_payment(&cancellation);
        record.enter(SwapState::Refunding, self.context.now());
        self.save(&record)?;
        // If no back end takes it now, the driver sends it again.
        let _ = self.bitcoin.broadcast(&mut turn, cancellation).await?;
        Ok(())
    }

    pub async fn bump(&self, id: &str) -> Result<()> {
        let synced = Synced::new();
        self.sync_into(&synced).await;
        let _turn = self.context.turn(Turn::Swaps).await?;
        let record = self.record(id)?;
        let terms = record.terms().ok_or(SwapError::TooLate(Change::Bump))?;
        let shared = Shared::new(*self, &synced, &|_, _| false)?;
        Round::new(&shared, record, terms)?.bump().await
    }

    async fn change(
        &self,
        id: &str,
        change: impl FnOnce(&mut SwapRecord) -> Result<(), SwapError>,
    ) -> Result<()> {
        let _turn = self.context.turn(Turn::Swaps).await?;
        let mut record = self.record(id)?;
        change(&mut record)?;
        self.save(&record)
    }
}
