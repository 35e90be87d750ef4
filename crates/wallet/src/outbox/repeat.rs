//! Refusing a payment that repeats one whose outcome the user has not been told.
//!
//! Someone whose payment was interrupted will often just make it again. So a payment counts as
//! untold from the write that saves it until its outcome has been handed over, in a result or in
//! the refusal of its repeat. Syncs, balances and notices in between change nothing: a script reads
//! none of them.

use std::sync::Arc;
use std::time::Duration;

use solana_sdk::pubkey::Pubkey;

use super::job::Outbox;
use super::outcomes::{Outcomes, forget_untold};
use super::payment::Payment;
use super::records::Untold;
use crate::error::{PayError, Result};
use crate::money::Units;
use crate::store::records::{Movement, OwnNote};
use crate::store::{Store, Tables};
use crate::system::Time;
use crate::view::{EntryKind, Status};

/// How long an undecided payment bars the same one. After that it is refused once more.
const REPEAT_WINDOW: Duration = Duration::from_secs(3_600);

/// What makes two payments the same one.
pub(crate) struct Likeness {
    pub kind: EntryKind,
    /// The asset, or `None` for a sweep, which moves every asset.
    pub mint: Option<Pubkey>,
    /// The amount, or `None` if the same request can come to other units, as `max` and a scaled
    /// token do.
    pub amount: Option<Units>,
    pub address: Option<String>,
    /// The mint that a trade buys.
    pub got: Option<Pubkey>,
}

impl Likeness {
    fn fits(&self, old: &Movement) -> bool {
        self.kind == old.kind
            && self.address == old.address
            && self.got == old.got.map(|got| got.mint)
            && self.mint.is_none_or(|mint| mint == old.mint)
            && self.amount.is_none_or(|amount| amount == old.amount)
    }
}

/// How an earlier payment of the same likeness stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Earlier {
    /// The payment may land, or may have.
    Open,
    /// No endpoint has decided it in an hour, and perhaps none ever will.
    Undecided,
    Landed,
}

impl From<Earlier> for PayError {
    fn from(earlier: Earlier) -> Self {
        match earlier {
            Earlier::Open => Self::RepeatOfOpen,
            Earlier::Undecided => Self::RepeatOfUndecided,
            Earlier::Landed => Self::RepeatOfLanded,
        }
    }
}

impl Outbox<'_> {
    pub fn defer_outcomes(&self) -> Outcomes {
        self.deferred().insert(Outcomes(Arc::default())).clone()
    }

    /// Records that the caller is being given a payment's outcome.
    pub fn tell(&self, store: &Store, id: &str) {
        // An app that has locked shows nothing.
        if self.context.is_closed() {
            return;
        }
        let deferred = self.deferred().clone();
        match deferred {
            Some(outcomes) => outcomes.handed().push((store.clone(), id.into())),
            None => forget_untold(store, id),
        }
    }

    /// A payment is checked when it is proposed, and again under the lock before anything is signed.
    pub fn refuse_repeat(&self, store: &Store, likeness: &Likeness) -> Result<()> {
        match self.tell_of_earlier(store, likeness)? {
            Some(earlier) => Err(PayError::from(earlier).into()),
            None => Ok(()),
        }
    }

    /// How an untold payment of this likeness stands, if there is one. The caller must pass that on.
    pub fn tell_of_earlier(&self, store: &Store, likeness: &Likeness) -> Result<Option<Earlier>> {
        let deferred = self.deferred().clone();
        let handed = deferred.map_or_else(Vec::new, |outcomes| outcomes.handed().clone());
        let mut found = store.read(|tables| untold(tables, likeness, self.context.now()))?;
        found.retain(|(_, id)| !handed.iter().any(|(_, other)| other == id));
        let Some(gravest) = found.iter().map(|(earlier, _)| *earlier).min() else {
            return Ok(None);
        };
        for (earlier, id) in found {
            if earlier == gravest && earlier != Earlier::Open {
                self.tell(store, &id);
            }
        }
        Ok(Some(gravest))
    }
}

/// The untold payments of this likeness, with their ids.
fn untold(tables: &Tables, likeness: &Likeness, now: Time) -> Result<Vec<(Earlier, String)>> {
    let mut found = Vec::new();
    for payment in tables.all::<Payment>()? {
        if payment.attempt.place.is_last() && likeness.fits(&payment.movement) {
            let standing = standing(tables, &payment, now)?;
            found.extend(standing.map(|earlier| (earlier, payment.id)));
        }
    }
    for untold in tables.all::<Untold>()? {
        // The outbox drops a payment only once the activity has it.
        if likeness.fits(&untold.movement) && tables.get::<Payment>(&untold.id)?.is_none() {
            found.push((Earlier::Landed, untold.id));
        }
    }
    Ok(found)
}

fn standing(tables: &Tables, payment: &Payment, now: Time) -> Result<Option<Earlier>> {
    let is_untold = tables.get::<Untold>(&payment.id)?.is_some();
    if payment.status == Status::Confirmed {
        return Ok(is_untold.then_some(Earlier::Landed));
    }
    if payment.is_dead() {
        return Ok(None);
    }
    let attempt = &payment.attempt;
    if attempt.landed(tables)?.is_some() {
        return Ok(Some(Earlier::Landed));
    }
    // One that has failed, or was only simulated, holds no notes: `rules_out_earlier` looks after its proof.
    if payment.is_over() || (attempt.signed().is_none() && !attempt.holds_notes()) {
        return Ok(None);
    }
    if !payment.time.has_aged(REPEAT_WINDOW, now) {
        return Ok(Some(Earlier::Open));
    }
    Ok(is_untold.then_some(Earlier::Undecided))
}

/// Whether spending `notes` rules out every proof of the same payment that someone could still land.
pub fn rules_out_earlier(tables: &Tables, likeness: &Likeness, notes: &[OwnNote]) -> Result<bool> {
    for payment in tables.all::<Payment>()? {
        let attempt = &payment.attempt;
        // One that holds its notes has been weighed by `standing`.
        let is_loose = attempt.deadline().is_some()
            && payment.status != Status::Confirmed
            && (payment.is_over() || !attempt.holds_notes());
        if !is_loose || !attempt.place.is_last() || !likeness.fits(&payment.movement) {
            continue;
        }
        let is_ruled_out = attempt.leaves().is_empty()
            || notes
                .iter()
                .any(|note| attempt.leaves().contains(&note.leaf))
            || attempt.has_lost_a_note(tables)?;
        if !is_ruled_out {
            return Ok(false);
        }
    }
    Ok(true)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::money::SOL;
    use crate::outbox::attempt::Proof;
    use crate::outbox::records::save;
    use crate::outbox::testing::{HOLDING, LOOSE, note, spend};

    fn likeness(amount: Option<u64>) -> Likeness {
        Likeness {
            kind: EntryKind::Withdraw,
            mint: Some(SOL),
            amount: amount.map(Units),
            address: Some("landlord".into()),
            got: None,
        }
    }

    fn in_store<T>(action: impl FnOnce(&Tables) -> Result<T>) -> T {
        Store::in_memory().write(action).unwrap()
    }

    #[test]
    fn a_payment_bars_its_repeat_until_it_is_told_or_dead() {
        use Earlier::*;
        const HOUR: i64 = REPEAT_WINDOW.as_secs() as i64;
        for (status, proof, now, before_telling, after_telling) in [
            (Status::Pending, HOLDING, 0, Some(Open), Some(Open)),
            (Status::Unknown, HOLDING, HOUR - 1, Some(Open), Some(Open)),
            (Status::Unknown, HOLDING, HOUR, Some(Undecided), None),
            (Status::Confirmed, HOLDING, 0, Some(Landed), None),
            (Status::Confirmed, HOLDING, 1_000 * HOUR, Some(Landed), None),
            (Status::Expired, Proof::Dead, 0, None, None),
            (Status::Failed, Proof::Dead, 0, None, None),
        ] {
            let seen = in_store(|tables| {
                let look = || {
                    untold(tables, &likeness(Some(100)), Time(now))
                        .unwrap()
                        .pop()
                        .map(|it| it.0)
                };
                save(tables, &spend(Status::Pending, HOLDING))?;
                let payment = spend(status, proof);
                save(tables, &payment)?;
                let before = look();
                tables.delete(&Untold::of(&payment))?;
                Ok((before, look()))
            });
            assert_eq!(seen, (before_telling, after_telling), "{status:?} {now}");
        }
    }

    #[test]
    fn a_landed_payment_is_remembered_after_the_outbox_has_dropped_it() {
        let counts = in_store(|tables| {
            let payment = spend(Status::Confirmed, HOLDING);
            save(tables, &payment)?;
            tables.delete(&payment)?;
            let count = |amount| untold(tables, &likeness(amount), Time(0)).unwrap().len();
            Ok([Some(100), None, Some(101)].map(count))
        });
        assert_eq!(counts, [1, 1, 0]);
    }

    #[test]
    fn while_a_proof_is_out_its_repeat_must_spend_one_of_the_same_notes() {
        for (status, proof, is_unspent, spending, is_safe) in [
            (Status::Failed, LOOSE, true, 1, true),
            (Status::Failed, LOOSE, true, 2, false),
            (Status::Pending, LOOSE, true, 2, false),
            (Status::Failed, LOOSE, false, 2, true),
            (Status::Failed, Proof::Dead, true, 2, true),
        ] {
            let found = in_store(|tables| {
                save(tables, &spend(status, proof))?;
                if is_unspent {
                    tables.put(&note(1, 500))?;
                }
                rules_out_earlier(tables, &likeness(Some(100)), &[note(spending, 500)])
            });
            assert_eq!(found, is_safe, "{status:?} {proof:?} {spending}");
        }
    }
}
