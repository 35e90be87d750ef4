//! The wallet's copy of the shielded pool: its tree, and the notes in it that are the wallet's.

mod download;
mod receipt;
mod scan;
mod spool;
mod sync;

pub use self::receipt::check_receipt;
pub(crate) use self::receipt::receipt_for;
pub(crate) use self::sync::{PoolSync, PoolTip};
