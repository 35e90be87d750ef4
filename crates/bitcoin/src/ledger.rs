//! What the chain and the mempool hold for a set of scripts.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use bitcoin::consensus::serde::{Hex, With};
use bitcoin::{Amount, BlockHash, OutPoint, Script, ScriptBuf, Transaction, TxOut, Txid};
use serde::{Deserialize, Serialize};

use crate::scheme::Scheme;

/// A transaction this deep is taken to be there for good.
pub(crate) const SETTLED_DEPTH: u32 = 6;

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
    /// The phrase's accounts that are watched, and how many scripts of each keychain are used.
    pub(crate) accounts: BTreeMap<Scheme, [u32; 2]>,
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
    /// Whether the coin was spent in a block that was never read.
    pub is_gone: bool,
}

impl Ledger {
    /// Every output paid to `script`, deepest first.
    pub fn coins(&self, script: &Script) -> Vec<Coin<'_>> {
        let spenders = self.spenders();
        let coin = |(outpoint, output, height)| Coin {
            outpoint,
            output,
            is_gone: self.gone.contains(&outpoint),
            confirmations: self.depth(height),
            spend: spenders
                .get(&outpoint)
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

    /// The last few blocks that were read, by height.
    pub fn recent_blocks(&self) -> &BTreeMap<u32, BlockHash> {
        &self.recent
    }

    pub fn output(&self, outpoint: &OutPoint) -> Option<&TxOut> {
        match self.transactions.get(&outpoint.txid) {
            Some(seen) => seen.transaction.output.get(outpoint.vout as usize),
            None => self.bare.get(outpoint).map(|(output, _)| output),
        }
    }

    /// Forgets the mined transactions that pay `locks` less than `least`, and do nothing else to `watched`.
    pub fn forget_dust(
        &mut self,
        locks: &BTreeSet<ScriptBuf>,
        least: Amount,
        watched: &HashSet<ScriptBuf>,
    ) {
        let is_dust =
            |output: &TxOut| output.value < least && locks.contains(&output.script_pubkey);
        let matters = |output: &TxOut| watched.contains(&output.script_pubkey) && !is_dust(output);
        let dust = self.entries().filter(|(_, transaction, place)| {
            *place != Place::Mempool
                && transaction.output.iter().any(is_dust)
                && !self.touched(transaction).any(matters)
        });
        let dust: Vec<Txid> = dust.map(|(txid, ..)| *txid).collect();
        for txid in dust {
            self.transactions.remove(&txid);
        }
    }

    /// The transaction that spends an output, and its confirmations. The output need not be known.
    pub fn spend_of(&self, outpoint: &OutPoint) -> Option<(&Transaction, u32)> {
        let seen = self.spenders().remove(outpoint)?;
        Some((&seen.transaction, self.depth(seen.place.height())))
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = (&Txid, &Transaction, Place)> {
        (self.transactions.iter()).map(|(txid, seen)| (txid, &seen.transaction, seen.place))
    }

    /// Whether a transaction pays one of `scripts`, or spends a known coin of one.
    pub(crate) fn concerns(&self, transaction: &Transaction, scripts: &HashSet<ScriptBuf>) -> bool {
        (self.touched(transaction)).any(|output| scripts.contains(&output.script_pubkey))
    }

    /// The outputs that a transaction makes, and the known ones that it spends.
    fn touched<'a>(&'a self, transaction: &'a Transaction) -> impl Iterator<Item = &'a TxOut> {
        let spent = inputs(transaction).filter_map(|input| self.output(&input));
        transaction.output.iter().chain(spent)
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

    /// What spends each output. A transaction in a block counts above one in the mempool.
    pub(crate) fn spenders(&self) -> HashMap<OutPoint, &Seen> {
        let mut all: Vec<&Seen> = self.transactions.values().collect();
        all.sort_by_key(|seen| seen.place.height());
        (all.into_iter())
            .flat_map(|seen| inputs(&seen.transaction).map(move |input| (input, seen)))
            .collect()
    }

    /// The transactions that spend an output of one of `parents`, or of another of themselves.
    pub(crate) fn descendants(&self, parents: HashSet<Txid>) -> HashSet<Txid> {
        let mut found = HashSet::new();
        loop {
            let is_kin = |txid: &Txid| parents.contains(txid) || found.contains(txid);
            let children = (self.entries())
                .filter(|(_, transaction, _)| inputs(transaction).any(|input| is_kin(&input.txid)));
            let children: HashSet<Txid> = children.map(|(txid, ..)| *txid).collect();
            if children.len() == found.len() {
                return found;
            }
            found = children;
        }
    }

    /// Drops these transactions and their descendants.
    pub(crate) fn drop_with_descendants(&mut self, txids: HashSet<Txid>) {
        if !txids.is_empty() {
            let descendants = self.descendants(txids.clone());
            (self.transactions)
                .retain(|txid, _| !txids.contains(txid) && !descendants.contains(txid));
        }
    }

    /// Drops the unconfirmed transactions that `transaction` replaces.
    pub(crate) fn drop_rivals_of(&mut self, transaction: &Transaction) {
        self.drop_unconfirmed_spends(&inputs(transaction).collect());
    }

    pub(crate) fn insert(&mut self, transaction: Transaction, place: Place) {
        self.transactions
            .insert(transaction.compute_txid(), Seen { transaction, place });
    }

    /// The mempool is read a moment apart from the blocks, so it may hold what a block has replaced.
    pub(crate) fn drop_displaced(&mut self) {
        let mined = self
            .entries()
            .filter(|(.., place)| *place != Place::Mempool);
        let spent = mined
            .flat_map(|(_, transaction, _)| inputs(transaction))
            .collect();
        self.drop_unconfirmed_spends(&spent);
    }

    fn drop_unconfirmed_spends(&mut self, coins: &HashSet<OutPoint>) {
        let rivals = self.entries().filter(|(_, transaction, place)| {
            *place == Place::Mempool && inputs(transaction).any(|input| coins.contains(&input))
        });
        self.drop_with_descendants(rivals.map(|(txid, ..)| *txid).collect());
    }
}

pub(crate) fn inputs(transaction: &Transaction) -> impl Iterator<Item = OutPoint> + use<'_> {
    transaction.input.iter().map(|input| input.previous_output)
}
