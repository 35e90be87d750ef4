//! What assistants may do.

use serde::{Deserialize, Serialize};
use specta::Type;

#[derive(Clone, Debug, Serialize, Type)]
pub struct AssistantAccess {
    /// Whether the app answers assistants while it is unlocked.
    pub enabled: bool,
    /// The spending limits on this network. With none, assistants can only read.
    pub limits: Vec<SpendingLimit>,
    /// The addresses that assistants may pay, besides the wallet's own. With none, they can pay
    /// anyone.
    pub recipients: Vec<String>,
    /// JSON to paste into an MCP client. It holds no secret.
    pub configuration: String,
}

/// What assistants may spend of one asset. Every amount includes fees.
#[derive(Clone, Debug, Serialize, Type)]
pub struct SpendingLimit {
    pub asset: String,
    pub per_payment: String,
    /// The most that may be spent in any 24 hours.
    pub per_day: String,
    /// What counts against `per_day` now.
    pub spent: String,
    pub left: String,
}

/// All that assistants may spend on this network, as the user typed it.
#[derive(Clone, Debug, Deserialize, Type)]
pub struct GrantRequest {
    pub limits: Vec<LimitRequest>,
    pub recipients: Vec<String>,
}

#[derive(Clone, Debug, Deserialize, Type)]
pub struct LimitRequest {
    pub asset: String,
    pub per_payment: String,
    pub per_day: String,
}
