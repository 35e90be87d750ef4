//! One step of a payment, which may take several tries. At most one of them can land.

use gloam_solana::sender::{Outcome, Signed};
use solana_sdk::pubkey::Pubkey;

use crate::error::Result;
use crate::money::Units;
use crate::pool::PoolTip;
use crate::store::Tables;
use crate::store::records::{Activity, OwnNote};
use crate::system::Slot;

/// No blockhash lives this long, however many slots are skipped.
const BLOCKHASH_SURELY_DEAD_SLOTS: u64 = 10_000;

#[derive(Clone)]
pub struct Attempt {
    pub place: Place,
    /// The slot before which the step cannot have landed.
    pub slot: Slot,
    /// The id of the [`Activity`] that each try becomes if it lands.
    pub activities: Vec<String>,
    pub state: State,
}

/// Where a step stands among those of its payment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Only,
    First,
    Middle,
    Last,
}

/// What has left the machine. Each has the last transaction that the wallet signed.
#[derive(Clone)]
pub enum State {
    Transfer {
        signed: Signed,
    },
    Deposit {
        signed: Signed,
        amount: Units,
    },
    /// A spend of the notes at these leaves. The wallet signs none that a relayer submits.
    Spend {
        signed: Option<Signed>,
        leaves: Vec<u32>,
        proof: Proof,
    },
}

/// Anyone who has seen a spend's proof can land it, up to the slot of its deadline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Proof {
    /// The spend has been handed over to be landed, and no other payment may use its notes.
    Holding { deadline: Slot, change: Units },
    /// The notes are free: the spend was only simulated, or it has long been in doubt.
    Loose { deadline: Slot },
    /// The proof can no longer land.
    Dead,
}

/// A spend that has just been proved.
pub struct Proved {
    pub activity: String,
    pub leaves: Vec<u32>,
    pub change: Units,
    /// The slot that it was proved at, and the last in which it can land.
    pub slot: Slot,
    pub deadline: Slot,
}

impl Place {
    pub fn new(is_first: bool, is_last: bool) -> Self {
        match (is_first, is_last) {
            (true, true) => Self::Only,
            (true, false) => Self::First,
            (false, false) => Self::Middle,
            (false, true) => Self::Last,
        }
    }

    pub fn is_last(self) -> bool {
        matches!(self, Self::Only | Self::Last)
    }
}

impl Attempt {
    /// A transaction that moves `mint` outside the pool.
    pub fn transfer(signed: &Signed, mint: &Pubkey) -> Self {
        let id = |signature| Activity::public_id(signature, mint);
        Self {
            place: Place::Only,
            slot: Slot(signed.slot),
            activities: signed.signatures().iter().map(id).collect(),
            state: State::Transfer {
                signed: signed.clone(),
            },
        }
    }

    pub fn deposit(signed: &Signed, activity: String, amount: Units) -> Self {
        let signed = signed.clone();
        Self {
            place: Place::Only,
            slot: Slot(signed.slot),
            activities: vec![activity],
            state: State::Deposit { signed, amount },
        }
    }

    /// A spend that is about to be shown to a node, for a simulation.
    pub fn simulated(place: Place, proved: &Proved) -> Self {
        let deadline = proved.deadline;
        Self::spend(place, proved, None, Proof::Loose { deadline })
    }

    /// A spend that is about to be sent, or given to a relayer.
    pub fn handed_over(place: Place, proved: &Proved, signed: Option<&Signed>) -> Self {
        let Proved {
            deadline, change, ..
        } = *proved;
        Self::spend(place, proved, signed, Proof::Holding { deadline, change })
    }

    fn spend(place: Place, proved: &Proved, signed: Option<&Signed>, proof: Proof) -> Self {
        Self {
            place,
            slot: signed.map_or(proved.slot, |signed| Slot(signed.slot)),
            activities: vec![proved.activity.clone()],
            state: State::Spend {
                signed: signed.cloned(),
                leaves: proved.leaves.clone(),
                proof,
            },
        }
    }

    /// This try, together with the earlier ones of its step. An earlier proof may outlive it, since
    /// a later try can be built on a node that lags.
    pub fn after(mut self, earlier: &Self) -> Self {
        self.activities
            .retain(|id| !earlier.activities.contains(id));
        self.activities.splice(..0, earlier.activities.clone());
        let latest = self.deadline().max(earlier.deadline());
        // A try that is only simulated changes nothing of what was handed over before it.
        if let Some(Proof::Loose { .. }) = self.proof() {
            self.state = earlier.state.clone();
        }
        if let Some(latest) = latest
            && let State::Spend { proof, .. } = &mut self.state
            && let Proof::Holding { deadline, .. } | Proof::Loose { deadline } = proof
        {
            *deadline = latest;
        }
        self
    }

    pub fn signed(&self) -> Option<&Signed> {
        match &self.state {
            State::Transfer { signed } | State::Deposit { signed, .. } => Some(signed),
            State::Spend { signed, .. } => signed.as_ref(),
        }
    }

    pub fn proof(&self) -> Option<Proof> {
        match self.state {
            State::Spend { proof, .. } => Some(proof),
            _ => None,
        }
    }

    pub(super) fn set_proof(&mut self, next: Proof) {
        if let State::Spend { proof, .. } = &mut self.state {
            *proof = next;
        }
    }

    /// The last slot in which anyone can land its proof, while one is out.
    pub fn deadline(&self) -> Option<Slot> {
        match self.proof()? {
            Proof::Holding { deadline, .. } | Proof::Loose { deadline } => Some(deadline),
            Proof::Dead => None,
        }
    }

    /// The leaves of the notes that it spends.
    pub fn leaves(&self) -> &[u32] {
        match &self.state {
            State::Spend { leaves, .. } => leaves,
            _ => &[],
        }
    }

    pub fn holds_notes(&self) -> bool {
        matches!(self.proof(), Some(Proof::Holding { .. }))
    }

    /// What it adds to the shielded balance: a deposit, or change.
    pub fn incoming(&self) -> Units {
        match (&self.state, self.proof()) {
            (&State::Deposit { amount, .. }, _) => amount,
            (_, Some(Proof::Holding { change, .. })) => change,
            _ => Units::ZERO,
        }
    }

    /// The activity that any of its tries became.
    pub(super) fn landed(&self, tables: &Tables) -> Result<Option<Activity>> {
        let mut ids = self.activities.iter();
        ids.find_map(|id| tables.get(id).transpose()).transpose()
    }

    /// Whether the store shows that a note which its proofs spend has been spent.
    pub fn has_lost_a_note(&self, tables: &Tables) -> Result<bool> {
        for leaf in self.leaves() {
            if tables.get::<OwnNote>(&leaf.to_string())?.is_none() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether time alone can end it. A race can land until it is called off.
    pub(super) fn can_expire(&self) -> bool {
        self.signed().is_none_or(Signed::can_expire)
    }

    /// The slot after which the pool, if it does not show this step, never will.
    pub(super) fn last_chance(&self) -> Option<Slot> {
        match self.state {
            State::Deposit { .. } if self.can_expire() => {
                self.slot.after(BLOCKHASH_SURELY_DEAD_SLOTS)
            }
            _ => self.deadline(),
        }
    }

    /// Weighs a transaction's outcome against the pool, read after it. Anyone who has seen a spend
    /// can land it in a transaction of their own, so for a spend the pool has the last word.
    pub fn judge(&self, outcome: Outcome, has_landed: bool, pool: Option<PoolTip>) -> Outcome {
        let witnessed = pool.and_then(|pool| pool.witnessed_slot);
        let is_too_late = witnessed
            .zip(self.last_chance())
            .is_some_and(|(slot, last)| slot > last);
        match (outcome, self.deadline()) {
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

#[cfg(test)]
mod tests {
    use crate::view::Status;

    use super::*;
    use crate::outbox::testing::{LOOSE, payment, signed, spend};

    fn proved(slot: u64) -> Proved {
        Proved {
            activity: slot.to_string(),
            leaves: vec![1],
            change: Units(7),
            slot: Slot(slot),
            deadline: Slot(slot + 150),
        }
    }

    #[test]
    fn a_step_lasts_as_long_as_its_longest_lived_proof() {
        let first = Attempt::simulated(Place::Only, &proved(1_000));
        let both = Attempt::simulated(Place::Only, &proved(900)).after(&first);
        assert_eq!(both.last_chance(), Some(Slot(1_150)));
        assert_eq!(both.activities, ["1000", "900"]);
    }

    #[test]
    fn notes_are_held_from_the_first_handing_over_through_every_later_try() {
        let simulated = Attempt::simulated(Place::Only, &proved(0));
        assert!(!simulated.holds_notes() && simulated.incoming().is_zero());
        let sent =
            Attempt::handed_over(Place::Only, &proved(0), Some(&signed(false))).after(&simulated);
        let again = Attempt::simulated(Place::Only, &proved(200)).after(&sent);
        assert!(again.holds_notes() && again.signed().is_some());
        assert_eq!(
            (again.deadline(), again.incoming()),
            (Some(Slot(350)), Units(7))
        );
        assert_eq!(again.activities, ["0", "200"]);
    }

    #[test]
    fn only_a_witnessed_slot_ends_a_spend_or_a_deposit() {
        let spend = spend(Status::Pending, LOOSE).attempt;
        let deposit = Attempt::deposit(&signed(false), String::new(), Units(1));
        let raced_deposit = Attempt::deposit(&signed(true), String::new(), Units(1));
        let raced_spend = Attempt::handed_over(Place::Only, &proved(0), Some(&signed(true)));
        let transfer = payment(
            Status::Pending,
            State::Transfer {
                signed: signed(false),
            },
        )
        .attempt;
        for (attempt, witnessed, is_expired) in [
            (&spend, None, false),
            (&spend, Some(150), false),
            (&spend, Some(151), true),
            (&deposit, None, false),
            (&deposit, Some(151), false),
            (&deposit, Some(20_000), true),
            (&raced_deposit, Some(20_000), false),
            (&raced_spend, Some(20_000), false),
            (&transfer, Some(20_000), false),
        ] {
            let tip = PoolTip {
                slot: Slot(1_000_000),
                witnessed_slot: witnessed.map(Slot),
                is_full: false,
            };
            let outcome = attempt.judge(Outcome::Unknown, false, Some(tip));
            let expired = matches!(outcome, Outcome::Expired);
            assert_eq!(expired, is_expired, "{witnessed:?}: {outcome:?}");
        }
    }
}
