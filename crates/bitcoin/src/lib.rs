//! Bitcoin: the wallet's account, and the two ways of reading the chain.
//!
//! A [`Backend`] keeps a [`Ledger`] of the transactions that touch a set of scripts. Everything else
//! is worked out from that ledger. Where a back end is several servers, each is also a [`Witness`] to
//! a swap's lock.

mod account;
mod backend;
mod connect;
mod core;
mod electrum;
mod fault;
mod ledger;
mod mutex;
mod outgoing;
mod scheme;
pub mod settings;
#[cfg(test)]
mod testing;
mod tunnel;
mod witness;

pub use crate::core::{ChainInfo, Node};
pub use account::{Account, Balance, Book, Entry, PayError, Payee};
pub use backend::{Backend, FALLBACK_RATE};
pub use connect::connect;
pub use fault::{BackendError, Fault, Rejection};
pub use ledger::{Coin, Ledger, Place};
pub use outgoing::{Outgoing, OutgoingStatus, statuses};
pub use scheme::Scheme;
pub use tunnel::{Tunnel, TunnelError};
pub use witness::{LockQuery, Sighting, Witness};

/// Former names.
pub use outgoing::{OutgoingStatus as Fate, statuses as fates};
