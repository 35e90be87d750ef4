//! Payments on Solana that are under way. Each is saved before it is sent, and is seen through to
//! its end after any crash.

mod attempt;
mod job;
mod outcomes;
mod payment;
mod records;
mod repeat;
mod resume;
mod stored_attempt;
#[cfg(test)]
pub(crate) mod testing;

pub(crate) use self::attempt::{Attempt, Place, Proved};
pub(crate) use self::job::{Accounting, Outbox};
pub use self::outcomes::Outcomes;
pub(crate) use self::payment::{Payment, status_of};
pub(crate) use self::records::{
    drop_recorded, is_held, is_known_activity, open_payments, spendable_notes, unlanded_payments,
};
pub(crate) use self::repeat::{Earlier, Likeness, rules_out_earlier};
