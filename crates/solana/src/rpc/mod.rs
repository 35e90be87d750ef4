//! JSON-RPC over several endpoints: one that fails, lags or is on another chain is passed over.

mod accounts;
mod client;
mod endpoint;
mod fault;
mod inspect;
mod leaders;
mod listing;
mod methods;
mod node;
mod pace;
mod prices;
mod rehearsal;
mod search;

pub use client::{Chain, Rpc, RpcError};
pub(crate) use endpoint::scrub;
pub use endpoint::without_secrets;
pub use fault::Fault;
pub use inspect::{Epoch, Inspected};
pub use methods::*;
pub use rehearsal::Rehearsal;
