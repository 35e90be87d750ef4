//! Finishing payments after a crash.
//!
//! Resuming only ever sends bytes that were already signed. It signs nothing new, because by then
//! the user may have paid some other way.

use std::time::Duration;

use futures::future::join_all;
use gloam_solana::sender::Outcome;
use tokio::time::timeout;

use super::attempt::Attempt;
use super::job::Outbox;
use super::payment::{Evidence, Payment, Recovery};
use super::records::{open_payments, watched};
use crate::context::{Connection, Turn};
use crate::error::Result;
use crate::money::Money;
use crate::pool::PoolTip;
use crate::store::records::Activity;
use crate::system::files::Lock;
use crate::view::Status;

/// How long one sync waits on the outbox. The next one carries on.
const PATIENCE: Duration = Duration::from_secs(4);
/// Asking every endpoint for proof takes several calls in a row, which a proxy makes slow.
const LOOK_UP_PATIENCE: Duration = Duration::from_secs(12);

/// The outbox, with what the chain said of each payment. No other process can touch it meanwhile.
pub struct Resumed {
    outcomes: Vec<(Payment, Outcome)>,
    _turn: Lock,
}

impl Outbox<'_> {
    pub fn has_open_payments(&self) -> bool {
        let payments = self.context.store().and_then(|store| store.read(watched));
        let now = self.context.now();
        !payments.is_ok_and(|payments| payments.iter().all(|it| it.is_past_sending(now)))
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
            let outcome = match payment.recovery(is_open, self.context.now()) {
                Recovery::Assume(outcome) => outcome,
                Recovery::LookUp(signed) => {
                    let ending = timeout(LOOK_UP_PATIENCE, solana.sender.look_up(signed)).await;
                    ending.map_or(Outcome::Unknown, |ending| ending.outcome)
                }
                Recovery::Send(signed) => solana.sender.land(signed, PATIENCE).await.outcome,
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

    /// Weighs a step's outcome against the pool, which has just been read up to `tip` if there is
    /// one. Also returns the activity that the step became.
    pub async fn weigh(
        &self,
        solana: &Connection,
        attempt: &Attempt,
        outcome: Outcome,
        tip: Option<PoolTip>,
    ) -> Result<(Outcome, Option<Activity>)> {
        let tip = self.witnessed(solana, tip, &[attempt]).await;
        let landed = solana.store.read(|tables| attempt.landed(tables))?;
        Ok((attempt.judge(outcome, landed.is_some(), tip), landed))
    }

    /// The tip, witnessed by the other endpoints if it would otherwise end one of these steps.
    async fn witnessed(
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
        let pool = self.witnessed(solana, tip, &attempts).await;
        let now = self.context.now();
        let mut notices = Vec::new();
        solana.store.write(|tables| {
            let assets = self.context.assets(tables)?;
            for (mut payment, outcome) in resumed.outcomes {
                let was_confirmed = payment.status == Status::Confirmed;
                let evidence = Evidence {
                    has_landed: payment.attempt.landed(tables)?.is_some(),
                    has_lost_a_note: payment.attempt.has_lost_a_note(tables)?,
                    pool,
                };
                if payment.settle(outcome, evidence, now) {
                    self.save_in(tables, &payment)?;
                }
                if evidence.has_landed && payment.attempt.place.is_last() {
                    tables.delete(&payment)?;
                }
                if payment.status == Status::Confirmed && !was_confirmed {
                    self.accounting.landed_late(tables, &payment, now)?;
                    let asset = assets.get(&payment.movement.mint);
                    notices.push(landed_notice(asset.money(payment.movement.amount)));
                }
            }
            Ok(())
        })?;
        if notices.is_empty() {
            return Ok(());
        }
        self.context
            .unlocked
            .update(|preferences| preferences.notices.extend(notices))
    }
}

fn landed_notice(amount: Money) -> String {
    format!(
        "A payment of {amount} that was interrupted or in doubt has now landed. Do not make it again."
    )
}
