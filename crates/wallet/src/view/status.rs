//! Balances and the state of the wallet.

use serde::Serialize;
use specta::Type;

use super::activity::Backlog;
use super::bitcoin::BitcoinStatus;
use super::contacts::{Contact, ScreenSettings};
use super::problem::Problem;
use super::token::{Launch, TokenMetadata};

/// Everything on the home screen, as of the last sync.
#[derive(Clone, Debug, Serialize, Type)]
pub struct Overview {
    pub addresses: Addresses,
    /// The balances: SOL, the network's known tokens, any others that the wallet holds, then BTC.
    pub assets: Vec<Balance>,
    pub backlog: Backlog,
    pub pool: PoolStatus,
    pub sync: SyncStatus,
    pub bitcoin: BitcoinStatus,
    /// What is wrong with any Electrum server, while others keep Bitcoin working.
    pub bitcoin_warnings: Vec<String>,
    /// Why there are no swaps on this network, if so.
    pub swaps_unavailable: Option<String>,
    /// Whether the wallet has only a viewing key. Its Solana and Bitcoin addresses are then empty.
    pub watch_only: bool,
    pub backup_needed: bool,
    /// Whether practice funds can be asked for.
    pub faucet: bool,
    /// Things to tell the user once, such as a reset of the network.
    pub notices: Vec<String>,
    pub contacts: Vec<Contact>,
    pub screen: ScreenSettings,
}

#[derive(Clone, Debug, Serialize, Type)]
pub struct Addresses {
    pub solana: String,
    pub shielded: String,
    /// The next Bitcoin address that has not been paid.
    pub bitcoin: String,
}

#[derive(Clone, Debug, Serialize, Type)]
pub struct Balance {
    pub asset: String,
    pub mint: Option<String>,
    pub decimals: u8,
    pub public: String,
    /// The part of `public` that the token's issuer has frozen.
    pub frozen: String,
    /// Whether the amounts are in the token's raw units, because their worth in tokens is not
    /// known.
    pub raw: bool,
    /// The shielded amount that can be spent now.
    pub shielded: String,
    /// The amount on its way into the shielded balance: a deposit, or the change of a payment. For
    /// BTC, it is what has been received and not yet confirmed.
    pub pending: String,
    pub metadata: Option<TokenMetadata>,
    /// The token's launch, while a session follows it.
    pub launch: Option<Launch>,
    /// For SOL: what the public address has in stake accounts, if any. It is no part of `public`.
    pub staked: Option<String>,
    /// Whether the token is shown only on request, because the wallet has only ever been sent it.
    pub folded: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Type)]
#[serde(tag = "state", rename_all = "snake_case")]
pub enum PoolStatus {
    /// The network has not answered yet.
    Unknown,
    /// Shielded funds cannot be used here. Public sends still work.
    Unavailable { reason: String },
    Ready {
        address: String,
        /// How many deposits, payments and withdrawals the pool has seen from everyone.
        entries: u32,
        /// Whether the pool's key comes from the one-party practice setup.
        practice_key: bool,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Type)]
#[serde(tag = "state", rename_all = "snake_case")]
pub enum SyncStatus {
    /// The wallet is reaching the network, or starting the practice one.
    Connecting,
    /// The wallet is reading the chain. `done` and `total` only make a fraction.
    Syncing {
        done: u32,
        total: u32,
    },
    Synced,
    /// No endpoint answers. The wallet keeps trying.
    Offline {
        error: Problem,
    },
    /// The network answers, but sync cannot finish. The wallet keeps trying.
    Stuck {
        error: Problem,
    },
}

/// An unspent note.
#[derive(Clone, Debug, Serialize, Type)]
pub struct NoteSummary {
    pub asset: String,
    pub amount: String,
    pub memo: Option<String>,
    pub leaf: u32,
    /// Whether the note can be spent, which it cannot while a payment under way uses it.
    pub spendable: bool,
}
