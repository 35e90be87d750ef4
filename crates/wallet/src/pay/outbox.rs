//! Payments that are under way, and finishing them after a crash.
//!
//! Resuming only ever sends bytes that were already signed. It signs nothing new, because by then
//! the user may have paid some other way.

use std::path::PathBuf;
use std::time::Duration;

use futures::future::join_all;
use gloam_solana::sender::{Outcome, Signed};
use solana_sdk::pubkey::Pubkey;
use tokio::time::timeout;

use super::repeat::Untold;
use crate::asset::Assets;
use crate::assistant::ledger;
use crate::clock;
use crate::error::Result;
use crate::files::{Access, Lock};
use crate::store::Tables;
use crate::store::records::{Activity, Attempt, Movement, OwnNote, Payment};
use crate::sync::PoolTip;
use crate::view::{EntryKind, Status};
use crate::wallet::{Link, Wallet};

/// How long one sync waits on the outbox. The next one carries on.
const PATIENCE: Duration = Duration::from_secs(4);
/// Asking every endpoint for proof takes several calls in a row, which a proxy makes slow.
const LOOK_UP_PATIENCE: Duration = Duration::from_secs(12);
/// No blockhash lives this long, however many slots are skipped.
const BLOCKHASH_SURELY_DEAD_SLOTS: u64 = 10_000;
/// A blockhash is long dead by now, so there is only the asking left to do.
const SENDING_SECONDS: i64 = 600;
/// How long an undecided spend holds its notes. One endpoint's false slot can put a proof's deadline
/// years ahead, and one that is down can leave too few to say that it has passed.
const HOLD_SECONDS: i64 = 3_600;
/// If no node has had the history to decide a transfer in a week, none will.
const GIVE_UP_SECONDS: i64 = 7 * 24 * 3_600;

const STOPPED: &str = "The payment was not completed. Any steps that landed are in the activity, and the rest of the funds are still in the wallet.";

/// The outbox, with what the chain said of each payment. No other process can touch it meanwhile.
pub struct Resumed {
    outcomes: Vec<(Payment, Outcome)>,
    _turn: Lock,
}

/// Saves a payment as it now stands. Until it is dead, its outcome counts as untold.
pub fn save(tables: &Tables, payment: &Payment) -> Result<()> {
    ledger::track(tables, payment)?;
    tables.put(payment)?;
    tables.use_mints(&payment.movement)?;
    if payment.is_dead() {
        tables.delete(&Untold::of(payment))
    } else if payment.attempt.is_last {
        tables.put(&Untold::of(payment))
    } else {
        Ok(())
    }
}

/// Drops the public payments that were only waiting for the activity to show them.
pub fn drop_recorded(tables: &Tables) -> Result<()> {
    for payment in tables.all::<Payment>()? {
        if payment.awaits_history() && payment.attempt.landed(tables)?.is_some() {
            tables.delete(&payment)?;
        }
    }
    Ok(())
}

/// Payments whose transaction may land, or has landed in the pool and is not yet in the store.
pub fn open(tables: &Tables) -> Result<Vec<Payment>> {
    let mut open = Vec::new();
    for payment in watched(tables)? {
        if !payment.is_over() && payment.attempt.landed(tables)?.is_none() {
            open.push(payment);
        }
    }
    Ok(open)
}

/// Payments that the activity does not show in full, whether or not they are over.
pub fn unlanded(tables: &Tables) -> Result<Vec<Payment>> {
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

pub fn spendable(tables: &Tables, mint: &Pubkey) -> Result<Vec<OwnNote>> {
    let (open, mut notes) = (open(tables)?, tables.all::<OwnNote>()?);
    notes.retain(|note| note.mint == *mint && !holds(&open, note));
    Ok(notes)
}

/// Whether this activity has happened or has been tried.
pub fn knows(tables: &Tables, activity: &String) -> Result<bool> {
    let is_tried = tables
        .all::<Payment>()?
        .iter()
        .any(|payment| payment.attempt.activities.contains(activity));
    Ok(is_tried || tables.get::<Activity>(activity)?.is_some())
}

/// Payments that the chain may yet have something to say about. A spend that has failed is one
/// until its deadline, since its proof is out.
fn watched(tables: &Tables) -> Result<Vec<Payment>> {
    let mut payments = tables.all::<Payment>()?;
    payments.retain(|payment| !payment.is_dead() && !payment.awaits_history());
    Ok(payments)
}

impl Attempt {
    /// What any of its tries became.
    pub(super) fn landed(&self, tables: &Tables) -> Result<Option<Activity>> {
        self.activities
            .iter()
            .find_map(|id| tables.get(id).transpose())
            .transpose()
    }

    /// Notes a proof that is about to leave the machine. An earlier one may outlive it, since a
    /// later try can be built on a node that lags.
    pub(super) fn add_proof(&mut self, slot: u64, deadline: u64) {
        self.slot = slot;
        self.deadline = self.deadline.max(Some(deadline));
    }

    /// Whether the store shows that a note which its proofs spend has been spent.
    pub(super) fn has_lost_a_note(&self, tables: &Tables) -> Result<bool> {
        for leaf in &self.proved {
            if tables.get::<OwnNote>(&leaf.to_string())?.is_none() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A race can land until it is called off, however long that takes.
    fn can_expire(&self) -> bool {
        self.signed.as_ref().is_none_or(Signed::can_expire)
    }

    /// The slot after which the pool, if it does not show this step, never will.
    fn last_chance(&self) -> Option<u64> {
        // Only a deposit brings funds in with no deadline.
        let is_deposit = self.incoming > 0 && self.can_expire();
        let dead_by = self.slot.saturating_add(BLOCKHASH_SURELY_DEAD_SLOTS);
        self.deadline.or(is_deposit.then_some(dead_by))
    }

    /// Weighs a transaction's outcome against the pool, read after it. Anyone who has seen a spend
    /// can land it in a transaction of their own, so for a spend the pool has the last word.
    pub(super) fn judge(
        &self,
        outcome: Outcome,
        has_landed: bool,
        pool: Option<&PoolTip>,
    ) -> Outcome {
        let witnessed = pool.and_then(|pool| pool.witnessed_slot);
        let is_too_late = witnessed
            .zip(self.last_chance())
            .is_some_and(|(slot, last)| slot > last);
        match (outcome, self.deadline) {
            _ if has_landed => Outcome::Confirmed,
            (Outcome::Unknown, None) if is_too_late => Outcome::Expired,
            (outcome, None) => outcome,
            (outcome @ Outcome::Failed(_), _) if pool.is_some() => outcome,
            // Its variants would fail by now, but could still land and cost their fee.
            (Outcome::Unknown, _) if !self.can_expire() => Outcome::Unknown,
            _ if is_too_late => Outcome::Expired,
            (Outcome::Confirmed, _) => Outcome::Confirmed,
            _ => Outcome::Unknown,
        }
    }
}

impl Payment {
    /// A public payment that is this one transaction, which is about to be sent.
    pub(crate) fn in_one(id: String, movement: Movement, signed: &Signed) -> Self {
        Self {
            id,
            status: Status::Pending,
            message: None,
            time: clock::now(),
            attempt: Attempt {
                slot: signed.slot,
                activities: vec![Activity::public_id(&signed.signature, &movement.mint)],
                signed: Some(signed.clone()),
                is_first: true,
                is_last: true,
                ..Attempt::default()
            },
            movement,
        }
    }

    pub fn is_over(&self) -> bool {
        matches!(self.status, Status::Failed | Status::Expired)
    }

    /// Whether it is over, and no proof of it is out that anyone could still land.
    pub fn is_dead(&self) -> bool {
        self.is_over() && self.attempt.deadline.is_none()
    }

    /// Whether it is public and confirmed, so that all it lacks is its line in the history.
    fn awaits_history(&self) -> bool {
        self.status == Status::Confirmed && !self.movement.in_pool
    }

    /// Whether it has been in doubt for so many seconds, which time alone can end.
    fn is_undecided_for(&self, seconds: i64) -> bool {
        self.status == Status::Unknown
            && self.attempt.can_expire()
            && clock::now().saturating_sub(self.time) > seconds
    }

    /// What settling can change.
    fn progress(&self) -> (Status, Option<u64>, usize) {
        let attempt = &self.attempt;
        (self.status, attempt.deadline, attempt.spends.len())
    }

    /// Frees the notes of a spend that has long been in doubt. That loses nothing, since a note can
    /// be spent only once, and the same payment again must spend one of them.
    fn free_notes_if_stuck(&mut self) {
        let is_stuck =
            self.attempt.can_expire() && clock::now().saturating_sub(self.time) > HOLD_SECONDS;
        if self.is_over() || !is_stuck || self.attempt.spends.is_empty() {
            return;
        }
        self.attempt.proved = std::mem::take(&mut self.attempt.spends);
        self.attempt.incoming = 0;
        if self.status == Status::Pending {
            self.conclude(&Outcome::Unknown);
        }
    }

    /// Ends a spend that the pool does not show, if another has spent a note that it left free.
    fn end_if_outrun(&mut self, tables: &Tables) -> Result<()> {
        if self.attempt.spends.is_empty() && self.attempt.has_lost_a_note(tables)? {
            if !self.is_over() {
                self.conclude(&Outcome::Expired);
            }
            self.attempt.deadline = None;
        }
        Ok(())
    }

    /// Where the funds are, once it has stopped short.
    pub(super) fn whereabouts(&self) -> &'static str {
        if self.movement.kind == EntryKind::Receive {
            "What has not arrived is still at the other address. Keep its key, and sweep it again."
        } else if self.attempt.is_first && self.attempt.is_last {
            "The amount is still in the wallet, and it is safe to try again."
        } else {
            STOPPED
        }
    }

    /// An endpoint that is down leaves an outcome unknown even when the others answer.
    pub(crate) fn name_silent_endpoints(&mut self, link: &Link) {
        let troubles = (link.rpc.troubles()).filter(|_| self.status == Status::Unknown);
        if let (Some(message), Some(troubles)) = (&mut self.message, troubles) {
            *message += &format!(" Of the endpoints, {troubles}. {}", troubles.cures());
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
            .and_then(|scope| self.unlocked.store.at(scope).read(watched));
        let is_old = |payment: &Payment| payment.is_undecided_for(SENDING_SECONDS);
        !payments.is_ok_and(|payments| payments.iter().all(is_old))
    }

    /// Sends the outbox again, unless it is empty or a payment is being executed.
    pub(crate) async fn resume_outbox(&self, link: &Link) -> Result<Option<Resumed>> {
        if link.store.read(watched)?.is_empty() {
            return Ok(None);
        }
        let Some(turn) = Lock::try_take(&self.pay_lock(), Access::Exclusive)? else {
            return Ok(None);
        };
        let (payments, open) = link
            .store
            .read(|tables| Ok((watched(tables)?, open(tables)?)))?;
        let open = &open;
        let resume = |payment: Payment| async move {
            let is_open = open.iter().any(|other| other.id == payment.id);
            let outcome = match &payment.attempt.signed {
                Some(signed) if payment.is_over() && !signed.can_expire() => Outcome::Expired,
                _ if !is_open || payment.is_undecided_for(GIVE_UP_SECONDS) => Outcome::Unknown,
                Some(signed) if payment.is_undecided_for(SENDING_SECONDS) => {
                    let ending = timeout(LOOK_UP_PATIENCE, link.sender.look_up(signed)).await;
                    ending.map_or(Outcome::Unknown, |ending| ending.outcome)
                }
                Some(signed) => link.sender.land(signed, PATIENCE).await.outcome,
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
    pub(crate) async fn clear_outbox(&self, link: &Link) -> Result<()> {
        let Some(resumed) = self.resume_outbox(link).await? else {
            return Ok(());
        };
        let tip = self.sync_pool(link).await.ok();
        self.settle_outbox(link, resumed, tip).await
    }

    /// The tip, witnessed by the other endpoints if it would otherwise end one of these steps.
    pub(super) async fn witnessed(
        &self,
        link: &Link,
        tip: Option<PoolTip>,
        attempts: &[&Attempt],
    ) -> Option<PoolTip> {
        let mut tip = tip?;
        let is_overdue = |attempt: &&Attempt| {
            let landed = || link.store.read(|tables| attempt.landed(tables));
            attempt.last_chance().is_some_and(|last| tip.slot > last)
                && matches!(landed(), Ok(None))
        };
        if attempts.iter().any(is_overdue) {
            tip.witnessed_slot = self.witness_pool(link).await;
        }
        Some(tip)
    }

    /// Records the outcomes. `tip` is from a sync that came after them, if one succeeded.
    pub(crate) async fn settle_outbox(
        &self,
        link: &Link,
        resumed: Resumed,
        tip: Option<PoolTip>,
    ) -> Result<()> {
        let attempts: Vec<_> = resumed.outcomes.iter().map(|it| &it.0.attempt).collect();
        let tip = self.witnessed(link, tip, &attempts).await;
        let mut notices = Vec::new();
        link.store.write(|tables| {
            let assets = Assets::load(&self.network, tables)?;
            for (before, outcome) in resumed.outcomes {
                let has_landed = before.attempt.landed(tables)?.is_some();
                let mut after = settled(before.clone(), outcome, has_landed, tip.as_ref());
                if !has_landed && tip.is_some() {
                    after.end_if_outrun(tables)?;
                }
                if after.progress() != before.progress() {
                    save(tables, &after)?;
                }
                if has_landed && after.attempt.is_last {
                    tables.delete(&after)?;
                }
                if after.status == Status::Confirmed && before.status != Status::Confirmed {
                    ledger::landed_late(tables, &after, clock::now())?;
                    let amount = assets.get(&after.movement.mint).show(after.movement.amount);
                    notices.push(format!("A payment of {amount} that was interrupted or in doubt has now landed. Do not make it again."));
                }
            }
            Ok(())
        })?;
        if !notices.is_empty() {
            self.unlocked
                .update(|preferences| preferences.notices.extend(notices))?;
        }
        Ok(())
    }

    /// Saves how a payment ended. The outcome stands even if that fails, since the saved attempt
    /// lets any sync find it.
    pub(crate) fn save_ending(&self, link: &Link, payment: &Payment) {
        let _ = link.store.write(|tables| save(tables, payment));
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
    if !has_landed && pool.is_some() {
        payment.free_notes_if_stuck();
    }
    if payment.is_over() && (has_landed || matches!(outcome, Outcome::Expired)) {
        payment.attempt.deadline = None;
    }
    payment
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pay::repeat::tests::{in_store, note, payment};

    #[test]
    fn a_step_lasts_as_long_as_its_longest_lived_proof() {
        let mut attempt = Attempt::default();
        attempt.add_proof(1_000, 1_150);
        attempt.add_proof(900, 1_050);
        assert_eq!(attempt.last_chance(), Some(1_150));
    }

    #[test]
    fn a_false_deadline_holds_notes_for_an_hour_and_no_longer() {
        let tip = PoolTip {
            slot: 1_000,
            witnessed_slot: None,
            is_full: false,
        };
        for (age, pool, is_held) in [
            (HOLD_SECONDS - 60, Some(&tip), true),
            (HOLD_SECONDS + 60, None, true),
            (HOLD_SECONDS + 60, Some(&tip), false),
        ] {
            let mut stuck = payment(Status::Unknown, true, Some(u64::MAX));
            stuck.time = clock::now() - age;
            let after = settled(stuck, Outcome::Unknown, false, pool);
            assert_eq!(!after.attempt.spends.is_empty(), is_held, "{age}");
            assert_eq!(after.attempt.proved, [1]);
            assert_eq!(after.status, Status::Unknown);
        }
        let said_to_have_landed = payment(Status::Confirmed, true, Some(u64::MAX));
        let after = settled(said_to_have_landed, Outcome::Confirmed, false, Some(&tip));
        assert!(after.attempt.spends.is_empty());
    }

    #[test]
    fn a_stuck_spend_ends_once_another_has_spent_its_note() {
        for (is_unspent, status) in [(true, Status::Unknown), (false, Status::Expired)] {
            let mut stuck = payment(Status::Unknown, false, Some(u64::MAX));
            in_store(|tables| {
                if is_unspent {
                    tables.put(&note(1))?;
                }
                stuck.end_if_outrun(tables)
            });
            assert_eq!((stuck.status, stuck.is_dead()), (status, !is_unspent));
        }
    }

    #[test]
    fn only_a_witnessed_slot_ends_a_spend_or_a_deposit() {
        let spend = Attempt {
            deadline: Some(150),
            ..Attempt::default()
        };
        let deposit = Attempt {
            incoming: 1,
            ..Attempt::default()
        };
        for (attempt, witnessed_slot, is_expired) in [
            (&spend, None, false),
            (&spend, Some(150), false),
            (&spend, Some(151), true),
            (&deposit, None, false),
            (&deposit, Some(151), false),
            (&deposit, Some(20_000), true),
            (&Attempt::default(), Some(20_000), false),
        ] {
            let tip = PoolTip {
                slot: 1_000_000,
                witnessed_slot,
                is_full: false,
            };
            let outcome = attempt.judge(Outcome::Unknown, false, Some(&tip));
            let expired = matches!(outcome, Outcome::Expired);
            assert_eq!(expired, is_expired, "{witnessed_slot:?}: {outcome:?}");
        }
    }
}
