//! Bitcoin: the wallet's account, and the two ways of reading the chain.
//!
//! A [`Backend`] keeps a [`Ledger`] of the transactions that touch a set of scripts. Everything else
//! is worked out from that ledger. Where a back end is several servers, each is also a [`Witness`] to
//! a swap's lock.

mod account;
mod backend;
mod core;
mod electrum;
mod fault;
mod ledger;
mod outgoing;
pub mod settings;
#[cfg(test)]
mod testing;
mod tunnel;
mod witness;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use account::{Account, Balance, Book, Entry, PayError, Payee, Scheme};
pub use backend::{Backend, FALLBACK_RATE, connect};
pub use fault::{BackendError, Fault, Rejection};
pub use ledger::{Coin, Ledger, Place};
pub use outgoing::{Fate, Outgoing, fates};
pub use tunnel::{Tunnel, TunnelError};
pub use witness::{LockQuery, Sighting, Witness};

pub use crate::core::{ChainInfo, Node};

/// What these mutexes guard stays valid through a panic.
fn held<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
