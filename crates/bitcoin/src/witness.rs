//! Asking one source about one swap's lock, apart from the wallet's own sync.

use std::collections::HashSet;

use async_trait::async_trait;
use bitcoin::{Amount, ScriptBuf, Transaction, Txid};

use crate::fault::{BackendError, Fault};
use crate::ledger::Ledger;

pub struct LockQuery {
    pub script: ScriptBuf,
    /// What the swap is for.
    pub amount: Amount,
    /// Coins under this are of no interest.
    pub least: Amount,
    /// Transactions that are known to pay or spend the lock.
    pub known: HashSet<Txid>,
    /// Scripts of the wallet's own whose histories list `known` too, should the lock's be refused.
    pub beside: Vec<ScriptBuf>,
    /// Whether the lock may have been paid and spent with the wallet seeing neither.
    pub may_be_spent: bool,
}

/// What one source shows of a lock.
pub struct Sighting {
    /// The lock's transactions. Only those that the source has proved are in a block here.
    pub ledger: Ledger,
    /// What the source would not say, or could not prove.
    pub shortfall: Option<Fault>,
}

#[async_trait]
pub trait Witness: Send + Sync {
    /// The source's name, such as "the Electrum server host:50002".
    fn name(&self) -> String;

    async fn sight(&self, query: &LockQuery) -> Result<Sighting, BackendError>;
}

impl LockQuery {
    pub(crate) fn is_paid_by(&self, transaction: &Transaction) -> bool {
        self.payments(transaction).any(|value| value >= self.least)
    }

    pub(crate) fn is_lock(&self, transaction: &Transaction) -> bool {
        self.payments(transaction).any(|value| value == self.amount)
    }

    fn payments(&self, transaction: &Transaction) -> impl Iterator<Item = Amount> {
        let outputs = transaction.output.iter();
        let paid = outputs.filter(|output| output.script_pubkey == self.script);
        paid.map(|output| output.value)
    }
}
