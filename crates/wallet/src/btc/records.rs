//! What the store keeps of Bitcoin. These are stored formats.

use std::borrow::Cow;
use std::collections::BTreeSet;

use bitcoin::ScriptBuf;
use gloam_bitcoin::{Ledger, Outgoing, Payee};
use serde::{Deserialize, Serialize};

use crate::store::Record;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct BitcoinState {
    pub ledger: Ledger,
    /// When the ledger first stood at its height. Time left is counted from then.
    #[serde(default)]
    pub height_since: i64,
    /// The swaps' scripts that the ledger covers. They stay, since a script can be paid at any time.
    pub locks: BTreeSet<ScriptBuf>,
}

impl Record for BitcoinState {
    const TABLE: &'static str = "bitcoin";
}

/// A transaction that this wallet signed.
#[derive(Clone, Serialize, Deserialize)]
pub struct BitcoinPayment {
    pub id: String,
    pub purpose: Purpose,
    pub outgoing: Outgoing,
    pub time: i64,
    /// It is deep, displaced or given up, and is not sent again.
    pub is_closed: bool,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Purpose {
    Send(Payee),
    Lock { swap: String, payee: Payee },
    Claim { swap: String },
    Refund { swap: String },
}

impl BitcoinPayment {
    /// Who is paid, if it spends the wallet's own coins.
    pub fn payee(&self) -> Option<&Payee> {
        match &self.purpose {
            Purpose::Send(payee) | Purpose::Lock { payee, .. } => Some(payee),
            Purpose::Claim { .. } | Purpose::Refund { .. } => None,
        }
    }

    pub fn swap(&self) -> Option<&str> {
        match &self.purpose {
            Purpose::Send(_) => None,
            Purpose::Lock { swap, .. } | Purpose::Claim { swap } | Purpose::Refund { swap } => {
                Some(swap)
            }
        }
    }
}

impl Record for BitcoinPayment {
    const TABLE: &'static str = "bitcoin payments";

    fn key(&self) -> Cow<'_, str> {
        Cow::Borrowed(&self.id)
    }
}
