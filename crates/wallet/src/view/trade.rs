//! Trading one token for another.

use serde::{Deserialize, Serialize};
use specta::Type;

use super::payment::{Proposal, Speed};
use super::swap::Quantity;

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
    /// How far below the quote the trade may end, in percent. The default is 0.5.
    pub slippage: Option<String>,
    /// The least that the trade must bring. One that could bring less is refused.
    pub at_least: Option<String>,
    pub speed: Option<Speed>,
}

/// A proposal whose `amount` and `asset` are what is given. It is executed like any other.
#[derive(Clone, Debug, Serialize, Type)]
pub struct TradeProposal {
    #[serde(flatten)]
    pub payment: Proposal,
    pub quoted: Quantity,
    /// The least that the trade brings. With less, the transaction fails.
    pub least: Quantity,
    /// How far below the quote the trade may end, in percent.
    pub slippage: String,
    /// The price impact, in percent. It and `route` are the API's word, and cannot be checked.
    pub price_impact: Option<String>,
    /// The venues that the trade passes through.
    pub route: Vec<Hop>,
}

/// One venue's part in a trade.
#[derive(Clone, Debug, Serialize, Type)]
pub struct Hop {
    /// The venue's name, which a stranger wrote.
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
    /// The least profit worth a trip, in `asset`.
    pub min_profit: String,
    pub tip: ScanTip,
    pub speed: Option<Speed>,
}

#[derive(Clone, Debug)]
pub enum ScanTip {
    /// The tip that any payment would give.
    Usual,
    /// A tip of this much SOL.
    Fixed(String),
    /// A tip of this percentage of the gain before costs.
    Share(String),
}

#[derive(Clone, Debug, Serialize)]
pub struct Scan {
    pub asset: String,
    pub through: String,
    /// The round trips, smallest first.
    pub trips: Vec<RoundTrip>,
    /// The sizes for which the API had no route.
    pub unrouted: Vec<String>,
    /// The sizes of the profitable trips, best first.
    pub best: Vec<String>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct RoundTrip {
    /// What the trip starts with, in the scan's asset.
    pub size: String,
    /// What the trip brings back, in the scan's asset.
    pub returned: String,
    /// The profit after all costs, in the scan's asset. It may be negative.
    pub profit: String,
    /// The network's fee, in SOL.
    pub network_fee: String,
    /// The tip, in SOL.
    pub tip: String,
    /// The rent of the accounts that the trip opens, in SOL.
    pub rent: String,
    /// Whether the profit is above the minimum.
    pub profitable: bool,
    pub route: Vec<Hop>,
}

/// Where the network in use gets its quotes. The key is never given back.
#[derive(Clone, Debug, Serialize, Type)]
pub struct TradeSetup {
    /// The URL of Jupiter's API. With none, there is no trading.
    pub url: Option<String>,
    pub has_key: bool,
    /// Whether the network file names the API, so that the settings cannot.
    pub from_file: bool,
}
