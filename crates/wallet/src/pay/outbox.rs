//! Payments that are under way, and finishing them after a crash.
//!
//! Resuming only ever sends bytes that were already signed. It signs nothing new, because by then
//! the user may have paid some other way.

use std::path::PathBuf;
use std::time::Duration;

use futures::future::join_all;
use gloam_solana::sender::{self, Outcome};
use solana_sdk::pubkey::Pubkey;

use crate::files::{Access, Lock};
use crate::store::records::{Activity, Attempt, OwnNote, Payment};
use crate::store::{StoreError, Tables};
use crate::sync::PoolTip;
use crate::view::Status;
use crate::wallet::Link;
use crate::{Result, Wallet};

/// How long one sync waits on the outbox. The next one carries on.
const PATIENCE: Duration = Duration::from_secs(4);

pub const STOPPED: &str = "The payment was not completed. Any steps that landed are in the activity, and the rest of the funds are still in the wallet.";

/// The outbox, with what the chain said of each payment. No other process can touch it meanwhile.
pub struct Resumed {
    outcomes: Vec<(Payment, Outcome)>,
    _turn: Lock,
}

/// Payments whose transaction may land, or has landed and is not yet in the store.
pub fn open(tables: &Tables) -> Result<Vec<Payment>, StoreError> {
    let mut open = Vec::new();
    for payment in unfinished(tables)? {
        if !payment.attempt.is_seen(tables)? {
            open.push(payment);
        }
    }
    Ok(open)
}

pub fn holds(open: &[Payment], note: &OwnNote) -> bool {
    open.iter()
        .any(|payment| payment.attempt.spends.contains(&note.leaf))
}

pub fn spendable(tables: &Tables, mint: &Pubkey) -> Result<Vec<OwnNote>, StoreError> {
    let (open, mut notes) = (open(tables)?, tables.all::<OwnNote>()?);
    notes.retain(|note| note.mint == *mint && !holds(&open, note));
    Ok(notes)
}

/// Whether this activity has happened or has been tried.
pub fn knows(tables: &Tables, activity: &str) -> Result<bool, StoreError> {
    let is_tried = tables
        .all::<Payment>()?
        .iter()
        .any(|payment| payment.attempt.activity == activity);
    Ok(is_tried || tables.get::<Activity>(activity)?.is_some())
}

fn unfinished(tables: &Tables) -> Result<Vec<Payment>, StoreError> {
    let mut payments = tables.all::<Payment>()?;
    payments.retain(|payment| !matches!(payment.status, Status::Failed | Status::Expired));
    Ok(payments)
}

impl Attempt {
    fn is_seen(&self, tables: &Tables) -> Result<bool, StoreError> {
        Ok(tables.get::<Activity>(&self.activity)?.is_some())
    }

    /// Weighs a transaction's outcome against the pool, read after it. Anyone who has seen a spend
    /// can land it in a transaction of their own, so for a spend the pool has the last word.
    pub(super) fn judge(&self, outcome: Outcome, is_seen: bool, pool: Option<&PoolTip>) -> Outcome {
        match (outcome, self.deadline, pool) {
            _ if is_seen => Outcome::Confirmed,
            (outcome, None, _) | (outcome @ Outcome::Failed(_), _, Some(_)) => outcome,
            (_, Some(deadline), Some(pool)) if pool.slot > deadline => Outcome::Expired,
            (Outcome::Confirmed, ..) => Outcome::Confirmed,
            _ => Outcome::Unknown,
        }
    }
}

impl Payment {
    /// Records how its last transaction ended, when no other will follow.
    pub(super) fn conclude(&mut self, outcome: &Outcome) {
        let (status, message) = match (outcome, self.attempt.is_last) {
            (Outcome::Confirmed, true) => (Status::Confirmed, None),
            (Outcome::Confirmed | Outcome::Expired, false) => (Status::Expired, Some(STOPPED.into())),
            (Outcome::Expired, true) => (Status::Expired, Some("The network did not take it in time, and now it cannot land. The amount is still in the wallet, and it is safe to try again.".into())),
            (Outcome::Failed(failure), _) => (Status::Failed, Some(format!("The network refused it: {failure}. Its fee was spent, and the amount is still in the wallet."))),
            (Outcome::Unknown, true) => (Status::Unknown, Some("It was sent, but the network has not said whether it landed. Do not send it again: the wallet goes on checking at each sync.".into())),
            (Outcome::Unknown, false) => (Status::Unknown, Some("A step before the last was sent, but the network has not said whether it landed. The later steps were not sent. The wallet goes on checking at each sync.".into())),
        };
        (self.status, self.message) = (status, message);
    }
}

impl Wallet {
    /// Held by whichever process is sending or resuming payments.
    pub(super) fn pay_lock(&self) -> PathBuf {
        self.unlocked.dir.join("pay.lock")
    }

    /// Brings the notes up to date, and frees any that an abandoned payment was holding.
    pub(super) async fn sync_shielded(&self, link: &Link) -> Result<PoolTip> {
        let resumed = self.resume_outbox(link).await?;
        let tip = self.sync_pool(link).await?;
        if let Some(resumed) = resumed {
            self.settle_outbox(link, resumed, Some(&tip))?;
        }
        Ok(tip)
    }

    /// Sends the outbox again, unless it is empty or a payment is being executed.
    pub(crate) async fn resume_outbox(&self, link: &Link) -> Result<Option<Resumed>> {
        if self.store().read(link.scope, unfinished)?.is_empty() {
            return Ok(None);
        }
        let Some(turn) = Lock::try_take(&self.pay_lock(), Access::Exclusive)? else {
            return Ok(None);
        };
        let (payments, open) = self.store().read(link.scope, |tables| {
            Ok((unfinished(tables)?, open(tables)?))
        })?;
        let open = &open;
        let resume = |payment: Payment| async move {
            let is_done = payment.status == Status::Confirmed && !payment.movement.in_pool;
            let outcome = match is_done || open.iter().all(|other| other.id != payment.id) {
                true => Outcome::Confirmed,
                false => sender::land(&link.rpc, &payment.attempt.signed, PATIENCE).await,
            };
            (payment, outcome)
        };
        Ok(Some(Resumed {
            outcomes: join_all(payments.into_iter().map(resume)).await,
            _turn: turn,
        }))
    }

    /// Records the outcomes. `pool` is from a sync that came after them, if one succeeded.
    pub(crate) fn settle_outbox(
        &self,
        link: &Link,
        resumed: Resumed,
        pool: Option<&PoolTip>,
    ) -> Result<()> {
        Ok(self.store().write(link.scope, |tables| {
            for (mut payment, outcome) in resumed.outcomes {
                let (before, is_seen) = (payment.status, payment.attempt.is_seen(tables)?);
                let outcome = payment.attempt.judge(outcome, is_seen, pool);
                // Its notes stay held until the store shows them spent.
                let is_early =
                    matches!(outcome, Outcome::Confirmed) && !is_seen && !payment.attempt.is_last;
                let is_old_news =
                    matches!(outcome, Outcome::Unknown) && before == Status::Confirmed;
                payment.conclude(&outcome);
                if is_seen && payment.attempt.is_last {
                    tables.delete(&payment)?;
                } else if payment.status != before && !is_early && !is_old_news {
                    tables.put(&payment)?;
                }
            }
            Ok(())
        })?)
    }
}
