//! Payments on Solana that are under way. Each is saved before it is sent, and is seen through to
//! its end after any crash.

mod job;
mod outcomes;
mod payment;
mod records;
mod repeat;
mod resume;

pub(crate) use self::job::{Accounting, Outbox};
pub use self::outcomes::Outcomes;
pub(crate) use self::payment::{Attempt, Payment};
pub(crate) use self::records::{
    drop_recorded, is_held, is_known_activity, open_payments, spendable_notes, unlanded_payments,
};
pub(crate) use self::repeat::{Earlier, Likeness, conflicts};
