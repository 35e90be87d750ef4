//! A payment in the outbox, and how it ends. This is a stored format.

use std::borrow::Cow;

use gloam_solana::sender::{Outcome, Signed};
use serde::{Deserialize, Serialize};

use crate::context::Connection;
use crate::error::Result;
use crate::pool::PoolTip;
use crate::store::records::{Activity, Movement, OwnNote};
use crate::store::{Record, Tables};
use crate::system::clock;
use crate::view::{EntryKind, Status};

/// No blockhash lives this long, however many slots are skipped.
const BLOCKHASH_SURELY_DEAD_SLOTS: u64 = 10_000;
/// How long an undecided spend holds its notes. One endpoint's false slot can put a proof's deadline
/// years ahead, and one that is down can leave too few to say that it has passed.
const HOLD_SECONDS: i64 = 3_600;
const STOPPED: &str = "The payment was not completed. Any steps that landed are in the activity, and the rest of the funds are still in the wallet.";

/// A payment that the chain does not show: not yet, or not ever. Open ones are the outbox.
#[derive(Clone, Serialize, Deserialize)]
pub struct Payment {
    pub id: String,
    pub movement: Movement,
    pub status: Status,
    pub message: Option<String>,
    pub time: i64,
    /// The last step that was begun.
    pub attempt: Attempt,
}

/// One step of a payment, which may take several tries.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Attempt {
    /// The last transaction that the wallet signed for it, if any.
    pub signed: Option<Signed>,
    /// It cannot have landed before this slot.
    pub slot: u64,
    /// The id of the [`Activity`] that each try becomes if it lands. At most one can.
    pub activities: Vec<String>,
    pub is_first: bool,
    pub is_last: bool,
    /// The leaves of the notes that it holds. It holds none until it is handed over to be landed.
    pub spends: Vec<u32>,
    /// The leaves of the notes that its proofs spend, whether or not it holds them.
    #[serde(default)]
    pub proved: Vec<u32>,
    /// What it adds to the shielded balance: a deposit, or change.
    pub incoming: u64,
    /// For a spend: the last slot in which anyone can land it. It is cleared once that has passed.
    pub deadline: Option<u64>,
}

impl Record for Payment {
    const TABLE: &'static str = "payments";

    fn key(&self) -> Cow<'_, str> {
        Cow::Borrowed(&self.id)
    }
}

impl Attempt {
    /// What any of its tries became.
    pub fn landed(&self, tables: &Tables) -> Result<Option<Activity>> {
        self.activities
            .iter()
            .find_map(|id| tables.get(id).transpose())
            .transpose()
    }

    /// Notes a proof that is about to leave the machine. An earlier one may outlive it, since a
    /// later try can be built on a node that lags.
    pub fn add_proof(&mut self, slot: u64, deadline: u64) {
        self.slot = slot;
        self.deadline = self.deadline.max(Some(deadline));
    }

    /// Whether the store shows that a note which its proofs spend has been spent.
    pub fn has_lost_a_note(&self, tables: &Tables) -> Result<bool> {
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
    pub(super) fn last_chance(&self) -> Option<u64> {
        // Only a deposit brings funds in with no deadline.
        let is_deposit = self.incoming > 0 && self.can_expire();
        let dead_by = self.slot.saturating_add(BLOCKHASH_SURELY_DEAD_SLOTS);
        self.deadline.or(is_deposit.then_some(dead_by))
    }

    /// Weighs a transaction's outcome against the pool, read after it. Anyone who has seen a spend
    /// can land it in a transaction of their own, so for a spend the pool has the last word.
    pub fn judge(&self, outcome: Outcome, has_landed: bool, pool: Option<&PoolTip>) -> Outcome {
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
    pub fn in_one(id: String, movement: Movement, signed: &Signed) -> Self {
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
    pub(super) fn awaits_history(&self) -> bool {
        self.status == Status::Confirmed && !self.movement.in_pool
    }

    /// Whether it has been in doubt for so many seconds, which time alone can end.
    pub(super) fn is_undecided_for(&self, seconds: i64) -> bool {
        self.status == Status::Unknown
            && self.attempt.can_expire()
            && clock::now().saturating_sub(self.time) > seconds
    }

    /// What settling can change.
    pub(super) fn progress(&self) -> (Status, Option<u64>, usize) {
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
    pub(super) fn end_if_outrun(&mut self, tables: &Tables) -> Result<()> {
        if self.attempt.spends.is_empty() && self.attempt.has_lost_a_note(tables)? {
            if !self.is_over() {
                self.conclude(&Outcome::Expired);
            }
            self.attempt.deadline = None;
        }
        Ok(())
    }

    /// Where the funds are, once it has stopped short.
    pub fn whereabouts(&self) -> &'static str {
        if self.movement.kind == EntryKind::Receive {
            "What has not arrived is still at the other address. Keep its key, and sweep it again."
        } else if self.attempt.is_first && self.attempt.is_last {
            "The amount is still in the wallet, and it is safe to try again."
        } else {
            STOPPED
        }
    }

    /// An endpoint that is down leaves an outcome unknown even when the others answer.
    pub fn name_silent_endpoints(&mut self, solana: &Connection) {
        let troubles = (solana.rpc.troubles()).filter(|_| self.status == Status::Unknown);
        if let (Some(message), Some(troubles)) = (&mut self.message, troubles) {
            *message += &format!(" Of the endpoints, {troubles}. {}", troubles.cures());
        }
    }

    /// Records how its last transaction ended, when no other will follow.
    pub fn conclude(&mut self, outcome: &Outcome) {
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

pub fn settled(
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
    use crate::outbox::repeat::tests::{in_store, note, payment};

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
