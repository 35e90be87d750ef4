//! What assistants may spend, and what they have spent.

mod configuration;
mod grant;
mod ledger;

pub use self::configuration::configuration;
pub(crate) use self::grant::{Limits, refuse_bitcoin};
pub(crate) use self::ledger::{Asked, Charge, Charges, Ledger, Standing, assistants_history_ids};
