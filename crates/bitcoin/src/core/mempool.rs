//! A compact index of the node's mempool, so that each transaction is fetched once.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};
use std::time::{Duration, Instant};

use bitcoin::consensus::encode::deserialize_hex;
use bitcoin::{ScriptBuf, Transaction, Txid};
use serde_json::json;

use super::node::Node;
use crate::fault::{BackendError, Fault};
use crate::ledger::{Ledger, Place};

/// A full mempool takes several polls to index. Nothing waits on it: locks count only once they
/// confirm, and the wallet knows its own transactions.
const FETCHED_PER_POLL: usize = 5_000;
const BATCH: usize = 500;
/// Core can only list its whole mempool, at 67 bytes an id. Resting this long for each id holds the
/// lists to 2.5 GB a day, however large the mempool is.
const REST_PER_ID: Duration = Duration::from_micros(2_300);

#[derive(Default)]
pub struct Mempool {
    /// What the last list had, and what this process has broadcast since.
    present: HashSet<Txid>,
    /// The transactions in `present` that have not been fetched.
    backlog: Vec<Txid>,
    next_list: Option<Instant>,
    /// Hashes of the scripts that each pays and of the outputs that it spends.
    marks: HashMap<Txid, Vec<u64>>,
    hasher: RandomState,
}

impl Mempool {
    pub async fn refresh(&mut self, node: &Node) -> Result<(), BackendError> {
        if self.next_list.is_none_or(|due| due <= Instant::now()) {
            let asked_at = Instant::now();
            self.present = node.call("getrawmempool", json!([])).await?;
            self.next_list = Some(asked_at + REST_PER_ID.mul_f64(self.present.len() as f64));
            self.marks.retain(|txid, _| self.present.contains(txid));
            let unmarked = self
                .present
                .iter()
                .filter(|txid| !self.marks.contains_key(*txid));
            self.backlog = unmarked.copied().collect();
        }
        let kept = self.backlog.len().saturating_sub(FETCHED_PER_POLL);
        for batch in self.backlog.split_off(kept).chunks(BATCH) {
            for transaction in fetch(node, batch).await? {
                self.add(&transaction);
            }
        }
        Ok(())
    }

    pub fn add(&mut self, transaction: &Transaction) {
        let pays =
            (transaction.output.iter()).map(|output| self.hasher.hash_one(&output.script_pubkey));
        let spends =
            (transaction.input.iter()).map(|input| self.hasher.hash_one(input.previous_output));
        let txid = transaction.compute_txid();
        self.marks.insert(txid, pays.chain(spends).collect());
        self.present.insert(txid);
    }

    /// Makes the ledger's unconfirmed transactions those of the mempool.
    pub async fn apply(
        &mut self,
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
            let fetched = fetch(node, &new).await?;
            // One that has gone since the last list is not asked for again.
            for txid in &new {
                self.marks.remove(txid);
            }
            for transaction in fetched {
                self.add(&transaction);
                ledger.drop_rivals_of(&transaction);
                ledger.insert(transaction, Place::Mempool);
            }
        }
    }
}

/// Fetches the transactions among `txids` that the node still has.
async fn fetch(node: &Node, txids: &[Txid]) -> Result<Vec<Transaction>, BackendError> {
    let raw: Vec<Option<String>> = node
        .batch("getrawtransaction", txids.iter().map(|txid| json!([txid])))
        .await?;
    raw.iter()
        .flatten()
        .map(|hex| deserialize_hex(hex).map_err(|_| node.error(Fault::Garbled)))
        .collect()
}
