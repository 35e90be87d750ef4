//! A transaction of our own, through its fee bumps.

use bitcoin::consensus::serde::{Hex, With};
use bitcoin::{Amount, FeeRate, OutPoint, Script, Transaction, Txid};
use serde::{Deserialize, Serialize};

use crate::ledger::Ledger;

/// Every version spends the inputs of the one before, so at most one can confirm.
#[derive(Clone, Serialize, Deserialize)]
pub struct Outgoing {
    #[serde(with = "With::<Hex>")]
    pub transaction: Transaction,
    pub fee: Amount,
    /// The tip when this version was signed.
    pub height: u32,
    /// Earlier versions, and their fees.
    pub replaced: Vec<(Txid, Amount)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// Some version is in the mempool, at 0 confirmations, or in a block.
    Seen {
        txid: Txid,
        fee: Amount,
        confirmations: u32,
    },
    /// Its coins were spent in a block that a pruned node no longer has, most likely by it.
    Buried,
    /// Never received, or evicted. It can still be sent.
    Absent,
    /// Another transaction has spent one of its inputs, and has this many confirmations.
    Displaced { confirmations: u32 },
}

impl Outgoing {
    pub fn new(transaction: Transaction, fee: Amount, height: u32) -> Self {
        Self {
            transaction,
            fee,
            height,
            replaced: Vec::new(),
        }
    }

    pub fn replaced_by(&self, next: Self) -> Self {
        Self {
            replaced: self.versions().collect(),
            ..next
        }
    }

    pub fn txid(&self) -> Txid {
        self.transaction.compute_txid()
    }

    pub fn versions(&self) -> impl Iterator<Item = (Txid, Amount)> {
        self.replaced
            .iter()
            .copied()
            .chain([(self.txid(), self.fee)])
    }

    pub fn inputs(&self) -> impl Iterator<Item = OutPoint> {
        self.transaction
            .input
            .iter()
            .map(|input| input.previous_output)
    }

    pub fn paid_to(&self, script: &Script) -> Option<Amount> {
        self.transaction
            .output
            .iter()
            .find(|output| output.script_pubkey == *script)
            .map(|output| output.value)
    }

    pub fn rate(&self) -> FeeRate {
        self.fee / self.transaction.weight()
    }

    /// The least that a replacement can pay: half as much again, and at least 2 sat/vB more, which
    /// covers the relay fee that nodes ask for it.
    pub fn next_rate(&self) -> FeeRate {
        let rate = self.rate().to_sat_per_kwu();
        FeeRate::from_sat_per_kwu(rate + (rate / 2).max(500))
    }

    pub fn fate(&self, ledger: &Ledger) -> Fate {
        let seen = self.versions().find_map(|(txid, fee)| {
            Some(Fate::Seen {
                txid,
                fee,
                confirmations: ledger.confirmations(&txid)?,
            })
        });
        let rival = || {
            self.inputs()
                .filter_map(|input| ledger.spender(&input))
                .map(|seen| ledger.depth(seen.place.height()))
                .max()
        };
        seen.or_else(|| {
            Some(Fate::Displaced {
                confirmations: rival()?,
            })
        })
        .unwrap_or(if self.inputs().any(|input| ledger.gone.contains(&input)) {
            Fate::Buried
        } else {
            Fate::Absent
        })
    }
}
