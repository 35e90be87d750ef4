//! What a token says that it is called. Whoever made the mint wrote it, and its URI is never kept.

use serde::{Deserialize, Serialize};
use solana_sdk::pubkey::Pubkey;
use spl_token_2022_interface::extension::{BaseStateWithExtensions, StateWithExtensions};
use spl_token_2022_interface::state::Mint;
use spl_token_metadata_interface::state::TokenMetadata;

use crate::rpc::Account;

pub const METAPLEX_PROGRAM: Pubkey =
    Pubkey::from_str_const("metaqbxxUerdq28cj1RbAWkYQm3ybzjb6a8bt518x1s");
/// The first byte of a Metaplex metadata account.
const METAPLEX_KEY: u8 = 4;

/// Metaplex's own limits, which Token-2022 lacks.
const MAX_NAME_CHARS: usize = 32;
const MAX_SYMBOL_CHARS: usize = 10;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Metadata {
    pub name: String,
    pub symbol: String,
}

impl Metadata {
    pub fn metaplex_address(mint: &Pubkey) -> Pubkey {
        let seeds = [b"metadata", METAPLEX_PROGRAM.as_ref(), mint.as_ref()];
        Pubkey::find_program_address(&seeds, &METAPLEX_PROGRAM).0
    }

    /// Reads a token's metadata from the mint's own account if it has any, and otherwise from Metaplex's.
    pub fn read(mint: &Pubkey, account: &Account, metaplex: Option<&Account>) -> Option<Self> {
        Self::from_extension(mint, account.data()).or_else(|| Self::of_metaplex(mint, metaplex?))
    }

    /// Reads a token's metadata from the account at the mint's [`Metadata::metaplex_address`].
    pub(crate) fn of_metaplex(mint: &Pubkey, account: &Account) -> Option<Self> {
        if account.owner != METAPLEX_PROGRAM {
            return None;
        }
        Self::from_metaplex(mint, account.data())
    }

    fn from_extension(mint: &Pubkey, data: &[u8]) -> Option<Self> {
        let state = StateWithExtensions::<Mint>::unpack(data).ok()?;
        let found: TokenMetadata = state.get_variable_len_extension().ok()?;
        (found.mint == *mint).then(|| Self::clipped(&found.name, &found.symbol))
    }

    /// A key, the update authority and the mint, then Borsh strings that are padded with NUL.
    fn from_metaplex(mint: &Pubkey, data: &[u8]) -> Option<Self> {
        let (head, rest) = data.split_first_chunk::<65>()?;
        let (name, rest) = borsh_string(rest)?;
        let (symbol, _) = borsh_string(rest)?;
        (head[0] == METAPLEX_KEY && head[33..] == *mint.as_array())
            .then(|| Self::clipped(name, symbol))
    }

    fn clipped(name: &str, symbol: &str) -> Self {
        let clip = |text: &str, most| text.trim_end_matches('\0').chars().take(most).collect();
        Self {
            name: clip(name, MAX_NAME_CHARS),
            symbol: clip(symbol, MAX_SYMBOL_CHARS),
        }
    }
}

fn borsh_string(data: &[u8]) -> Option<(&str, &[u8])> {
    let (len, rest) = data.split_first_chunk()?;
    let (text, rest) = rest.split_at_checked(u32::from_le_bytes(*len) as usize)?;
    Some((str::from_utf8(text).ok()?, rest))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_metaplex_account_is_read_only_if_it_is_whole_and_for_this_mint() {
        let mint = Pubkey::new_unique();
        let data = [
            &[METAPLEX_KEY; 33][..],
            mint.as_ref(),
            b"\x06\0\0\0Dusk\0\0",
            b"\x0c\0\0\0ABCDEFGHIJKL",
        ]
        .concat();
        let read = Metadata::from_metaplex(&mint, &data).unwrap();
        assert_eq!((&*read.name, &*read.symbol), ("Dusk", "ABCDEFGHIJ"));
        assert_eq!(Metadata::from_metaplex(&Pubkey::new_unique(), &data), None);
        for len in 0..data.len() {
            assert_eq!(Metadata::from_metaplex(&mint, &data[..len]), None);
        }
    }
}
