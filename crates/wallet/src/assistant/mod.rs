//! What an assistant can ask of the wallet: to read, and to pay within the user's limits.
//!
//! [`Call`] is the whole of it. No call changes a limit or returns a key, so a process that can only
//! make calls, as through the [`socket`], can do neither.

mod call;
mod chain;
mod job;
mod pay;
mod reply;
mod report;
#[cfg_attr(not(unix), path = "no_socket.rs")]
pub mod socket;

pub use self::call::{Call, MAX_CALL_BYTES, MAX_CALLS};
pub use self::chain::{Query, look_up, parse_address, parse_signature};
pub use self::pay::Order;
pub use self::reply::{inert, untrusted};
pub use crate::error::{AssistantError, MAX_ITEMS};
pub use crate::limits::configuration;
