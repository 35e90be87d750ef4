//! The wallet's Bitcoin: its ledger, and the transactions that it has signed.

mod cancel;
mod history;
mod records;
mod retry;
mod stored;
mod sync;
mod tools;
mod wallet;

pub(crate) use self::records::{BitcoinPayment, Purpose};
pub(crate) use self::stored::Stored;
pub(crate) use self::sync::{LEAST_COIN, catching_up};
pub use self::tools::{NodeTools, Watch};
pub(crate) use self::wallet::{BitcoinCache, BitcoinTurn, BitcoinWallet, target_blocks};
