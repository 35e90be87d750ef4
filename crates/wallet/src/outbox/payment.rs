//! A payment in the outbox, and how it ends. This is a stored format.

use std::time::Duration;

use gloam_solana::sender::{Outcome, Signed};
use serde::{Deserialize, Serialize};

use super::attempt::{Attempt, Place, Proof};
use crate::context::Connection;
use crate::pool::PoolTip;
use crate::store::record;
use crate::store::records::Movement;
use crate::system::Time;
use crate::view::{EntryKind, Status};

/// A blockhash is long dead by now, so there is only the asking left to do.
const SENDING: Duration = Duration::from_secs(600);
/// If no node has had the history to decide a transfer in a week, none will.
const GIVE_UP: Duration = Duration::from_secs(7 * 24 * 3_600);

/// How long an undecided spend holds its notes. One endpoint's false slot can put a proof's deadline
/// years ahead, and one that is down can leave too few to say that it has passed.
const HOLD: Duration = Duration::from_secs(3_600);
const STOPPED: &str = "The payment was not completed. Any steps that landed are in the activity, and the rest of the funds are still in the wallet.";

/// A payment that the chain does not show: not yet, or not ever. Open ones are the outbox.
#[derive(Clone, Serialize, Deserialize)]
pub struct Payment {
    pub id: String,
    pub movement: Movement,
    pub status: Status,
    pub message: Option<String>,
    pub time: Time,
    /// The last step that was begun.
    pub attempt: Attempt,
}

/// What to do for a payment that an earlier run left.
pub enum Recovery<'a> {
    Send(&'a Signed),
    LookUp(&'a Signed),
    Assume(Outcome),
}

/// What the store shows of a payment, after a sync that reached `pool` if one succeeded.
#[derive(Clone, Copy, Default)]
pub struct Evidence {
    pub has_landed: bool,
    pub has_lost_a_note: bool,
    pub pool: Option<PoolTip>,
}

record!(Payment in "payments" by id);

impl Payment {
    /// A payment whose latest attempt is about to leave the machine.
    pub fn pending(id: String, movement: Movement, attempt: Attempt, time: Time) -> Self {
        Self {
            id,
            movement,
            status: Status::Pending,
            message: None,
            time,
            attempt,
        }
    }

    pub fn is_over(&self) -> bool {
        matches!(self.status, Status::Failed | Status::Expired)
    }

    /// Whether it is over, and no proof of it is out that anyone could still land.
    pub fn is_dead(&self) -> bool {
        self.is_over() && self.attempt.deadline().is_none()
    }

    /// Whether it is public and confirmed, so that all it lacks is its line in the history.
    pub(super) fn awaits_history(&self) -> bool {
        self.status == Status::Confirmed && !self.movement.in_pool
    }

    /// Whether it has been in doubt for so long that there is nothing left to send.
    pub(super) fn is_past_sending(&self, now: Time) -> bool {
        self.is_undecided_for(SENDING, now)
    }

    fn is_undecided_for(&self, span: Duration, now: Time) -> bool {
        self.status == Status::Unknown && self.attempt.can_expire() && self.time.has_aged(span, now)
    }

    /// How to learn its outcome. `is_open` is whether it is neither over nor in the activity.
    pub(super) fn recovery(&self, is_open: bool, now: Time) -> Recovery<'_> {
        match self.attempt.signed() {
            Some(signed) if self.is_over() && !signed.can_expire() => {
                Recovery::Assume(Outcome::Expired)
            }
            _ if !is_open || self.is_undecided_for(GIVE_UP, now) => {
                Recovery::Assume(Outcome::Unknown)
            }
            Some(signed) if self.is_past_sending(now) => Recovery::LookUp(signed),
            Some(signed) => Recovery::Send(signed),
            None => Recovery::Assume(Outcome::Unknown),
        }
    }

    /// Takes in what its recovery found. Returns whether anything has changed.
    pub(super) fn settle(&mut self, outcome: Outcome, evidence: Evidence, now: Time) -> bool {
        let before = (self.status, self.attempt.proof());
        let Evidence {
            has_landed, pool, ..
        } = evidence;
        let outcome = self.attempt.judge(outcome, has_landed, pool);
        let is_news = match outcome {
            // A step's notes stay held until the store shows them spent.
            Outcome::Confirmed => has_landed || self.attempt.place.is_last(),
            Outcome::Unknown => self.status == Status::Pending && self.attempt.signed().is_some(),
            Outcome::Failed(_) | Outcome::Expired => !self.is_over(),
        };
        if is_news {
            self.conclude(&outcome);
        }
        if self.is_over() && (has_landed || matches!(outcome, Outcome::Expired)) {
            self.attempt.set_proof(Proof::Dead);
        }
        if !has_landed && pool.is_some() {
            self.free_notes_if_stuck(now);
            if evidence.has_lost_a_note && !self.attempt.holds_notes() {
                self.end_as_outrun();
            }
        }
        before != (self.status, self.attempt.proof())
    }

    /// Frees the notes of a spend that has long been in doubt. That loses nothing, since a note can
    /// be spent only once, and the same payment again must spend one of them.
    fn free_notes_if_stuck(&mut self, now: Time) {
        let is_stuck =
            !self.is_over() && self.attempt.can_expire() && self.time.has_aged(HOLD, now);
        if is_stuck && let Some(Proof::Holding { deadline, .. }) = self.attempt.proof() {
            self.attempt.set_proof(Proof::Loose { deadline });
            if self.status == Status::Pending {
                self.conclude(&Outcome::Unknown);
            }
        }
    }

    /// Ends a spend because another has spent a note that it left free.
    fn end_as_outrun(&mut self) {
        if !self.is_over() {
            self.conclude(&Outcome::Expired);
        }
        self.attempt.set_proof(Proof::Dead);
    }

    /// Where the funds are, once it has stopped short.
    pub fn whereabouts(&self) -> &'static str {
        if self.movement.kind == EntryKind::Receive {
            "What has not arrived is still at the other address. Keep its key, and sweep it again."
        } else if self.attempt.place == Place::Only {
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
        let (status, message) = match (outcome, self.attempt.place.is_last()) {
            (Outcome::Confirmed, true) => (Status::Confirmed, None),
            (Outcome::Confirmed, false) => (Status::Expired, Some(STOPPED.into())),
            (Outcome::Expired, _) => (Status::Expired, Some(format!("The network did not take it in time, and now it cannot land. {funds}"))),
            (Outcome::Failed(failure), _) => (Status::Failed, Some(format!("The network refused it: {failure}. Its fee was spent. {funds}"))),
            (Outcome::Unknown, true) => (Status::Unknown, Some("It was sent, but the network has not said whether it landed. Do not send it again: the wallet goes on checking at each sync.".into())),
            (Outcome::Unknown, false) => (Status::Unknown, Some("A step before the last was sent, but the network has not said whether it landed. The later steps were not sent. The wallet goes on checking at each sync.".into())),
        };
        self.status = status;
        self.message = message;
    }
}

pub fn status_of(outcome: &Outcome) -> Status {
    match outcome {
        Outcome::Confirmed => Status::Confirmed,
        Outcome::Failed(_) => Status::Failed,
        Outcome::Expired => Status::Expired,
        Outcome::Unknown => Status::Unknown,
    }
}

#[cfg(test)]
mod tests {
    use gloam_solana::transaction::Failure;
    use rand::rngs::StdRng;
    use rand::{Rng, SeedableRng};

    use super::*;
    use crate::money::Units;
    use crate::outbox::attempt::State;
    use crate::outbox::testing::{HOLDING, payment, signed, spend};
    use crate::system::Slot;

    const HOUR: i64 = HOLD.as_secs() as i64;
    const FAR: Slot = Slot(u64::MAX);

    fn synced(witnessed_slot: Option<Slot>) -> Evidence {
        let pool = Some(PoolTip {
            slot: Slot(1_000),
            witnessed_slot,
            is_full: false,
        });
        Evidence {
            pool,
            ..Evidence::default()
        }
    }

    #[test]
    fn a_false_deadline_holds_notes_for_an_hour_and_no_longer() {
        let proof = Proof::Holding {
            deadline: FAR,
            change: Units(1),
        };
        for (age, evidence, is_held) in [
            (HOUR - 60, synced(None), true),
            (HOUR + 60, Evidence::default(), true),
            (HOUR + 60, synced(None), false),
        ] {
            let mut stuck = spend(Status::Unknown, proof);
            assert_eq!(
                stuck.settle(Outcome::Unknown, evidence, Time(age)),
                !is_held
            );
            assert_eq!(stuck.attempt.holds_notes(), is_held, "{age}");
            assert_eq!(stuck.attempt.leaves(), [1]);
            assert_eq!(stuck.status, Status::Unknown);
        }
        let mut said_to_have_landed = spend(Status::Confirmed, proof);
        said_to_have_landed.settle(Outcome::Confirmed, synced(None), Time(2 * HOUR));
        assert!(!said_to_have_landed.attempt.holds_notes());
    }

    #[test]
    fn a_stuck_spend_ends_once_another_has_spent_its_note() {
        for (has_lost_a_note, status) in [(false, Status::Unknown), (true, Status::Expired)] {
            let mut stuck = spend(Status::Unknown, Proof::Loose { deadline: FAR });
            let evidence = Evidence {
                has_lost_a_note,
                ..synced(None)
            };
            stuck.settle(Outcome::Unknown, evidence, Time(0));
            assert_eq!((stuck.status, stuck.is_dead()), (status, has_lost_a_note));
        }
    }

    #[test]
    fn a_transfer_is_sent_again_then_only_looked_up_and_at_last_left_alone() {
        for (status, is_race, age, expected) in [
            (Status::Pending, false, 1_000 * HOUR, "send"),
            (Status::Unknown, false, 599, "send"),
            (Status::Unknown, false, -HOUR, "send"),
            (Status::Unknown, false, 600, "look up"),
            (Status::Unknown, false, 7 * 24 * HOUR, "Unknown"),
            (Status::Unknown, true, 1_000 * HOUR, "send"),
            (Status::Failed, true, 0, "Expired"),
        ] {
            let signed = signed(is_race);
            let payment = payment(status, State::Transfer { signed });
            let recovery = match payment.recovery(!payment.is_over(), Time(age)) {
                Recovery::Send(_) => "send".into(),
                Recovery::LookUp(_) => "look up".into(),
                Recovery::Assume(outcome) => format!("{outcome:?}"),
            };
            assert_eq!(recovery, expected, "{status:?} {is_race} {age}");
        }
    }

    #[test]
    fn whatever_endpoints_say_a_spend_ends_only_as_the_pool_shows() {
        let failure = serde_json::from_str::<Failure>("1").unwrap();

        for seed in 0..500 {
            let mut rng = StdRng::seed_from_u64(seed);
            let mut payment = spend(Status::Pending, HOLDING);
            let mut has_landed = false;
            for round in 0..8 {
                has_landed |= rng.gen_ratio(1, 8);
                let witnessed = rng.r#gen::<bool>().then(|| Slot(rng.gen_range(100..160)));
                let evidence = Evidence {
                    has_landed,
                    ..synced(witnessed)
                };
                let now = Time(round * HOUR / 4);
                let outcome = match rng.gen_range(0..4) {
                    0 => Outcome::Confirmed,
                    1 => Outcome::Failed(failure.clone()),
                    2 => Outcome::Expired,
                    _ => Outcome::Unknown,
                };
                payment.settle(outcome, evidence, now);
                assert!(
                    !has_landed || payment.status == Status::Confirmed,
                    "seed {seed}"
                );
                if payment.is_dead() {
                    assert!(witnessed > Some(Slot(150)), "seed {seed}");
                    break;
                }
                assert!(
                    payment.attempt.holds_notes() || now >= Time(HOUR),
                    "seed {seed}"
                );
            }
        }
    }
}
