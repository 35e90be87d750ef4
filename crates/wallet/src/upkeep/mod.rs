//! The upkeep of the public address's accounts: lookup tables, the nonce account and token accounts.

mod closing;
mod job;
mod sending;

pub(crate) use self::closing::ClosingPlan;
pub(crate) use self::job::Upkeeper;
pub use self::sending::Upkeep;
