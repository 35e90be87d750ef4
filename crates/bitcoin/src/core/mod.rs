//! Bitcoin Core as a back end. It reads blocks and the mempool, so the node may be pruned and needs
//! no wallet and no transaction index.

mod blocks;
mod mempool;
mod node;

use std::collections::HashSet;

use async_trait::async_trait;
use bitcoin::consensus::encode::serialize_hex;
use bitcoin::{FeeRate, Network, ScriptBuf, Transaction};
use serde_json::{Value, json};
use tokio::sync::Mutex;

use self::mempool::Mempool;
pub use self::node::{ChainInfo, Node};
use crate::backend::{Backend, FALLBACK_RATE, rate_from};
use crate::fault::{BackendError, Fault, Rejection};
use crate::ledger::Ledger;
use crate::mutex::held;

/// The UTXO set does not show addresses that were used and emptied, so a scan of it looks this far
/// past the last coin that it finds.
const UTXO_SET_GAP: u32 = 10_000;
/// How many blocks stand in for an estimate, on a node that makes none.
const SAMPLED_BLOCKS: u32 = 3;

pub struct Core {
    node: Node,
    chain: Network,
    mempool: Mutex<Mempool>,
    /// What the node has taken since the last sync. A broadcast never waits for the index.
    sent: std::sync::Mutex<Vec<Transaction>>,
}

impl Core {
    pub fn new(node: Node, chain: Network) -> Self {
        Self {
            node,
            chain,
            mempool: Mutex::default(),
            sent: Default::default(),
        }
    }

    async fn usable_tip(&self) -> Result<ChainInfo, BackendError> {
        let info = self.node.info().await?;
        if Network::from_core_arg(&info.chain).ok() != Some(self.chain) {
            return Err(self.node.error(Fault::WrongChain));
        }
        if !info.is_synced() {
            return Err(self.node.error(Fault::Behind));
        }
        Ok(info)
    }

    /// The median rate of the last few blocks, each taken at its own median.
    async fn recent_rate(&self) -> Result<Option<FeeRate>, BackendError> {
        let tip = self.node.info().await?.blocks;
        let heights = tip.saturating_sub(SAMPLED_BLOCKS - 1)..=tip;
        let params = heights.map(|height| json!([height, ["feerate_percentiles"]]));
        let blocks: Vec<Option<Value>> = self.node.batch("getblockstats", params).await?;
        let median = |block: &Value| rate_from(block["feerate_percentiles"][2].as_f64()? / 1e5);
        let mut rates: Vec<FeeRate> = blocks.iter().flatten().filter_map(median).collect();
        rates.sort();
        Ok(rates.get(rates.len() / 2).copied())
    }
}

#[async_trait]
impl Backend for Core {
    /// Matching is local, so more scripts cost the node nothing.
    fn gap(&self) -> u32 {
        200
    }

    async fn next_gap(&self, ledger: &Ledger) -> Result<u32, BackendError> {
        self.node.reach().await?;
        let tip = self.usable_tip().await?;
        Ok(if blocks::needs_utxo_set(&self.node, &tip, ledger).await? {
            UTXO_SET_GAP
        } else {
            self.gap()
        })
    }

    async fn sync(
        &self,
        ledger: &mut Ledger,
        scripts: &HashSet<ScriptBuf>,
    ) -> Result<bool, BackendError> {
        self.node.reach().await?;
        // The mempool first: a transaction that is mined between the two reads is then seen twice,
        // rather than not at all.
        let mut mempool = self.mempool.lock().await;
        for transaction in std::mem::take(&mut *held(&self.sent)) {
            mempool.add(&transaction);
        }
        mempool.refresh(&self.node).await?;
        let tip = self.usable_tip().await?;
        if !blocks::read(&self.node, &tip, ledger, scripts).await? {
            return Ok(false);
        }
        mempool.apply(&self.node, ledger, scripts).await?;
        Ok(true)
    }

    async fn fee_rate(&self, blocks: u16) -> Result<FeeRate, BackendError> {
        self.node.reach().await?;
        let rate = |value: &Value| value.as_f64().and_then(rate_from);
        let estimate = match self
            .node
            .call::<Value>("estimatesmartfee", json!([blocks]))
            .await
        {
            Ok(estimate) => match rate(&estimate["feerate"]) {
                // A node has no estimate in its first hours, and on regtest it never has.
                None if self.chain != Network::Regtest => self.recent_rate().await?,
                estimate => estimate,
            },
            // With -blocksonly it makes none.
            Err(BackendError {
                fault: Fault::Refused { .. },
                ..
            }) => self.recent_rate().await?,
            Err(error) => return Err(error),
        };
        let mempool: Value = self.node.call("getmempoolinfo", json!([])).await?;
        let floor = rate(&mempool["mempoolminfee"]).unwrap_or(FeeRate::ZERO);
        Ok(estimate.unwrap_or(FALLBACK_RATE).max(floor))
    }

    async fn broadcast(&self, transaction: &Transaction) -> Result<(), BackendError> {
        self.node.reach().await?;
        let params = json!([serialize_hex(transaction)]);
        match self.node.call::<Value>("sendrawtransaction", params).await {
            Err(error) if error.fault.rejection() == Some(Rejection::AlreadyKnown) => Ok(()),
            Err(error) => Err(error),
            Ok(_) => {
                let mut sent = held(&self.sent);
                if !sent.contains(transaction) {
                    sent.push(transaction.clone());
                }
                Ok(())
            }
        }
    }
}
