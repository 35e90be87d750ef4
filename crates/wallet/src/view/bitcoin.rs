//! The Bitcoin back end, and the tools for a remote node.

pub use gloam_bitcoin::settings::{BitcoinSettings, SshHost, TunnelSettings};
use serde::{Deserialize, Serialize};
use specta::Type;

use super::Problem;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Type)]
#[serde(tag = "state", rename_all = "snake_case")]
pub enum BitcoinStatus {
    /// The back end has not answered yet.
    Unknown,
    /// None is set up. The Solana side still works.
    Unavailable {
        reason: String,
    },
    /// Reading blocks, at this height.
    Syncing {
        height: u32,
    },
    Ready {
        height: u32,
    },
    /// The wallet keeps trying.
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

/// Tells a dead tunnel from a dead node.
#[derive(Clone, Debug, Serialize, Type)]
pub struct NodeReport {
    pub tunnel: TunnelState,
    /// Set if the node answered.
    pub node: Option<NodeInfo>,
    /// All of the above, in a sentence.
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
    /// From 0 to 1.
    pub progress: f64,
}

/// A change in an output paid to a watched address.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Type)]
pub struct CoinChange {
    /// `txid:index`.
    pub output: String,
    pub amount: String,
    pub state: CoinState,
    /// Of the spend, once there is one. They are reported up to six.
    pub confirmations: u32,
    pub spent_by: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Type)]
#[serde(rename_all = "snake_case")]
pub enum CoinState {
    Mempool,
    Confirmed,
    Spent,
    /// Replaced, evicted, or lost in a reorg.
    Dropped,
}
