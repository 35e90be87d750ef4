//! How a transaction ended.

use solana_sdk::signature::Signature;

use crate::transaction::Failure;

#[derive(Debug)]
pub enum Outcome {
    Confirmed,
    /// The transaction landed and failed: the fee was paid, and nothing else happened.
    Failed(Failure),
    /// The transaction did not land and never will.
    Expired,
    /// The transaction may have landed, or may yet.
    Unknown,
}

pub struct Ending {
    pub outcome: Outcome,
    /// The transaction that landed, which in a race may be any of them. If none did, the first.
    pub signature: Signature,
}
