//! What the user keeps beside the funds: contacts, settings of the screen, and their backup.

use serde::{Deserialize, Serialize};
use specta::Type;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, Type)]
pub struct Contact {
    pub name: String,
    /// The contact's shielded, Solana or Bitcoin address.
    pub address: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, Type)]
#[serde(default)]
#[specta(skip_attr = "serde")]
pub struct ScreenSettings {
    /// How long the app may be left alone before it locks. With none, it never does.
    pub auto_lock_seconds: Option<u32>,
    pub hide_balances: bool,
}

/// What a backup added to the wallet.
#[derive(Clone, Debug, Default, Serialize, Type)]
pub struct RestoredBackup {
    pub contacts: u32,
    pub labels: u32,
    pub swaps: u32,
    /// Whether the backup's endpoints were taken, which they are only if the wallet has none.
    pub endpoints: bool,
    /// What was left out, and why.
    pub warnings: Vec<String>,
}
