//! [`Wallet`]: every public call, each handed to the job that does it.

mod chains;
mod payments;
mod proposals;
mod records;
mod swaps;
mod wallet;

pub use self::wallet::Wallet;
