//! One round of one swap.
//!
//! Every source on both chains is asked at once. As each answer comes in, the rules are run again and
//! their memory is saved. Each chain then acts for itself, so that neither waits for the other.

mod bump;
mod conclude;
mod doubts;
mod escrow;
mod history;
mod lock;
mod read_bitcoin;
mod read_solana;
mod redeem;
mod run;
pub(super) mod shared;
pub(super) mod state;
