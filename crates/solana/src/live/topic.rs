//! What can be watched, and what a watcher hears.

use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Signature;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
    Account(Pubkey),
    /// An owner's accounts under one token program, new ones included.
    Tokens {
        program: Pubkey,
        owner: Pubkey,
    },
    Signature(Signature),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Seen,
    /// A subscription began or broke, so there may have been one.
    Possible,
}
