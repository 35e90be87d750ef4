//! What an open wallet knows that is not worth storing.

use std::collections::HashMap;
use std::sync::Weak;
use std::time::Instant;

use solana_sdk::hash::Hash;
use solana_sdk::pubkey::Pubkey;

use super::connection::Connection;
use crate::view::{BitcoinStatus, Launch, PoolStatus, SyncStatus};

pub(crate) struct State {
    pub sync: SyncStatus,
    pub pool: PoolStatus,
    /// Whether the last sync found the pool's history short.
    pub was_short: bool,
    /// Whether the last sync could not list the token accounts.
    pub lacks_tokens: bool,
    /// When the terms of the public tokens, and of the pool's, were last read again.
    pub refreshed: [Option<Instant>; 2],
    /// Why the public history stopped being read, if it did.
    pub history_trouble: Option<String>,
    pub bitcoin: BitcoinStatus,
    pub bitcoin_warnings: Vec<String>,
    /// Each followed token's sale, by mint.
    pub launches: HashMap<Pubkey, Launch>,
    /// Whether a notice has said that gRPC refuses to subscribe.
    pub has_told_of_grpc: bool,
    /// Whether the app has been locked, or has put another wallet in its place.
    pub(super) is_closed: bool,
    /// The chain in use, once an endpoint has answered.
    pub(super) genesis: Option<Hash>,
    pub(super) last_connection: Weak<Connection>,
}

impl Default for State {
    fn default() -> Self {
        Self {
            sync: SyncStatus::Connecting,
            pool: PoolStatus::Unknown,
            was_short: false,
            lacks_tokens: false,
            refreshed: [None; 2],
            history_trouble: None,
            bitcoin: BitcoinStatus::Unknown,
            bitcoin_warnings: Vec::new(),
            launches: HashMap::new(),
            has_told_of_grpc: false,
            is_closed: false,
            genesis: None,
            last_connection: Weak::new(),
        }
    }
}
