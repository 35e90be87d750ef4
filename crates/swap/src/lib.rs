//! An atomic swap of BTC for SOL: its terms, its Bitcoin script, and the rules that each side follows.
//! Nothing here does I/O.
//!
//! 1. The BTC seller, who holds a secret, locks BTC under its hash.
//! 2. The SOL seller funds an escrow under the same hash, with an earlier deadline.
//! 3. The BTC seller claims the SOL, which publishes the secret.
//! 4. The SOL seller claims the BTC with it.

pub mod decide;
pub mod evidence;
pub mod keys;
pub mod message;
pub mod script;
#[cfg(test)]
mod simulation;
pub mod terms;
pub mod timing;

pub use terms::{Offer, Party, Side, Terms};
