//! Tokens that the network's settings do not name, and the closing of token accounts.

use serde::Serialize;
use specta::Type;

use super::payment::Fee;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Type)]
pub struct Token {
    pub asset: String,
    pub mint: String,
    pub decimals: u8,
    pub metadata: Option<TokenMetadata>,
    pub launch: Option<Launch>,
}

/// What a token calls itself. A stranger wrote it, and it never stands in for the mint.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Type)]
pub struct TokenMetadata {
    pub name: Option<String>,
    pub symbol: Option<String>,
    /// The known asset that the token could be mistaken for. The token's name and symbol are then
    /// withheld.
    pub resembles: Option<String>,
}

/// A token's sale on a Raydium LaunchLab curve.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Type)]
pub struct Launch {
    /// The curve's account.
    pub address: String,
    pub status: LaunchStatus,
    /// The asset that `price`, `raised` and `target` are in.
    pub quote_asset: String,
    /// The price of one token, before fees and to six digits. A token that has migrated has none
    /// here.
    pub price: Option<String>,
    pub raised: String,
    pub target: String,
    /// `raised` as a share of `target`, rounded down and at most 100.
    pub raised_percent: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Type)]
#[serde(rename_all = "snake_case")]
pub enum LaunchStatus {
    Funding,
    AwaitingMigration,
    Migrated,
}

/// Token accounts to close, for their rent or for the SOL that they wrap. It is executed by its
/// `id`, once, like any payment.
#[derive(Clone, Debug, Serialize, Type)]
pub struct ClosingProposal {
    pub id: String,
    pub summary: String,
    pub accounts: u32,
    pub transactions: u32,
    /// The SOL that joins the public balance, before fees: rent, and any that was wrapped.
    pub returned: String,
    /// The fees, each an upper bound.
    pub fees: Vec<Fee>,
    pub warnings: Vec<String>,
}
