//! Trading tokens through Jupiter, whose API is trusted with nothing but the price.
//!
//! Its reply is held against the request (`check`). Only its swap instruction is kept, inside a
//! transaction of the wallet's own making, which fails on chain if it leaves the wallet with less
//! than was agreed (`frame`). That is simulated before the review, and again before it is signed
//! (`rehearse`).

mod api;
mod check;
mod execute;
mod frame;
mod funds;
mod job;
mod percent;
mod propose;
mod rehearse;
mod route_size;
mod scan;
mod setup;
mod token;
mod venue_rent;

pub use self::check::check_jupiter_reply;
pub(crate) use self::job::{TradePlan, Trader};
pub(crate) use self::setup::SavedSetup;
