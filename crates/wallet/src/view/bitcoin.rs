//! The Bitcoin back end, and the tools for a remote node.

use serde::{Deserialize, Serialize};
use specta::Type;

use super::problem::Problem;

pub use gloam_bitcoin::settings::{BitcoinSettings, SshHost, TunnelSettings};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Type)]
#[serde(tag = "state", rename_all = "snake_case")]
pub enum BitcoinStatus {
    /// The back end has not answered yet.
    Unknown,
    /// No back end is set up. The Solana side still works.
    Unavailable {
        reason: String,
    },
    /// The wallet is reading blocks, and has reached this height.
    Syncing {
        height: u32,
    },
    Ready {
        height: u32,
    },
    /// The back end does not answer. The wallet keeps trying.
    Offline {
        error: Problem,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Type)]
#[serde(rename_all = "snake_case")]
pub enum TunnelAction {
    Up,
    Down,
    Status,
    Restart,
}

/// The state of the tunnel and of the node behind it, which tells a dead tunnel from a dead node.
#[derive(Clone, Debug, Serialize, Type)]
pub struct NodeReport {
    pub tunnel: TunnelState,
    /// What the node says of itself, if it answered.
    pub node: Option<NodeInfo>,
    /// The state of the tunnel and the node, in a sentence.
    pub summary: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Type)]
#[serde(rename_all = "snake_case")]
pub enum TunnelState {
    /// The node is reached directly.
    None,
    Up,
    Down,
}

#[derive(Clone, Debug, Serialize, Type)]
pub struct NodeInfo {
    pub chain: String,
    pub height: u32,
    pub headers: u32,
    pub synced: bool,
    /// The share of the chain that the node has verified, from 0 to 1.
    pub progress: f64,
}

/// A change in an output paid to a watched address.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Type)]
pub struct CoinChange {
    /// The output, as `txid:index`.
    pub output: String,
    pub amount: String,
    pub state: CoinState,
    /// The confirmations of the output or, once it is spent, of its spend. They are reported up to
    /// six.
    pub confirmations: u32,
    pub spent_by: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Type)]
#[serde(rename_all = "snake_case")]
pub enum CoinState {
    Mempool,
    Confirmed,
    Spent,
    /// The output's transaction was replaced, evicted, or lost in a reorg.
    Dropped,
}
