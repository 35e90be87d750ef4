//! A compact index of the node's mempool, so that each transaction is fetched once.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};

use bitcoin::consensus::encode::deserialize_hex;
use bitcoin::{ScriptBuf, Transaction, Txid};
use serde_json::json;

use super::node::Node;
use crate::backend::{BackendError, Fault};
use crate::ledger::{Ledger, Place};

/// A full mempool takes several polls to index. Nothing waits on it: locks count only once they
/// confirm, and the wallet knows its own transactions.
const FETCHED_PER_POLL: usize = 5_000;
const BATCH: usize = 500;

#[derive(Default)]
pub struct Mempool {
    present: HashSet<Txid>,
    /// Hashes of the scripts that each pays and of the outputs that it spends.
    marks: HashMap<Txid, Vec<u64>>,
    hasher: RandomState,
}

impl Mempool {
    pub async fn refresh(&mut self, node: &Node) -> Result<(), BackendError> {
        self.present = node.call("getrawmempool", json!([])).await?;
        self.marks.retain(|txid, _| self.present.contains(txid));
        let new: Vec<Txid> = self
            .present
            .iter()
            .filter(|txid| !self.marks.contains_key(*txid))
            .take(FETCHED_PER_POLL)
            .copied()
            .collect();
        for batch in new.chunks(BATCH) {
            for transaction in fetch(node, batch).await? {
                let pays = transaction
                    .output
                    .iter()
                    .map(|output| self.hasher.hash_one(&output.script_pubkey));
                let spends = transaction
                    .input
                    .iter()
                    .map(|input| self.hasher.hash_one(input.previous_output));
                self.marks
                    .insert(transaction.compute_txid(), pays.chain(spends).collect());
            }
        }
        Ok(())
    }

    /// Makes the ledger's unconfirmed transactions those of the mempool.
    pub async fn apply(
        &self,
        node: &Node,
        ledger: &mut Ledger,
        scripts: &HashSet<ScriptBuf>,
    ) -> Result<(), BackendError> {
        ledger
            .transactions
            .retain(|txid, seen| seen.place != Place::Mempool || self.present.contains(txid));
        let mut asked = HashSet::new();
        // Again for each link of a chain, since a transaction may spend one that was just found.
        loop {
            let outpoints = ledger
                .outpoints_of(scripts)
                .into_iter()
                .map(|outpoint| self.hasher.hash_one(outpoint));
            let wanted: HashSet<u64> = scripts
                .iter()
                .map(|script| self.hasher.hash_one(script))
                .chain(outpoints)
                .collect();
            let matches = self
                .marks
                .iter()
                .filter(|(_, marks)| marks.iter().any(|mark| wanted.contains(mark)));
            let new: Vec<Txid> = matches
                .map(|(txid, _)| *txid)
                .filter(|txid| !ledger.transactions.contains_key(txid) && asked.insert(*txid))
                .collect();
            if new.is_empty() {
                ledger.drop_displaced();
                return Ok(());
            }
            fetch(node, &new)
                .await?
                .into_iter()
                .for_each(|transaction| ledger.insert(transaction, Place::Mempool));
        }
    }
}

/// Those that are still there.
async fn fetch(node: &Node, txids: &[Txid]) -> Result<Vec<Transaction>, BackendError> {
    let raw: Vec<Option<String>> = node
        .batch("getrawtransaction", txids.iter().map(|txid| json!([txid])))
        .await?;
    raw.iter()
        .flatten()
        .map(|hex| deserialize_hex(hex).map_err(|_| node.error(Fault::Garbled)))
        .collect()
}
