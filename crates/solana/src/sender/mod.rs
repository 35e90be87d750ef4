//! Lands a transaction once.
//!
//! [`Sender::quote`] says what it will cost, and [`Sender::prepare`] simulates and signs within
//! that. The caller stores the result, and [`Sender::land`] then sends those same bytes until the
//! chain decides. Only [`Outcome::Expired`] makes it safe to sign again.

mod bid;
mod broadcast;
mod client;
mod config;
mod ending;
mod error;
mod finding;
mod order;
mod outcome;
mod prepare;
mod signed;

pub use self::bid::{Bid, Bids};
pub use self::client::{Sender, UNTIL_DECIDED};
pub use self::config::Config;
pub use self::ending::{Ending, Outcome};
pub use self::error::{MAX_TRANSACTION_BYTES, PrepareError};
pub use self::order::{Order, budgeted, serialize};
pub use self::signed::Signed;
