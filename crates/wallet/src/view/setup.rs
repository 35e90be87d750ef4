//! Creating, restoring and configuring a wallet.

use std::collections::BTreeMap;

use gloam_bitcoin::settings::BitcoinSettings;
use serde::{Deserialize, Serialize};
use specta::Type;

use super::sending::SendingSettings;

/// What can be known without the password.
#[derive(Clone, Debug, Serialize, Type)]
pub struct AppState {
    pub phase: Phase,
    pub network: NetworkChoice,
    /// Whether the money on this network is practice money.
    pub practice: bool,
    /// Where the sealed seed is, once there is one.
    pub key_store: Option<KeyStore>,
    /// When the app must next be open and unlocked for a swap.
    pub swap_due: Option<i64>,
    /// Whether a swap is being driven, which goes on behind the lock screen.
    pub swaps_running: bool,
    /// The proxy that every connection goes through, but for those to the practice network.
    pub socks5: Option<String>,
    pub data_dir: String,
    pub version: String,
    pub min_password_chars: u32,
    pub max_memo_bytes: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Type)]
#[serde(rename_all = "snake_case")]
pub enum Phase {
    New,
    Locked,
    Unlocked,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Type)]
#[serde(rename_all = "snake_case")]
pub enum KeyStore {
    Keyring,
    File,
}

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, Type,
)]
#[serde(rename_all = "snake_case")]
pub enum NetworkChoice {
    #[default]
    Practice,
    Devnet,
    Mainnet,
    Custom,
}

/// The user's own endpoints. They may hold API keys, so they are stored encrypted.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize, Type)]
#[serde(default)]
#[specta(skip_attr = "serde")]
pub struct Endpoints {
    /// Devnet's RPC URLs, in order of preference. With none, the public endpoint is used.
    pub devnet: Vec<String>,
    /// Mainnet's RPC URLs, in order of preference. With none, the public endpoint is used.
    pub mainnet: Vec<String>,
    pub devnet_bitcoin: Option<BitcoinSettings>,
    pub mainnet_bitcoin: Option<BitcoinSettings>,
    /// The text of a network file, for the custom network.
    pub custom: String,
    /// The sending settings of the built-in networks. The app changes them by a call of their own.
    #[specta(skip)]
    pub sending: BTreeMap<NetworkChoice, SendingSettings>,
}

/// One word of the recovery phrase, typed back to show that it was written down.
#[derive(Clone, Deserialize, Type)]
pub struct PhraseAnswer {
    /// The word's place in the phrase, counted from 1.
    pub position: u32,
    pub word: String,
}

/// All that restores a wallet. It has no `Debug`.
#[derive(Clone, Serialize, Type)]
pub struct Recovery {
    pub words: Vec<&'static str>,
    /// The phrase's passphrase, if it has one. Without it, the words open another wallet.
    pub passphrase: Option<String>,
}

/// The public accounts of a phrase that are in use: those with funds, token accounts or a history.
#[derive(Clone, Debug, Serialize, Type)]
pub struct AccountSearch {
    /// The accounts, best choice first. If none is in use, this is the standard account alone.
    pub accounts: Vec<FoundAccount>,
    /// Why an account may have been missed, if the search was cut short.
    pub warning: Option<String>,
    /// Whether any account is in use.
    pub found: bool,
    /// Where Gloam looked, in sentences. `None` if the network could not be asked.
    pub searched: Option<String>,
}

#[derive(Clone, Debug, Serialize, Type)]
pub struct FoundAccount {
    /// A derivation path, or `none` for the bare seed.
    pub path: String,
    pub address: String,
    pub sol: String,
    /// How many kinds of token the account holds.
    pub tokens: u32,
}
