//! Payment links: Solana Pay, BIP-21, and their like for a shielded address.

use serde::{Deserialize, Serialize};
use specta::Type;

/// What a link asks for.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, Type)]
#[serde(default)]
#[specta(skip_attr = "serde")]
pub struct PaymentLink {
    pub address: String,
    /// With none, the payer chooses.
    pub asset: Option<String>,
    pub amount: Option<String>,
    /// It goes with the payment.
    pub memo: Option<String>,
    /// Who asks, and what for. They are only for show, and anyone can write anything there.
    pub label: Option<String>,
    pub message: Option<String>,
}
