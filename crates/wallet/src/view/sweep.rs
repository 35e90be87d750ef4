//! Moving funds in from another key.

use serde::Serialize;
use specta::Type;

use super::payment::Fee;

/// All that a sweep will do and cost. It is executed by its `id`, once, like any payment.
#[derive(Clone, Debug, Serialize, Type)]
pub struct SweepProposal {
    pub id: String,
    /// The other key's address.
    pub from: String,
    /// This wallet's public address.
    pub to: String,
    /// What arrives, a transaction for each. SOL is last, and is the least that will be left of it.
    pub amounts: Vec<SweptAmount>,
    /// The fees, each an upper bound. The other key pays them.
    pub fees: Vec<Fee>,
    pub disclosure: String,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Type)]
pub struct SweptAmount {
    pub asset: String,
    pub amount: String,
}
