//! What the store keeps of Bitcoin. These are stored formats.

use std::collections::BTreeSet;

use bitcoin::{FeeRate, ScriptBuf, TxOut, Txid};
use gloam_bitcoin::{Ledger, Outgoing, Payee};
use serde::{Deserialize, Serialize};

use crate::store::record;
use crate::system::Time;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct BitcoinState {
    pub ledger: Ledger,
    /// When the ledger first stood at its height. Time left is counted from then.
    #[serde(default)]
    pub height_since: Time,
    /// The swaps' scripts that the ledger covers.
    pub locks: BTreeSet<ScriptBuf>,
    /// Whether the accounts that other wallets use are still being searched for coins.
    #[serde(default)]
    pub is_searching: bool,
}

record!(BitcoinState in "bitcoin");

/// A transaction that this wallet signed.
#[derive(Clone, Serialize, Deserialize)]
pub struct BitcoinPayment {
    pub id: String,
    pub purpose: Purpose,
    pub outgoing: Outgoing,
    pub time: Time,
    /// Whether the payment is deep, displaced or given up, and so is not sent again.
    pub is_closed: bool,
    /// The user was told that it was refused, and has not been told otherwise since.
    #[serde(default)]
    pub is_refused: bool,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Purpose {
    Send(Payee),
    Lock {
        swap: String,
        payee: Payee,
    },
    Claim {
        swap: String,
    },
    Refund {
        swap: String,
    },
    /// Spends the coins of the payment with this id to the wallet itself.
    Cancel {
        of: String,
        swap: Option<String>,
    },
    /// Spends a lock's change, with a fee that brings the lock up to this rate.
    Boost {
        swap: String,
        rate: FeeRate,
    },
}

impl Purpose {
    /// The payment's name in a swap's record.
    pub fn label(&self) -> &'static str {
        match self {
            Self::Send(_) => "BTC payment",
            Self::Lock { .. } => "BTC lock",
            Self::Claim { .. } => "BTC claim",
            Self::Refund { .. } => "BTC refund",
            Self::Cancel { .. } => "BTC lock's cancellation",
            Self::Boost { .. } => "BTC lock's extra fee",
        }
    }
}

impl BitcoinPayment {
    pub fn new(id: String, purpose: Purpose, outgoing: Outgoing, time: Time) -> Self {
        Self {
            id,
            purpose,
            outgoing,
            time,
            is_closed: false,
            is_refused: false,
        }
    }

    /// Who is paid, if that is someone else.
    pub fn payee(&self) -> Option<&Payee> {
        match &self.purpose {
            Purpose::Send(payee) | Purpose::Lock { payee, .. } => Some(payee),
            _ => None,
        }
    }

    /// The payee's output or, with no payee, the only one.
    pub fn paid(&self) -> TxOut {
        let mut outputs = self.outgoing.transaction.output.iter();
        let paid = outputs.find(|output| {
            self.payee()
                .is_none_or(|payee| payee.script == output.script_pubkey)
        });
        paid.cloned().unwrap_or(TxOut::NULL)
    }

    pub fn has_version(&self, txid: Txid) -> bool {
        self.outgoing.versions().any(|(version, _)| version == txid)
    }

    pub fn swap(&self) -> Option<&str> {
        match &self.purpose {
            Purpose::Send(_) => None,
            Purpose::Cancel { swap, .. } => swap.as_deref(),
            Purpose::Lock { swap, .. }
            | Purpose::Claim { swap }
            | Purpose::Refund { swap }
            | Purpose::Boost { swap, .. } => Some(swap),
        }
    }

    /// The id of the payment that it takes back.
    pub fn cancels(&self) -> Option<&str> {
        match &self.purpose {
            Purpose::Cancel { of, .. } => Some(of),
            _ => None,
        }
    }

    pub fn boosts_to(&self) -> Option<FeeRate> {
        match self.purpose {
            Purpose::Boost { rate, .. } => Some(rate),
            _ => None,
        }
    }
}

record!(BitcoinPayment in "bitcoin payments" by id);
