//! Saving payments, and asking which are under way.

use serde::{Deserialize, Serialize};
use solana_sdk::pubkey::Pubkey;

use super::payment::Payment;
use crate::error::Result;
use crate::store::records::{Activity, Movement, OwnNote};
use crate::store::{Tables, record};

/// A payment that has landed or may land, and whose outcome the user has not been told.
#[derive(Serialize, Deserialize)]
pub(super) struct Untold {
    pub id: String,
    pub movement: Movement,
}

record!(Untold in "untold payments" by id);

impl Untold {
    pub fn of(payment: &Payment) -> Self {
        Self {
            id: payment.id.clone(),
            movement: payment.movement.clone(),
        }
    }
}

/// Saves a payment as it now stands. Until it is dead, its outcome counts as untold.
pub fn save(tables: &Tables, payment: &Payment) -> Result<()> {
    tables.put(payment)?;
    tables.use_mints(&payment.movement)?;
    if payment.is_dead() {
        tables.delete(&Untold::of(payment))
    } else if payment.attempt.place.is_last() {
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
pub fn open_payments(tables: &Tables) -> Result<Vec<Payment>> {
    let mut open = Vec::new();
    for payment in watched(tables)? {
        if !payment.is_over() && payment.attempt.landed(tables)?.is_none() {
            open.push(payment);
        }
    }
    Ok(open)
}

/// Payments that the activity does not show in full, whether or not they are over.
pub fn unlanded_payments(tables: &Tables) -> Result<Vec<Payment>> {
    let mut unlanded = Vec::new();
    for payment in tables.all::<Payment>()? {
        if !payment.attempt.place.is_last() || payment.attempt.landed(tables)?.is_none() {
            unlanded.push(payment);
        }
    }
    Ok(unlanded)
}

pub fn is_held(open: &[Payment], note: &OwnNote) -> bool {
    let mut attempts = open.iter().map(|payment| &payment.attempt);
    attempts.any(|it| it.holds_notes() && it.leaves().contains(&note.leaf))
}

pub fn spendable_notes(tables: &Tables, mint: &Pubkey) -> Result<Vec<OwnNote>> {
    let open = open_payments(tables)?;
    let mut notes = tables.all::<OwnNote>()?;
    notes.retain(|note| note.mint == *mint && !is_held(&open, note));
    Ok(notes)
}

/// Whether this activity has happened or has been tried.
pub fn is_known_activity(tables: &Tables, activity: &String) -> Result<bool> {
    let is_tried = tables
        .all::<Payment>()?
        .iter()
        .any(|payment| payment.attempt.activities.contains(activity));
    Ok(is_tried || tables.get::<Activity>(activity)?.is_some())
}

/// Payments that the chain may yet have something to say about. A spend that has failed is one
/// until its deadline, since its proof is out.
pub fn watched(tables: &Tables) -> Result<Vec<Payment>> {
    let mut payments = tables.all::<Payment>()?;
    payments.retain(|payment| !payment.is_dead() && !payment.awaits_history());
    Ok(payments)
}
