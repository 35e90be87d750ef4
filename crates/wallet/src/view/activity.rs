//! History.

use serde::{Deserialize, Serialize};
use specta::Type;

use super::payment::Status;
use super::swap::Quantity;

#[derive(Clone, Debug, Serialize, Type)]
pub struct HistoryEntry {
    pub id: String,
    pub kind: EntryKind,
    /// For `send` and `receive`: whether the amount moved inside the pool.
    pub shielded: bool,
    pub asset: String,
    pub amount: String,
    /// Whether the amount is in the token's raw units, because their worth in tokens is not known.
    pub raw: bool,
    /// For a trade: what came back for the amount or, until the chain shows it, the least that will.
    pub got: Option<Quantity>,
    /// The recipient or, for a public receipt, the sender. A shielded sender is never known.
    pub address: Option<String>,
    /// The payment's memo, which a stranger may have written.
    pub memo: Option<String>,
    /// The user's own words for this entry.
    pub label: Option<String>,
    pub explorer_url: Option<String>,
    pub status: Status,
    /// Fees and rent that this wallet paid, in SOL or, for BTC, in BTC.
    pub fee: Option<String>,
    /// When the entry happened, in Unix seconds.
    pub time: Option<i64>,
    pub signature: Option<String>,
    /// Why the entry is not confirmed.
    pub message: Option<String>,
    /// What a relayer was paid, in the same asset.
    pub relayer_fee: Option<String>,
    pub has_receipt: bool,
    /// For BTC: how many blocks have confirmed the transaction.
    pub confirmations: Option<u32>,
    /// Whether the entry is a BTC send that can still be bumped, or cancelled.
    pub can_bump: bool,
    /// Whether the entry is a BTC send that failed because the user cancelled it.
    pub cancelled: bool,
    /// The id of the swap that the entry is part of.
    pub swap: Option<String>,
    /// Whether an assistant made the payment.
    pub assistant: bool,
    /// Whether the entry is shown only on request: it is dust, or in a token that the wallet has
    /// never used.
    pub folded: bool,
}

impl HistoryEntry {
    /// The amount, with words that keep raw units from passing for a number of tokens.
    pub fn marked_amount(&self) -> String {
        let mark = if self.raw { " raw units" } else { "" };
        format!("{}{mark}", self.amount)
    }

    pub(crate) fn new(id: String, kind: EntryKind, asset: String, amount: String) -> Self {
        Self {
            id,
            kind,
            shielded: false,
            asset,
            amount,
            raw: false,
            got: None,
            address: None,
            memo: None,
            label: None,
            explorer_url: None,
            status: Status::Confirmed,
            fee: None,
            time: None,
            signature: None,
            message: None,
            relayer_fee: None,
            has_receipt: false,
            confirmations: None,
            can_bump: false,
            cancelled: false,
            swap: None,
            assistant: false,
            folded: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Type)]
#[serde(rename_all = "snake_case")]
pub enum EntryKind {
    Deposit,
    Withdraw,
    Send,
    Receive,
    /// Two of the wallet's notes became one. The balance did not change.
    Merge,
    /// One token for another, through Jupiter.
    Trade,
}

/// Part of the history, newest first.
#[derive(Clone, Debug, Serialize, Type)]
pub struct HistoryPage {
    /// How many entries are newer than this page's.
    pub first: u32,
    pub entries: Vec<HistoryEntry>,
    pub has_older: bool,
    /// Whether entries that are folded away were met on the way to this page, or on it.
    pub has_folded: bool,
}

/// How far the public history has been read. Balances do not depend on it.
#[derive(Clone, Debug, Serialize, Type)]
pub struct Backlog {
    /// Whether there is more history to read.
    pub reading: bool,
    /// How many transactions have been read since there were last none left.
    pub read: u32,
    /// How many transactions are known to be left. More may be found.
    pub unread: u32,
    /// What could not be read, in sentences.
    pub gaps: Vec<String>,
}
