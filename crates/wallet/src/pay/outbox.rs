//! Payments that are under way, and finishing them after a crash.
//!
//! Resuming only ever sends bytes that were already signed. It signs nothing new, because by then
//! the user may have paid some other way.

use std::path::PathBuf;
use std::time::Duration;

use futures::future::join_all;
use gloam_solana::sender::{Outcome, Signed};
use solana_sdk::pubkey::Pubkey;

use crate::asset::Assets;
use crate::assistant::ledger;
use crate::files::{Access, Lock};
use crate::store::records::{Activity, Attempt, OwnNote, Payment};
use crate::store::{StoreError, Tables};
use crate::sync::PoolTip;
use crate::view::Status;
use crate::wallet::Link;
use crate::{Result, Wallet, clock};

/// How long one sync waits on the outbox. The next one carries on.
const PATIENCE: Duration = Duration::from_secs(4);
/// No blockhash lives this long, however many slots are skipped.
const BLOCKHASH_SURELY_DEAD_SLOTS: u64 = 10_000;
/// If no node has had the history to decide a transfer in a week, none will.
const GIVE_UP_SECONDS: i64 = 7 * 24 * 3_600;

const STOPPED: &str = "The payment was not completed. Any steps that landed are in the activity, and the rest of the funds are still in the wallet.";

/// The outbox, with what the chain said of each payment. No other process can touch it meanwhile.
pub struct Resumed {
    outcomes: Vec<(Payment, Outcome)>,
    _turn: Lock,
}

/// Payments whose transaction may land, or has landed and is not yet in the store.
pub fn open(tables: &Tables) -> Result<Vec<Payment>, StoreError> {
    let mut open = Vec::new();
    for payment in watched(tables)? {
        if !payment.is_over() && payment.attempt.landed(tables)?.is_none() {
            open.push(payment);
        }
    }
    Ok(open)
}

/// Payments that the activity does not show in full, whether or not they are over.
pub fn unlanded(tables: &Tables) -> Result<Vec<Payment>, StoreError> {
    let mut unlanded = Vec::new();
    for payment in tables.all::<Payment>()? {
        if !payment.attempt.is_last || payment.attempt.landed(tables)?.is_none() {
            unlanded.push(payment);
        }
    }
    Ok(unlanded)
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
pub fn knows(tables: &Tables, activity: &String) -> Result<bool, StoreError> {
    let is_tried = tables
        .all::<Payment>()?
        .iter()
        .any(|payment| payment.attempt.activities.contains(activity));
    Ok(is_tried || tables.get::<Activity>(activity)?.is_some())
}

/// Payments that the chain may yet have something to say about. A spend that has failed is one
/// until its deadline, since its proof is out.
fn watched(tables: &Tables) -> Result<Vec<Payment>, StoreError> {
    let mut payments = tables.all::<Payment>()?;
    payments.retain(|payment| payment.attempt.deadline.is_some() || !payment.is_over());
    Ok(payments)
}

impl Attempt {
    /// What any of its tries became.
    pub(super) fn landed(&self, tables: &Tables) -> Result<Option<Activity>, StoreError> {
        self.activities
            .iter()
            .find_map(|id| tables.get(id).transpose())
            .transpose()
    }

    /// A race can land until it is called off, however long that takes.
    fn can_expire(&self) -> bool {
        self.signed.as_ref().is_none_or(Signed::can_expire)
    }

    /// Weighs a transaction's outcome against the pool, read after it. Anyone who has seen a spend
    /// can land it in a transaction of their own, so for a spend the pool has the last word.
    pub(super) fn judge(
        &self,
        outcome: Outcome,
        has_landed: bool,
        pool: Option<&PoolTip>,
    ) -> Outcome {
        match (outcome, self.deadline, pool) {
            _ if has_landed => Outcome::Confirmed,
            // Only a deposit brings funds in with no deadline, and the pool would show it.
            (Outcome::Unknown, None, Some(pool))
                if self.incoming > 0
                    && self.can_expire()
                    && pool.slot.saturating_sub(self.slot) > BLOCKHASH_SURELY_DEAD_SLOTS =>
            {
                Outcome::Expired
            }
            (outcome, None, _) | (outcome @ Outcome::Failed(_), _, Some(_)) => outcome,
            // Its variants would fail by now, but could still land and cost their fee.
            (Outcome::Unknown, ..) if !self.can_expire() => Outcome::Unknown,
            (_, Some(deadline), Some(pool)) if pool.slot > deadline => Outcome::Expired,
            (Outcome::Confirmed, ..) => Outcome::Confirmed,
            _ => Outcome::Unknown,
        }
    }
}

impl Payment {
    pub fn is_over(&self) -> bool {
        matches!(self.status, Status::Failed | Status::Expired)
    }

    /// Where the funds are, once it has stopped short.
    pub(super) fn whereabouts(&self) -> &'static str {
        if self.attempt.is_first && self.attempt.is_last {
            "The amount is still in the wallet, and it is safe to try again."
        } else {
            STOPPED
        }
    }

    /// Records how its last transaction ended, when no other will follow.
    pub(crate) fn conclude(&mut self, outcome: &Outcome) {
        let funds = self.whereabouts();
        let (status, message) = match (outcome, self.attempt.is_last) {
            (Outcome::Confirmed, true) => (Status::Confirmed, None),
            (Outcome::Confirmed, false) => (Status::Expired, Some(STOPPED.into())),
            (Outcome::Expired, _) => (Status::Expired, Some(format!("The network did not take it in time, and now it cannot land. {funds}"))),
            (Outcome::Failed(failure), _) => (Status::Failed, Some(format!("The network refused it: {failure}. Its fee was spent. {funds}"))),
            (Outcome::Unknown, true) => (Status::Unknown, Some("It was sent, but the network has not said whether it landed. Do not send it again: the wallet goes on checking at each sync.".into())),
            (Outcome::Unknown, false) => (Status::Unknown, Some("A step before the last was sent, but the network has not said whether it landed. The later steps were not sent. The wallet goes on checking at each sync.".into())),
        };
        (self.status, self.message) = (status, message);
    }
}

impl Wallet {
    /// Held by whichever process is sending or resuming payments.
    pub(crate) fn pay_lock(&self) -> PathBuf {
        self.unlocked.dir.join("pay.lock")
    }

    pub(crate) fn has_open_payments(&self) -> bool {
        let payments = self
            .scope()
            .and_then(|scope| Ok(self.store().read(scope, watched)?));
        !payments.is_ok_and(|payments| payments.is_empty())
    }

    /// Sends the outbox again, unless it is empty or a payment is being executed.
    pub(crate) async fn resume_outbox(&self, link: &Link) -> Result<Option<Resumed>> {
        if self.store().read(link.scope, watched)?.is_empty() {
            return Ok(None);
        }
        let Some(turn) = Lock::try_take(&self.pay_lock(), Access::Exclusive)? else {
            return Ok(None);
        };
        let (payments, open) = self
            .store()
            .read(link.scope, |tables| Ok((watched(tables)?, open(tables)?)))?;
        let open = &open;
        let resume = |payment: Payment| async move {
            let is_open = open.iter().any(|other| other.id == payment.id);
            let is_stale = payment.status == Status::Unknown
                && payment.attempt.can_expire()
                && clock::now() - payment.time > GIVE_UP_SECONDS;
            let outcome = match &payment.attempt.signed {
                _ if payment.status == Status::Confirmed && !payment.movement.in_pool => {
                    Outcome::Confirmed
                }
                Some(signed) if payment.is_over() && !signed.can_expire() => Outcome::Expired,
                Some(signed) if is_open && !is_stale => {
                    link.sender.land(signed, PATIENCE).await.outcome
                }
                _ => Outcome::Unknown,
            };
            (payment, outcome)
        };
        Ok(Some(Resumed {
            outcomes: join_all(payments.into_iter().map(resume)).await,
            _turn: turn,
        }))
    }

    /// The payments that a new one must not repeat. With none `resumed`, either there are none, or
    /// another task or process is seeing them through.
    pub(crate) fn in_doubt(
        &self,
        link: &Link,
        resumed: Option<Resumed>,
        pool: Option<&PoolTip>,
    ) -> Result<Vec<Payment>> {
        if let Some(resumed) = resumed {
            return self.settle_outbox(link, resumed, pool);
        }
        let mut payments = self.store().read(link.scope, open)?;
        payments.retain(|payment| payment.status != Status::Confirmed);
        Ok(payments)
    }

    /// Records the outcomes. `pool` is from a sync that came after them, if one succeeded.
    /// Returns the payments that the user did not know to be confirmed, as they now stand.
    pub(crate) fn settle_outbox(
        &self,
        link: &Link,
        resumed: Resumed,
        pool: Option<&PoolTip>,
    ) -> Result<Vec<Payment>> {
        let (mut in_doubt, mut notices) = (Vec::new(), Vec::new());
        self.store().write(link.scope, |tables| {
            let assets = Assets::load(&self.network, tables)?;
            for (before, outcome) in resumed.outcomes {
                let has_landed = before.attempt.landed(tables)?.is_some();
                let after = settled(before.clone(), outcome, has_landed, pool);
                if has_landed && after.attempt.is_last {
                    tables.delete(&after)?;
                } else if (after.status, after.attempt.deadline) != (before.status, before.attempt.deadline) {
                    tables.put(&after)?;
                }
                if before.status != Status::Confirmed {
                    if after.status == Status::Confirmed {
                        ledger::landed_late(tables, &after, clock::now())?;
                    }
                    let amount = assets.get(&after.movement.mint).show(after.movement.amount);
                    notices.extend((after.status == Status::Confirmed).then(|| format!("A payment of {amount} that was interrupted or in doubt has now landed. Do not make it again.")));
                    in_doubt.push(after);
                }
            }
            Ok(())
        })?;
        if !notices.is_empty() {
            self.unlocked
                .update(|preferences| preferences.notices.extend(notices))?;
        }
        Ok(in_doubt)
    }
}

fn settled(
    mut payment: Payment,
    outcome: Outcome,
    has_landed: bool,
    pool: Option<&PoolTip>,
) -> Payment {
    let outcome = payment.attempt.judge(outcome, has_landed, pool);
    let is_news = match outcome {
        Outcome::Confirmed if payment.attempt.is_last => true,
        // A step's notes stay held until the store shows them spent.
        Outcome::Confirmed => has_landed,
        Outcome::Unknown => payment.status == Status::Pending && payment.attempt.signed.is_some(),
        Outcome::Failed(_) | Outcome::Expired => !payment.is_over(),
    };
    if is_news {
        payment.conclude(&outcome);
    }
    if payment.is_over() && (has_landed || matches!(outcome, Outcome::Expired)) {
        payment.attempt.deadline = None;
    }
    payment
}
