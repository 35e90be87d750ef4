//! A transaction of our own, through its fee bumps.

use std::collections::HashMap;

use bitcoin::consensus::serde::{Hex, With};
use bitcoin::{Amount, FeeRate, OutPoint, Script, Transaction, Txid};
use serde::{Deserialize, Serialize};

use crate::ledger::{Ledger, Seen, inputs};

/// 2 sat/vB, which covers the fee that nodes ask for passing a replacement on.
pub(crate) const RELAY_STEP: FeeRate = FeeRate::from_sat_per_kwu(500);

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

/// What has become of an [`Outgoing`] transaction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutgoingStatus {
    /// Some version is in the mempool, at 0 confirmations, or in a block.
    Seen {
        txid: Txid,
        fee: Amount,
        confirmations: u32,
    },
    /// The transaction's coins were spent in a block that a pruned node no longer has, most likely by it.
    Buried,
    /// The transaction was never received, or was evicted. It can still be sent.
    Absent,
    /// Another transaction has spent one of its inputs, or has replaced a transaction whose change
    /// it spends. That one has this many confirmations.
    Displaced { confirmations: u32 },
}

impl OutgoingStatus {
    /// Whether the transaction is in no block, and no block rules it out.
    pub fn is_undecided(self) -> bool {
        matches!(
            self,
            Self::Absent
                | Self::Seen {
                    confirmations: 0,
                    ..
                }
                | Self::Displaced { confirmations: 0 }
        )
    }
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
        inputs(&self.transaction)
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

    /// The least that a replacement pays: half as much again, and at least 2 sat/vB more.
    pub fn next_rate(&self) -> FeeRate {
        let rate = self.rate().to_sat_per_kwu();
        FeeRate::from_sat_per_kwu(rate + (rate / 2).max(RELAY_STEP.to_sat_per_kwu()))
    }

    /// The transaction's status, judged by its own inputs alone. [`statuses`] also follows what became of its
    /// parents.
    pub fn status(&self, ledger: &Ledger) -> OutgoingStatus {
        self.seen_in(ledger)
            .unwrap_or_else(|| self.unseen_status(ledger, &ledger.spenders()))
    }

    /// The former name of [`Outgoing::status`].
    pub fn fate(&self, ledger: &Ledger) -> OutgoingStatus {
        self.status(ledger)
    }

    /// The deepest of its versions that the ledger has.
    fn seen_in(&self, ledger: &Ledger) -> Option<OutgoingStatus> {
        let seen = self
            .versions()
            .filter_map(|(txid, fee)| Some((ledger.confirmations(&txid)?, txid, fee)));
        let (confirmations, txid, fee) = seen.max_by_key(|(confirmations, ..)| *confirmations)?;
        Some(OutgoingStatus::Seen {
            txid,
            fee,
            confirmations,
        })
    }

    fn unseen_status(
        &self,
        ledger: &Ledger,
        spenders: &HashMap<OutPoint, &Seen>,
    ) -> OutgoingStatus {
        let rivals = self.inputs().filter_map(|input| spenders.get(&input));
        let Some(rival) = rivals.max_by_key(|seen| ledger.depth(seen.place.height())) else {
            let is_buried = self.inputs().any(|input| ledger.gone.contains(&input));
            return if is_buried {
                OutgoingStatus::Buried
            } else {
                OutgoingStatus::Absent
            };
        };
        let confirmations = ledger.depth(rival.place.height());
        // A miner can change the id of a transaction that spends a legacy coin, and it is paid all the same.
        if rival.transaction.output == self.transaction.output {
            let txid = rival.transaction.compute_txid();
            return OutgoingStatus::Seen {
                txid,
                fee: self.fee,
                confirmations,
            };
        }
        OutgoingStatus::Displaced { confirmations }
    }
}

/// The status of each transaction. One that spends the change of a version that lost is displaced with it.
pub fn statuses(all: &[&Outgoing], ledger: &Ledger) -> Vec<OutgoingStatus> {
    let spenders = ledger.spenders();
    let mut statuses: Vec<OutgoingStatus> = all
        .iter()
        .map(|one| {
            one.seen_in(ledger)
                .unwrap_or_else(|| one.unseen_status(ledger, &spenders))
        })
        .collect();
    loop {
        // Each version that lost, and the confirmations of what it lost to.
        let mut lost = HashMap::new();
        for (outgoing, status) in all.iter().zip(&statuses) {
            let (winner, confirmations) = match *status {
                OutgoingStatus::Seen {
                    txid,
                    confirmations,
                    ..
                } => (Some(txid), confirmations),
                OutgoingStatus::Displaced { confirmations } => (None, confirmations),
                OutgoingStatus::Absent | OutgoingStatus::Buried => continue,
            };
            let losers = outgoing
                .versions()
                .filter(|(txid, _)| Some(*txid) != winner);
            lost.extend(losers.map(|(txid, _)| (txid, confirmations)));
        }
        let mut is_changed = false;
        for (outgoing, status) in all.iter().zip(&mut statuses) {
            let depths = outgoing.inputs().filter_map(|input| lost.get(&input.txid));
            if let (OutgoingStatus::Absent, Some(&confirmations)) = (*status, depths.max()) {
                *status = OutgoingStatus::Displaced { confirmations };
                is_changed = true;
            }
        }
        if !is_changed {
            return statuses;
        }
    }
}
