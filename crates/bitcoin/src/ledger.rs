//! What the chain and the mempool hold for a set of scripts.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use bitcoin::consensus::serde::{Hex, With};
use bitcoin::{BlockHash, OutPoint, Script, ScriptBuf, Transaction, TxOut, Txid};
use serde::{Deserialize, Serialize};

#[derive(Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Ledger {
    /// The last block that was read.
    pub height: u32,
    /// The last few blocks that were read, to find where a reorg forks.
    pub(crate) recent: BTreeMap<u32, BlockHash>,
    pub(crate) reread_after: Option<u32>,
    pub(crate) transactions: BTreeMap<Txid, Seen>,
    /// Outputs whose transactions are in blocks that a pruned node no longer has, and their heights.
    pub(crate) bare: BTreeMap<OutPoint, (TxOut, u32)>,
    /// Outputs that were spent in blocks that were never read, so that by what is not known.
    pub(crate) gone: BTreeSet<OutPoint>,
}

#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Seen {
    #[serde(with = "With::<Hex>")]
    pub transaction: Transaction,
    pub place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Place {
    Mempool,
    Block {
        height: u32,
        hash: BlockHash,
        time: u32,
    },
}

impl Place {
    pub fn height(&self) -> Option<u32> {
        match self {
            Self::Mempool => None,
            Self::Block { height, .. } => Some(*height),
        }
    }
}

/// An output, and what spends it.
pub struct Coin<'a> {
    pub outpoint: OutPoint,
    pub output: &'a TxOut,
    pub confirmations: u32,
    /// The spending transaction, and its confirmations.
    pub spend: Option<(&'a Transaction, u32)>,
    /// It was spent in a block that was never read.
    pub is_gone: bool,
}

impl Ledger {
    /// Every output paid to `script`, deepest first.
    pub fn coins(&self, script: &Script) -> Vec<Coin<'_>> {
        let coin = |(outpoint, output, height)| Coin {
            outpoint,
            output,
            is_gone: self.gone.contains(&outpoint),
            confirmations: self.depth(height),
            spend: self
                .spender(&outpoint)
                .map(|seen| (&seen.transaction, self.depth(seen.place.height()))),
        };
        let mut coins: Vec<_> = self
            .outputs()
            .filter(|(_, output, _)| output.script_pubkey == *script)
            .map(coin)
            .collect();
        coins.sort_by_key(|coin| std::cmp::Reverse(coin.confirmations));
        coins
    }

    /// `None` if the transaction is not in the ledger.
    pub fn confirmations(&self, txid: &Txid) -> Option<u32> {
        self.transactions
            .get(txid)
            .map(|seen| self.depth(seen.place.height()))
    }

    /// Makes the next sync read the blocks after `height` again, for a script that is new to it.
    pub fn reread_after(&mut self, height: u32) {
        self.reread_after = Some(self.reread_after.map_or(height, |other| other.min(height)));
    }

    pub(crate) fn depth(&self, height: Option<u32>) -> u32 {
        height.map_or(0, |height| {
            self.height.saturating_add(1).saturating_sub(height)
        })
    }

    pub(crate) fn outputs(&self) -> impl Iterator<Item = (OutPoint, &TxOut, Option<u32>)> {
        let whole = self.transactions.iter().flat_map(|(&txid, seen)| {
            let outputs = (0..).zip(&seen.transaction.output);
            outputs
                .map(move |(vout, output)| (OutPoint { txid, vout }, output, seen.place.height()))
        });
        let bare = self
            .bare
            .iter()
            .filter(|(outpoint, _)| !self.transactions.contains_key(&outpoint.txid));
        whole.chain(bare.map(|(&outpoint, (output, height))| (outpoint, output, Some(*height))))
    }

    pub(crate) fn outpoints_of(&self, scripts: &HashSet<ScriptBuf>) -> HashSet<OutPoint> {
        let ours = self
            .outputs()
            .filter(|(_, output, _)| scripts.contains(&output.script_pubkey));
        ours.map(|(outpoint, ..)| outpoint).collect()
    }

    pub(crate) fn spender(&self, outpoint: &OutPoint) -> Option<&Seen> {
        let spends = |seen: &&Seen| {
            seen.transaction
                .input
                .iter()
                .any(|input| input.previous_output == *outpoint)
        };
        self.transactions
            .values()
            .filter(spends)
            .max_by_key(|seen| seen.place.height())
    }

    pub(crate) fn insert(&mut self, transaction: Transaction, place: Place) {
        self.transactions
            .insert(transaction.compute_txid(), Seen { transaction, place });
    }

    /// The mempool is read a moment apart from the blocks, so it may hold what a block has replaced.
    pub(crate) fn drop_displaced(&mut self) {
        let inputs = |seen: &Seen| {
            seen.transaction
                .input
                .iter()
                .map(|input| input.previous_output)
                .collect::<Vec<_>>()
        };
        let confirmed = self
            .transactions
            .values()
            .filter(|seen| seen.place != Place::Mempool);
        let spent: HashSet<OutPoint> = confirmed.flat_map(inputs).collect();
        self.transactions.retain(|_, seen| {
            seen.place != Place::Mempool || !inputs(seen).iter().any(|input| spent.contains(input))
        });
    }
}
