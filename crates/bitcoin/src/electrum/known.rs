//! What a server has said of scripts and transactions.

use std::collections::HashMap;
use std::sync::Arc;

use bitcoin::{Amount, Transaction, Txid};
use serde::Deserialize;

use super::connection::Status;
use crate::ledger::Place;

/// A history or a list of coins, and the status that it was fetched at.
type Listing = (Status, Arc<[Listed]>);

/// What a server has said on one connection.
#[derive(Default)]
pub struct Known {
    /// The histories and lists of coins, by method and script hash.
    pub listings: HashMap<(&'static str, String), Listing>,
    pub transactions: HashMap<Txid, Arc<Transaction>>,
    pub inclusions: HashMap<(Txid, u32), Inclusion>,
}

/// A line of a script's history, or of its unspent coins.
#[derive(Clone, Copy, Deserialize)]
pub struct Listed {
    pub tx_hash: Txid,
    /// The block's height, or zero or less in the mempool.
    height: i64,
    /// An unspent coin's value.
    #[serde(default, with = "bitcoin::amount::serde::as_sat")]
    pub value: Amount,
}

/// What a server can show of a transaction's place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inclusion {
    Unconfirmed,
    /// The server names a block, and cannot show that the transaction is in it.
    Unproved,
    /// The transaction is in a block from when mining was cheap enough to forge one now.
    Cheap(Place),
    Proved(Place),
}

impl Listed {
    pub fn at(tx_hash: Txid, height: u32) -> Self {
        Self {
            tx_hash,
            height: height.into(),
            value: Amount::ZERO,
        }
    }

    pub fn height(&self) -> Option<u32> {
        u32::try_from(self.height).ok().filter(|&height| height > 0)
    }
}
