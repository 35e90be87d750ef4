//! The steps that a swap takes on Solana.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SolanaStep {
    Fund,
    Claim,
    Refund,
    Close,
}

impl SolanaStep {
    pub fn label(self) -> &'static str {
        match self {
            Self::Fund => "SOL lock",
            Self::Claim => "SOL claim",
            Self::Refund => "SOL refund",
            Self::Close => "Closing the escrow",
        }
    }
}
