//! The outbox, as the jobs that pay use it.

use std::sync::{Mutex, MutexGuard, PoisonError};

use gloam_solana::sender::Signed;

use super::attempt::Attempt;
use super::outcomes::Outcomes;
use super::payment::Payment;
use super::records::save;
use crate::context::{Connection, Context};
use crate::error::Result;
use crate::pool::PoolSync;
use crate::store::Tables;
use crate::store::records::Movement;
use crate::system::Time;

/// Keeps count of payments for someone else, in the same writes that save them.
pub trait Accounting: Sync {
    fn saved(&self, tables: &Tables, payment: &Payment) -> Result<()>;
    /// Called when a payment that was in doubt is found to have landed.
    fn landed_late(&self, tables: &Tables, payment: &Payment, now: Time) -> Result<()>;
}

/// Saves payments, and finishes those that were interrupted.
#[derive(Clone, Copy)]
pub struct Outbox<'a> {
    pub context: &'a Context,
    pub pool: PoolSync<'a>,
    pub accounting: &'a dyn Accounting,
    /// The outcomes still to be shown, if the front end says when it has shown one.
    pub deferred: &'a Mutex<Option<Outcomes>>,
}

impl Outbox<'_> {
    /// Saves a payment as it now stands. It must be saved before it is sent.
    pub fn save(&self, solana: &Connection, payment: &Payment) -> Result<()> {
        solana.store.write(|tables| self.save_in(tables, payment))
    }

    /// Saves a public payment that is this one transaction.
    pub fn save_transfer(
        &self,
        solana: &Connection,
        id: String,
        movement: Movement,
        signed: &Signed,
    ) -> Result<Payment> {
        let attempt = Attempt::transfer(signed, &movement.mint);
        let payment = Payment::pending(id, movement, attempt, self.context.now());
        self.save(solana, &payment)?;
        Ok(payment)
    }

    pub(super) fn save_in(&self, tables: &Tables, payment: &Payment) -> Result<()> {
        self.accounting.saved(tables, payment)?;
        save(tables, payment)
    }

    /// Saves how a payment ended. The outcome stands even if that fails, since the saved attempt
    /// lets any sync find it.
    pub fn save_ending(&self, solana: &Connection, payment: &Payment) {
        let _ = self.save(solana, payment);
    }

    pub(super) fn deferred(&self) -> MutexGuard<'_, Option<Outcomes>> {
        self.deferred.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
