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
use crate::backend::{Backend, BackendError, FALLBACK_RATE, Fault, means_already_known, rate_from};
use crate::ledger::Ledger;

pub struct Core {
    node: Node,
    chain: Network,
    mempool: Mutex<Mempool>,
}

impl Core {
    pub fn new(node: Node, chain: Network) -> Self {
        Self {
            node,
            chain,
            mempool: Mutex::default(),
        }
    }

    async fn usable_tip(&self) -> Result<ChainInfo, BackendError> {
        let info = self.node.info().await?;
        if Network::from_core_arg(&info.chain).ok() != Some(self.chain) {
            return Err(self.node.error(Fault::WrongChain));
        }
        info.is_synced()
            .then_some(info)
            .ok_or_else(|| self.node.error(Fault::Behind))
    }
}

#[async_trait]
impl Backend for Core {
    /// Matching is local, so more scripts cost the node nothing.
    fn gap(&self) -> u32 {
        200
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
        let estimate: Value = self.node.call("estimatesmartfee", json!([blocks])).await?;
        let mempool: Value = self.node.call("getmempoolinfo", json!([])).await?;
        let rate = |value: &Value| value.as_f64().and_then(rate_from);
        Ok(rate(&estimate["feerate"])
            .unwrap_or(FALLBACK_RATE)
            .max(rate(&mempool["mempoolminfee"]).unwrap_or(FeeRate::ZERO)))
    }

    async fn broadcast(&self, transaction: &Transaction) -> Result<(), BackendError> {
        self.node.reach().await?;
        match self
            .node
            .call::<Value>("sendrawtransaction", json!([serialize_hex(transaction)]))
            .await
        {
            Err(BackendError {
                fault: Fault::Refused { message, .. },
                ..
            }) if means_already_known(&message) => Ok(()),
            sent => sent.map(drop),
        }
    }
}
