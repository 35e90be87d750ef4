//! Refusing a payment that repeats one whose outcome the user has not been told.
//!
//! Someone whose payment was interrupted will often just make it again. So a payment counts as
//! untold from the write that saves it until its outcome has been handed over, in a receipt or in
//! the refusal of its repeat. Syncs, balances and notices in between change nothing: a script reads
//! none of them.

use std::sync::Arc;

use solana_sdk::pubkey::Pubkey;

use super::job::Outbox;
use super::outcomes::{Outcomes, forget_untold};
use super::payment::Payment;
use super::records::Untold;
use crate::error::{PayError, Result};
use crate::store::records::{Movement, OwnNote};
use crate::store::{Scope, Tables};
use crate::system::clock;
use crate::view::{EntryKind, Status};

/// How long an undecided payment bars the same one. After that it is refused once more.
const REPEAT_WINDOW_SECONDS: i64 = 3_600;

/// What makes two payments the same one.
pub(crate) struct Likeness {
    pub kind: EntryKind,
    /// `None` for a sweep, which moves every asset.
    pub mint: Option<Pubkey>,
    /// `None` if the same request can come to other units, as `max` and a scaled token do.
    pub amount: Option<u64>,
    pub address: Option<String>,
    /// For a trade: the mint that it buys.
    pub got: Option<Pubkey>,
}

impl Likeness {
    fn describe(&self, old: &Movement) -> bool {
        self.kind == old.kind
            && self.address == old.address
            && self.got == old.got.map(|got| got.mint)
            && self.mint.is_none_or(|mint| mint == old.mint)
            && self.amount.is_none_or(|amount| amount == old.amount)
    }
}

/// How an earlier payment on the same terms stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Earlier {
    /// It may land, or may have.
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
        let outcomes = Outcomes {
            unlocked: self.context.unlocked.clone(),
            handed: Arc::default(),
        };
        self.deferred().insert(outcomes).clone()
    }

    /// Records that the caller is being given a payment's outcome.
    pub fn tell(&self, scope: Scope, id: &str) {
        // An app that has locked shows nothing.
        if self.context.is_closed() {
            return;
        }
        let deferred = self.deferred().clone();
        match deferred {
            Some(outcomes) => outcomes.handed().push((scope, id.into())),
            None => drop(forget_untold(&self.context.unlocked, scope, id)),
        }
    }

    /// A payment is checked when it is proposed, and again under the lock before anything is signed.
    pub fn refuse_repeat(&self, scope: Scope, terms: &Likeness) -> Result<()> {
        match self.tell_of_earlier(scope, terms)? {
            Some(earlier) => Err(PayError::from(earlier).into()),
            None => Ok(()),
        }
    }

    /// How an untold payment on these terms stands, if there is one. The caller must pass that on.
    pub fn tell_of_earlier(&self, scope: Scope, terms: &Likeness) -> Result<Option<Earlier>> {
        let deferred = self.deferred().clone();
        let handed = deferred.map_or_else(Vec::new, |outcomes| outcomes.handed().clone());
        let mut found = self
            .context
            .unlocked
            .store
            .at(scope)
            .read(|tables| untold(tables, terms, clock::now()))?;
        found.retain(|(_, id)| !handed.iter().any(|(_, other)| other == id));
        let Some(gravest) = found.iter().map(|(earlier, _)| *earlier).min() else {
            return Ok(None);
        };
        for (earlier, id) in found {
            if earlier == gravest && earlier != Earlier::Open {
                self.tell(scope, &id);
            }
        }
        Ok(Some(gravest))
    }
}

/// The untold payments on these terms, with their ids.
fn untold(tables: &Tables, terms: &Likeness, now: i64) -> Result<Vec<(Earlier, String)>> {
    let mut found = Vec::new();
    for payment in tables.all::<Payment>()? {
        if payment.attempt.is_last && terms.describe(&payment.movement) {
            let standing = standing(tables, &payment, now)?;
            found.extend(standing.map(|earlier| (earlier, payment.id)));
        }
    }
    for untold in tables.all::<Untold>()? {
        // The outbox drops a payment only once the activity has it.
        if terms.describe(&untold.movement) && tables.get::<Payment>(&untold.id)?.is_none() {
            found.push((Earlier::Landed, untold.id));
        }
    }
    Ok(found)
}

fn standing(tables: &Tables, payment: &Payment, now: i64) -> Result<Option<Earlier>> {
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
    // One that has failed, or was only simulated, holds no notes: `conflicts` looks after its proof.
    if payment.is_over() || (attempt.signed.is_none() && attempt.spends.is_empty()) {
        return Ok(None);
    }
    if now.saturating_sub(payment.time) < REPEAT_WINDOW_SECONDS {
        return Ok(Some(Earlier::Open));
    }
    Ok(is_untold.then_some(Earlier::Undecided))
}

/// Whether spending `notes` rules out every proof of the same payment that someone could still land.
pub fn conflicts(tables: &Tables, terms: &Likeness, notes: &[OwnNote]) -> Result<bool> {
    for payment in tables.all::<Payment>()? {
        let attempt = &payment.attempt;
        // One that holds its notes has been weighed by `standing`.
        let is_loose = attempt.deadline.is_some()
            && payment.status != Status::Confirmed
            && (payment.is_over() || attempt.spends.is_empty());
        if !is_loose || !attempt.is_last || !terms.describe(&payment.movement) {
            continue;
        }
        let is_ruled_out = attempt.proved.is_empty()
            || notes.iter().any(|note| attempt.proved.contains(&note.leaf))
            || attempt.has_lost_a_note(tables)?;
        if !is_ruled_out {
            return Ok(false);
        }
    }
    Ok(true)
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::money::SOL;
    use crate::outbox::payment::Attempt;
    use crate::outbox::records::save;
    use crate::store::Store;

    fn terms(amount: Option<u64>) -> Likeness {
        Likeness {
            kind: EntryKind::Withdraw,
            mint: Some(SOL),
            amount,
            address: Some("landlord".into()),
            got: None,
        }
    }

    /// A withdrawal of 100 at time 0, proved over the note at leaf 1.
    pub fn payment(status: Status, holds_its_note: bool, deadline: Option<u64>) -> Payment {
        Payment {
            id: "rent".into(),
            movement: Movement {
                kind: EntryKind::Withdraw,
                in_pool: true,
                mint: SOL,
                amount: 100,
                address: Some("landlord".into()),
                memo: None,
                got: None,
            },
            status,
            message: None,
            time: 0,
            attempt: Attempt {
                is_last: true,
                spends: if holds_its_note { vec![1] } else { vec![] },
                proved: vec![1],
                deadline,
                ..Attempt::default()
            },
        }
    }

    pub fn note(leaf: u32) -> OwnNote {
        OwnNote {
            leaf,
            amount: 500,
            mint: SOL,
            blinding: [0; 32],
            memo: [0; _],
            nullifier: [0; 32],
        }
    }

    pub fn in_store<T>(action: impl FnOnce(&Tables) -> Result<T>) -> T {
        let store = Store::in_memory();
        store.write(action).unwrap()
    }

    #[test]
    fn a_payment_bars_its_repeat_until_it_is_told_or_dead() {
        use Earlier::*;
        const HOUR: i64 = REPEAT_WINDOW_SECONDS;
        for (status, now, before_telling, after_telling) in [
            (Status::Pending, 0, Some(Open), Some(Open)),
            (Status::Unknown, HOUR - 1, Some(Open), Some(Open)),
            (Status::Unknown, HOUR, Some(Undecided), None),
            (Status::Confirmed, 0, Some(Landed), None),
            (Status::Confirmed, 1_000 * HOUR, Some(Landed), None),
            (Status::Expired, 0, None, None),
            (Status::Failed, 0, None, None),
        ] {
            let seen = in_store(|tables| {
                let look = || Ok(untold(tables, &terms(Some(100)), now)?.pop().map(|it| it.0));
                save(tables, &payment(Status::Pending, true, None))?;
                let payment = payment(status, true, None);
                save(tables, &payment)?;
                let before: Result<_> = look();
                tables.delete(&Untold::of(&payment))?;
                Ok((before?, look()?))
            });
            assert_eq!(seen, (before_telling, after_telling), "{status:?} {now}");
        }
    }

    #[test]
    fn a_landed_payment_is_remembered_after_the_outbox_has_dropped_it() {
        let counts = in_store(|tables| {
            let payment = payment(Status::Confirmed, true, None);
            save(tables, &payment)?;
            tables.delete(&payment)?;
            Ok([Some(100), None, Some(101)].map(|it| untold(tables, &terms(it), 0).unwrap().len()))
        });
        assert_eq!(counts, [1, 1, 0]);
    }

    #[test]
    fn while_a_proof_is_out_its_repeat_must_spend_one_of_the_same_notes() {
        for (status, deadline, is_unspent, spending, is_safe) in [
            (Status::Failed, Some(150), true, 1, true),
            (Status::Failed, Some(150), true, 2, false),
            (Status::Pending, Some(150), true, 2, false),
            (Status::Failed, Some(150), false, 2, true),
            (Status::Failed, None, true, 2, true),
        ] {
            let found = in_store(|tables| {
                save(tables, &payment(status, false, deadline))?;
                if is_unspent {
                    tables.put(&note(1))?;
                }
                conflicts(tables, &terms(Some(100)), &[note(spending)])
            });
            assert_eq!(found, is_safe, "{status:?} {deadline:?} {spending}");
        }
    }
}
