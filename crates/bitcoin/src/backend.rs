//! The questions that a wallet asks of the Bitcoin network.

use std::collections::HashSet;
use std::sync::Arc;

use async_trait::async_trait;
use bitcoin::{FeeRate, ScriptBuf, Transaction, Txid};

use crate::fault::BackendError;
use crate::ledger::Ledger;
use crate::witness::Witness;

/// An estimate beyond this is a fault or a lie.
const MAX_SAT_PER_VB: f64 = 1_000.0;
/// The fee rate on a chain with too few transactions to estimate from.
pub const FALLBACK_RATE: FeeRate = FeeRate::from_sat_per_kwu(500);

/// Every call can fail, and a failure says nothing about the chain.
#[async_trait]
pub trait Backend: Send + Sync {
    /// How many unused addresses are worth watching.
    fn gap(&self) -> u32;

    /// How many unused addresses the next sync of `ledger` needs. It is more than [`Backend::gap`]
    /// if that sync will not see addresses that were used and emptied.
    async fn next_gap(&self, _ledger: &Ledger) -> Result<u32, BackendError> {
        Ok(self.gap())
    }

    /// Brings `ledger` towards the tip, and says whether it got there. After an error the ledger
    /// is half changed and must be thrown away.
    async fn sync(
        &self,
        ledger: &mut Ledger,
        scripts: &HashSet<ScriptBuf>,
    ) -> Result<bool, BackendError>;

    /// The rate that should confirm within this many blocks.
    async fn fee_rate(&self, blocks: u16) -> Result<FeeRate, BackendError>;

    /// Succeeds if the network has the transaction, whether or not it had it before.
    async fn broadcast(&self, transaction: &Transaction) -> Result<(), BackendError>;

    /// Gives the transaction to every source at once, and returns each one's reply.
    async fn broadcast_to_each(&self, transaction: &Transaction) -> Vec<Result<(), BackendError>> {
        vec![self.broadcast(transaction).await]
    }

    /// Checks that a transaction at `height` really is `depth` blocks deep. A node of the user's own
    /// has done so already.
    async fn prove_depth(
        &self,
        _txid: Txid,
        _height: u32,
        _depth: u32,
    ) -> Result<(), BackendError> {
        Ok(())
    }

    /// The sources that can be asked about one lock. With none, a lock's script has to be synced
    /// with the wallet's own.
    fn witnesses(&self) -> Vec<Arc<dyn Witness>> {
        Vec::new()
    }

    /// What was wrong with any source in the last sync that succeeded, each as a clause.
    fn troubles(&self) -> Vec<String> {
        Vec::new()
    }
}

/// The rate for an estimate in BTC per 1,000 virtual bytes, which is how both back ends give it.
pub(crate) fn rate_from(btc_per_kvb: f64) -> Option<FeeRate> {
    let sat_per_vb = (btc_per_kvb * 1e5).clamp(1.0, MAX_SAT_PER_VB);
    (btc_per_kvb > 0.0).then(|| FeeRate::from_sat_per_kwu((sat_per_vb * 250.0).round() as u64))
}
