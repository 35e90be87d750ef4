//! Payment links: Solana Pay, BIP-21, and their like for a shielded address.

use serde::{Deserialize, Serialize};
use specta::Type;

/// What a payment link asks for.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, Type)]
#[serde(default)]
#[specta(skip_attr = "serde")]
pub struct PaymentLink {
    pub address: String,
    /// The asset to pay in. With none, the payer chooses.
    pub asset: Option<String>,
    pub amount: Option<String>,
    /// The memo that goes with the payment.
    pub memo: Option<String>,
    /// Who asks to be paid. It is only for show, and anyone can write anything there.
    pub label: Option<String>,
    /// What the payment is for. It is only for show, and anyone can write anything there.
    pub message: Option<String>,
}
