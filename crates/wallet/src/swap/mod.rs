//! Swaps: agreeing on one, driving it, and showing it.

mod agree;
mod commands;
mod drive;
pub(crate) mod due;
mod job;
mod maker;
mod making;
mod market;
mod present;
mod records;
mod repeats;
mod rescue;
mod reserve;
mod review;
mod round;
mod salvage;
mod step;
mod story;
mod watch;

pub(crate) use self::agree::SwapPlan;
pub use self::job::Approval;
pub(crate) use self::job::Swaps;
pub use self::making::Commitment;
pub(crate) use self::reserve::{SwapReservations, watched_locks};
