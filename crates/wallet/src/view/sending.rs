//! How transactions are priced and sent.

use serde::{Deserialize, Serialize};
use specta::Type;

use super::payment::Fee;

/// A network file's `[sending]` and `[[route]]` tables, and the same in the app. Whatever is left
/// out has its default. It has no `Debug`, since it may hold API keys.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize, Type)]
#[serde(default, deny_unknown_fields)]
#[specta(skip_attr = "serde")]
pub struct SendingSettings {
    /// The priority fee: `dynamic`, `none`, or SOL for each transaction.
    pub priority_fee: Option<String>,
    /// The percentile of recent prices that normal speed pays, from 25 to 99.
    pub percentile: Option<u32>,
    /// Where recent prices come from: `rpc`, `helius`, `quicknode` or `triton`.
    pub fee_source: Option<String>,
    /// The most that one transaction pays in priority fee and tip together, in SOL.
    pub max_fee: Option<String>,
    /// What is added to a transaction's simulated compute use, in percent from 0 to 100.
    pub compute_margin: Option<u32>,
    /// The tip: `dynamic`, `none`, or SOL for each transaction.
    pub tip: Option<String>,
    /// The level of the tip floor that normal speed pays: `p25`, `p50`, `ema`, `p75`, `p95` or
    /// `p99`.
    pub tip_level: Option<String>,
    /// The most that one transaction tips, in SOL.
    pub max_tip: Option<String>,
    pub tip_floor_url: Option<String>,
    /// The routes, in order of preference. With none, transactions go by RPC.
    pub routes: Vec<RouteSettings>,
    /// Whether a payment is sent by every route at once, on a durable nonce.
    pub race: bool,
    pub shield_policies: Vec<String>,
    /// Whether sending goes on without a Shield policy that cannot be read.
    pub shield_fails_open: bool,
    pub lookup_tables: Vec<String>,
    /// The WebSocket for live updates. The default is each RPC URL's own host, unless that URL
    /// names a port.
    pub ws_url: Option<String>,
    pub grpc_url: Option<String>,
    pub grpc_token: Option<String>,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize, Type)]
#[serde(default, deny_unknown_fields)]
#[specta(skip_attr = "serde")]
pub struct RouteSettings {
    pub kind: String,
    pub url: String,
    pub api_key: Option<String>,
    pub mode: Option<String>,
    /// The accounts to tip, instead of the vendor's published ones.
    pub tip_accounts: Vec<String>,
    /// The least tip in SOL, instead of the vendor's usual one.
    pub min_tip: Option<String>,
    /// The rate limit in transactions a second, instead of the lowest plan's.
    pub rate: Option<f64>,
    pub dont_front: bool,
    /// The SHA-256 of a QUIC server's certificate, in hex.
    pub pin: Option<String>,
}

/// The current network's sending settings, and the kinds of route that there are to choose from.
#[derive(Clone, Serialize, Type)]
pub struct Sending {
    pub settings: SendingSettings,
    /// Whether the app can change the settings. A custom network's are in its file.
    pub editable: bool,
    /// The status of each of the settings' routes, in their order.
    pub routes: Vec<RouteStatus>,
    pub kinds: Vec<RouteKind>,
}

#[derive(Clone, Debug, Serialize, Type)]
pub struct RouteStatus {
    pub name: String,
    pub kind: String,
    pub mode: String,
    /// The least tip that the route takes, in SOL.
    pub min_tip: String,
    /// Why nothing is sent by the route, if that is so.
    pub unused: Option<String>,
    pub warning: Option<String>,
}

#[derive(Clone, Debug, Serialize, Type)]
pub struct RouteKind {
    pub kind: String,
    pub name: String,
    pub modes: Vec<RouteMode>,
    pub takes_key: bool,
    pub needs_key: bool,
    /// Whether the user must give tip accounts, because the vendor has published none.
    pub needs_tip_accounts: bool,
    pub can_dont_front: bool,
    /// Whether the route obeys Shield policies. Such a route takes no tip.
    pub obeys_shield: bool,
}

#[derive(Clone, Debug, Serialize, Type)]
pub struct RouteMode {
    pub name: String,
    pub transport: RouteTransport,
    /// The least tip that the mode takes, in SOL.
    pub min_tip: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Type)]
#[serde(rename_all = "snake_case")]
pub enum RouteTransport {
    Http,
    Quic,
    /// QUIC straight to the leaders, which takes no URL.
    Tpu,
}

/// A route that answered. No transaction was sent.
#[derive(Clone, Debug, Serialize, Type)]
pub struct RouteTest {
    pub name: String,
    pub milliseconds: u32,
    /// `false` if the route has a key that the vendor looks at only when it is sent a transaction.
    pub key_checked: bool,
    /// For QUIC: the value that would pin the certificate that the server showed.
    pub certificate: Option<String>,
    pub warning: Option<String>,
}

/// Work on an account that only helps with sending.
#[derive(Clone, Debug, Serialize)]
pub struct UpkeepProposal {
    pub summary: String,
    /// The lookup table or the nonce account.
    pub address: String,
    /// The fees, each an upper bound.
    pub fees: Vec<Fee>,
}
