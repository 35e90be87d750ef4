//! The kinds of account that a phrase can have.

use bitcoin::Weight;
use serde::{Deserialize, Serialize};

/// A standard that says where a phrase's keys are, and which kind of script they have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Scheme {
    /// Legacy addresses.
    Bip44 = 44,
    /// SegWit inside P2SH.
    Bip49 = 49,
    /// Native SegWit, which is Gloam's own.
    Bip84 = 84,
    /// Taproot.
    Bip86 = 86,
}

impl Scheme {
    pub const ALL: [Self; 4] = [Self::Bip44, Self::Bip49, Self::Bip84, Self::Bip86];

    /// The most that signing adds to an input.
    pub(crate) fn satisfaction(self) -> Weight {
        Weight::from_wu(match self {
            Self::Bip44 => 428,
            Self::Bip49 => 199,
            Self::Bip84 => 107,
            Self::Bip86 => 66,
        })
    }
}

impl std::fmt::Display for Scheme {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "BIP-{}", *self as u32)
    }
}
