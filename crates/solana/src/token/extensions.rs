//! The list of a mint's extensions. The token library refuses a list that is cut short, or that has
//! a kind newer than itself, and the wallet meets both.

use spl_token_2022_interface::extension::ExtensionType;

/// Extensions follow the length of a token account, and a byte that tells the two apart.
const START: usize = 166;
/// An extension that is newer than the token library, and concerns only burning.
const PERMISSIONED_BURN: u16 = 28;

/// What follows the last whole extension.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    /// Zeros, after which the token program reads nothing.
    Padding,
    /// The end of the data.
    Data,
    /// An extension that runs past the end of the data.
    Cut,
}

pub(super) struct Extensions {
    pub known: Vec<ExtensionType>,
    /// Whether there is one that might do anything to a transfer.
    pub has_unknown: bool,
    pub end: End,
}

impl Extensions {
    pub fn list(mint: &[u8]) -> Self {
        let mut known = Vec::new();
        let mut has_unknown = false;
        let mut rest = mint.get(START..).unwrap_or_default();
        let end = loop {
            let (kind, after) = match *rest {
                [] | [_] => break End::Data,
                [0, 0, ..] => break End::Padding,
                [kind_low, kind_high, len_low, len_high, ref value @ ..] => (
                    u16::from_le_bytes([kind_low, kind_high]),
                    value.get(u16::from_le_bytes([len_low, len_high]).into()..),
                ),
                _ => break End::Cut,
            };
            match ExtensionType::try_from(kind) {
                Ok(kind) => known.push(kind),
                Err(_) => has_unknown |= kind != PERMISSIONED_BURN,
            }
            match after {
                Some(after) => rest = after,
                None => break End::Cut,
            }
        };
        Self {
            known,
            has_unknown,
            end,
        }
    }
}
