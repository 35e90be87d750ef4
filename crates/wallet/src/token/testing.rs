//! Mints and token accounts for unit tests, laid out by hand.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use gloam_solana::rpc::Account;
use gloam_solana::token::TOKEN_2022_PROGRAM;
use serde_json::json;
use solana_sdk::pubkey::Pubkey;

pub const MINT: Pubkey = Pubkey::new_from_array([1; 32]);
pub const OWNER: Pubkey = Pubkey::new_from_array([2; 32]);

/// An account of seven lamports.
pub fn account(program: Pubkey, data: &[u8]) -> Account {
    let data = [&BASE64_STANDARD.encode(data), "base64"];
    let account =
        json!({"lamports": 7, "owner": program.to_string(), "executable": false, "data": data});
    serde_json::from_value(account).unwrap()
}

pub fn with_byte(original: Account, at: usize, byte: u8) -> Account {
    let mut data = original.data().to_vec();
    data[at] = byte;
    account(original.owner, &data)
}

/// A mint of six decimals. Each extension is its kind and its value.
pub fn mint_with(extensions: &[(u16, Vec<u8>)]) -> Account {
    let mut data = vec![0; 166];
    [data[44], data[45], data[165]] = [6, 1, 1];
    extended(data, extensions)
}

/// An account of [`OWNER`]'s for [`MINT`].
pub fn token_account(amount: u64, extensions: &[(u16, Vec<u8>)]) -> Account {
    let mut data = [MINT.as_ref(), OWNER.as_ref(), &amount.to_le_bytes()].concat();
    data.resize(166, 0);
    [data[108], data[165]] = [1, 2];
    extended(data, extensions)
}

fn extended(mut data: Vec<u8>, extensions: &[(u16, Vec<u8>)]) -> Account {
    for (kind, value) in extensions {
        data.extend(kind.to_le_bytes());
        data.extend((value.len() as u16).to_le_bytes());
        data.extend(value);
    }
    account(TOKEN_2022_PROGRAM, &data)
}
