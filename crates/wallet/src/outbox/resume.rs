//! Finishing payments after a crash.
//!
//! Resuming only ever sends bytes that were already signed. It signs nothing new, because by then
//! the user may have paid some other way.

use std::time::Duration;

use futures::future::join_all;
use gloam_solana::sender::Outcome;
use tokio::time::timeout;

use super::job::Outbox;
use super::payment::{Attempt, Payment, settled};
use super::records::{open_payments, watched};
use crate::context::{Connection, Turn};
use crate::error::Result;
use crate::pool::PoolTip;
use crate::system::clock;
use crate::system::files::Lock;
use crate::view::Status;

/// How long one sync waits on the outbox. The next one carries on.
const PATIENCE: Duration = Duration::from_secs(4);
/// Asking every endpoint for proof takes several calls in a row, which a proxy makes slow.
const LOOK_UP_PATIENCE: Duration = Duration::from_secs(12);
/// A blockhash is long dead by now, so there is only the asking left to do.
const SENDING_SECONDS: i64 = 600;
/// If no node has had the history to decide a transfer in a week, none will.
const GIVE_UP_SECONDS: i64 = 7 * 24 * 3_600;

/// The outbox, with what the chain said of each payment. No other process can touch it meanwhile.
pub struct Resumed {
    outcomes: Vec<(Payment, Outcome)>,
    _turn: Lock,
}

impl Outbox<'_> {
    pub fn has_open_payments(&self) -> bool {
        let payments = self.context.store().and_then(|store| store.read(watched));
        let is_old = |payment: &Payment| payment.is_undecided_for(SENDING_SECONDS);
        !payments.is_ok_and(|payments| payments.iter().all(is_old))
    }

    /// Sends the outbox again, unless it is empty or a payment is being executed.
    pub async fn resume(&self, solana: &Connection) -> Result<Option<Resumed>> {
        if solana.store.read(watched)?.is_empty() {
            return Ok(None);
        }
        let Some(turn) = self.context.try_turn(Turn::Pay)? else {
            return Ok(None);
        };
        let (payments, open) = solana
            .store
            .read(|tables| Ok((watched(tables)?, open_payments(tables)?)))?;
        let open = &open;
        let resume = |payment: Payment| async move {
            let is_open = open.iter().any(|other| other.id == payment.id);
            let outcome = match &payment.attempt.signed {
                Some(signed) if payment.is_over() && !signed.can_expire() => Outcome::Expired,
                _ if !is_open || payment.is_undecided_for(GIVE_UP_SECONDS) => Outcome::Unknown,
                Some(signed) if payment.is_undecided_for(SENDING_SECONDS) => {
                    let ending = timeout(LOOK_UP_PATIENCE, solana.sender.look_up(signed)).await;
                    ending.map_or(Outcome::Unknown, |ending| ending.outcome)
                }
                Some(signed) => solana.sender.land(signed, PATIENCE).await.outcome,
                None => Outcome::Unknown,
            };
            (payment, outcome)
        };
        Ok(Some(Resumed {
            outcomes: join_all(payments.into_iter().map(resume)).await,
            _turn: turn,
        }))
    }

    /// Finishes what an earlier run left, for a payment that has no need of the pool itself.
    pub async fn clear(&self, solana: &Connection) -> Result<()> {
        let Some(resumed) = self.resume(solana).await? else {
            return Ok(());
        };
        let tip = self.pool.sync(solana).await.ok();
        self.settle(solana, resumed, tip).await
    }

    /// The tip, witnessed by the other endpoints if it would otherwise end one of these steps.
    pub async fn witnessed(
        &self,
        solana: &Connection,
        tip: Option<PoolTip>,
        attempts: &[&Attempt],
    ) -> Option<PoolTip> {
        let mut tip = tip?;
        let is_overdue = |attempt: &&Attempt| {
            let landed = || solana.store.read(|tables| attempt.landed(tables));
            attempt.last_chance().is_some_and(|last| tip.slot > last)
                && matches!(landed(), Ok(None))
        };
        if attempts.iter().any(is_overdue) {
            tip.witnessed_slot = self.pool.witness(solana).await;
        }
        Some(tip)
    }

    /// Records the outcomes. `tip` is from a sync that came after them, if one succeeded.
    pub async fn settle(
        &self,
        solana: &Connection,
        resumed: Resumed,
        tip: Option<PoolTip>,
    ) -> Result<()> {
        let attempts: Vec<_> = resumed.outcomes.iter().map(|it| &it.0.attempt).collect();
        let tip = self.witnessed(solana, tip, &attempts).await;
        let mut notices = Vec::new();
        solana.store.write(|tables| {
            let assets = self.context.assets(tables)?;
            for (before, outcome) in resumed.outcomes {
                let has_landed = before.attempt.landed(tables)?.is_some();
                let mut after = settled(before.clone(), outcome, has_landed, tip.as_ref());
                if !has_landed && tip.is_some() {
                    after.end_if_outrun(tables)?;
                }
                if after.progress() != before.progress() {
                    self.save_in(tables, &after)?;
                }
                if has_landed && after.attempt.is_last {
                    tables.delete(&after)?;
                }
                if after.status == Status::Confirmed && before.status != Status::Confirmed {
                    self.accounting.landed_late(tables, &after, clock::now())?;
                    let amount = assets.get(&after.movement.mint).show(after.movement.amount);
                    notices.push(format!("A payment of {amount} that was interrupted or in doubt has now landed. Do not make it again."));
                }
            }
            Ok(())
        })?;
        if !notices.is_empty() {
            self.context
                .unlocked
                .update(|preferences| preferences.notices.extend(notices))?;
        }
        Ok(())
    }
}
