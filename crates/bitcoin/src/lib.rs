//! Bitcoin: the wallet's account, and the two ways of reading the chain.
//!
//! A [`Backend`] keeps a [`Ledger`] of the transactions that touch a set of scripts. Everything else
//! is worked out from that ledger, for the wallet's own coins and for a swap's lock alike.

mod account;
mod backend;
mod core;
mod electrum;
mod ledger;
mod outgoing;
pub mod settings;
mod tunnel;

pub use account::{Account, Balance, Book, Entry, PayError, Payee};
pub use backend::{Backend, BackendError, Fault, connect};
pub use ledger::{Coin, Ledger, Place};
pub use outgoing::{Fate, Outgoing};
pub use tunnel::{Tunnel, TunnelError};

pub use crate::core::{ChainInfo, Node};
