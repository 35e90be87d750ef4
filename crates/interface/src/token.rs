//! What the pool needs to know about SPL Token and Token-2022.

use five8_const::decode_32_const;

use crate::Address;

pub const TOKEN_PROGRAM: Address = decode_32_const("TokenkegQfeZyiNwAJbNbGKPFXCWuBvf9Ss623VQ5DA");
pub const TOKEN_2022_PROGRAM: Address =
    decode_32_const("TokenzQdBNbLqP5VEhdkAS6EPFLC1PHnBqCXEpPxuEb");
pub const ASSOCIATED_TOKEN_PROGRAM: Address =
    decode_32_const("ATokenGPvbdGVxr1b2hvZbsiqW5xWH25efTNsLJA8knL");

const MINT_LEN: usize = 82;
const MINT_DECIMALS_AT: usize = 44;
const ACCOUNT_AMOUNT_AT: usize = 64;
/// Token-2022 pads a mint to the length of a token account, then writes which of the two it is.
const ACCOUNT_TYPE_AT: usize = 165;
const ACCOUNT_TYPE_MINT: u8 = 1;

/// Mint extensions that cannot take tokens out of the vault or change what a transfer moves.
/// Listing the harmless ones refuses those that are invented later too.
const HARMLESS_EXTENSIONS: [u16; 12] = [
    3,  // close authority: usable only once the supply is zero
    4,  // confidential transfers: the vault would have to opt in
    6,  // default account state: no more than the freeze authority that any mint may have
    10, // interest: changes only how amounts are shown
    18, // metadata pointer
    19, // metadata
    20, // group pointer
    21, // group
    22, // group member pointer
    23, // group member
    25, // scaled amounts: changes only how amounts are shown
    26, // pausing: a freeze of every account at once
];

pub fn is_token_program(address: &Address) -> bool {
    *address == TOKEN_PROGRAM || *address == TOKEN_2022_PROGRAM
}

pub fn mint_decimals(mint: &[u8]) -> Option<u8> {
    mint.get(MINT_DECIMALS_AT).copied()
}

pub fn account_amount(account: &[u8]) -> Option<u64> {
    let bytes = account.get(ACCOUNT_AMOUNT_AT..)?.first_chunk()?;
    Some(u64::from_le_bytes(*bytes))
}

/// Whether a vault of this mint is sure to hold what was paid into it.
pub fn is_poolable_mint(mint: &[u8]) -> bool {
    if mint.len() == MINT_LEN {
        return true;
    }
    let Some([ACCOUNT_TYPE_MINT, rest @ ..]) = mint.get(ACCOUNT_TYPE_AT..) else {
        return false;
    };
    let mut rest = rest;
    while let [kind_low, kind_high, len_low, len_high, tail @ ..] = rest {
        let kind = u16::from_le_bytes([*kind_low, *kind_high]);
        if kind == 0 {
            break; // Only padding follows.
        }
        let len = usize::from(u16::from_le_bytes([*len_low, *len_high]));
        match tail.get(len..) {
            Some(next) if HARMLESS_EXTENSIONS.contains(&kind) => rest = next,
            _ => return false,
        }
    }
    true
}
