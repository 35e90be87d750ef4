//! Trading one token for another.

use serde::{Deserialize, Serialize};
use specta::Type;

use super::{Proposal, Quantity, Speed};

/// A trade as the user typed it.
#[derive(Clone, Debug, Default, Deserialize, Type)]
#[serde(default)]
#[specta(skip_attr = "serde")]
pub struct TradeRequest {
    /// What is given, or `max`.
    pub amount: String,
    pub asset: String,
    /// The asset to get.
    pub get: String,
    /// In percent. The default is 0.5.
    pub slippage: Option<String>,
    /// Refuse a trade that could bring less than this.
    pub at_least: Option<String>,
    pub speed: Option<Speed>,
}

/// A proposal whose `amount` and `asset` are what is given. It is executed like any other.
#[derive(Clone, Debug, Serialize, Type)]
pub struct TradeProposal {
    #[serde(flatten)]
    pub payment: Proposal,
    pub quoted: Quantity,
    /// With less than this, the transaction fails.
    pub least: Quantity,
    /// In percent.
    pub slippage: String,
    /// In percent. It and the route are the API's word, and cannot be checked.
    pub price_impact: Option<String>,
    pub route: Vec<Hop>,
}

/// One venue's part in a trade.
#[derive(Clone, Debug, Serialize, Type)]
pub struct Hop {
    /// A stranger wrote it.
    pub venue: String,
    pub from: String,
    pub to: String,
    /// The share of `from` that goes this way.
    pub percent: String,
}

/// A search for round trips from `asset`, by way of `through`, and back.
#[derive(Clone, Debug)]
pub struct ScanRequest {
    pub asset: String,
    pub through: String,
    /// The smallest and the largest size, in `asset`.
    pub sizes: [String; 2],
    pub steps: u32,
    /// In `asset`.
    pub min_profit: String,
    pub tip: ScanTip,
    pub speed: Option<Speed>,
}

#[derive(Clone, Debug)]
pub enum ScanTip {
    /// What any payment would tip.
    Usual,
    /// In SOL.
    Fixed(String),
    /// In percent of the gain before costs.
    Share(String),
}

#[derive(Clone, Debug, Serialize)]
pub struct Scan {
    pub asset: String,
    pub through: String,
    /// Smallest first.
    pub trips: Vec<RoundTrip>,
    /// The sizes for which the API had no route.
    pub unrouted: Vec<String>,
    /// The sizes of the profitable trips, best first.
    pub best: Vec<String>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct RoundTrip {
    /// These three are in the scan's asset. The profit is after all costs, and may be negative.
    pub size: String,
    pub returned: String,
    pub profit: String,
    /// These three are in SOL.
    pub network_fee: String,
    pub tip: String,
    pub rent: String,
    /// Whether the profit is above the minimum.
    pub profitable: bool,
    pub route: Vec<Hop>,
}

/// Where the network in use gets its quotes. The key is never given back.
#[derive(Clone, Debug, Serialize, Type)]
pub struct TradeSetup {
    /// With none, there is no trading.
    pub url: Option<String>,
    pub has_key: bool,
    /// Whether the network file decides, and not the settings.
    pub from_file: bool,
}
