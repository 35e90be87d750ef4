//! What assistants may do.

use serde::{Deserialize, Serialize};
use specta::Type;

#[derive(Clone, Debug, Serialize, Type)]
pub struct AssistantAccess {
    /// Whether the app answers assistants while it is unlocked.
    pub enabled: bool,
    /// For this network. With none, assistants can only read.
    pub limits: Vec<SpendingLimit>,
    /// With none, anyone can be paid. The wallet's own addresses always can.
    pub recipients: Vec<String>,
    /// JSON to paste into an MCP client. It holds no secret.
    pub configuration: String,
}

/// Every amount includes fees.
#[derive(Clone, Debug, Serialize, Type)]
pub struct SpendingLimit {
    pub asset: String,
    pub per_payment: String,
    /// For any 24 hours.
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
