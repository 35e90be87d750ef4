//! The addresses of the token and memo programs.

use gloam_interface::token;
use solana_sdk::pubkey::Pubkey;

pub const TOKEN_PROGRAM: Pubkey = Pubkey::new_from_array(token::TOKEN_PROGRAM);
pub const TOKEN_2022_PROGRAM: Pubkey = Pubkey::new_from_array(token::TOKEN_2022_PROGRAM);
pub const MEMO_PROGRAM: Pubkey =
    Pubkey::from_str_const("MemoSq4gqABAXKb96qnH8TysNcWxMyWCqXgDLGmfcHr");
