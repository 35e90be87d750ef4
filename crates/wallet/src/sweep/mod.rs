//! Moving all that another Solana key holds to the public address.
//!
//! The key pays its own fees, and is never saved. Each transaction goes through the outbox as a
//! payment of its own, and after an interruption another sweep moves what is left.

mod execute;
mod job;
mod propose;

pub(crate) use self::job::{SweepPlan, Sweeper};
