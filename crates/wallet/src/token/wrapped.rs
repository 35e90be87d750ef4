//! Wrapped SOL, which is what venues trade.

use gloam_solana::token::WRAPPED_SOL;
use solana_sdk::pubkey::Pubkey;
use spl_associated_token_account_interface::address::get_associated_token_address;

use crate::money::SOL;

pub fn wrapped_account(owner: &Pubkey) -> Pubkey {
    get_associated_token_address(owner, &WRAPPED_SOL)
}

/// The wallet's name for a venue's mint.
pub fn unwrapped(mint: Pubkey) -> Pubkey {
    if mint == WRAPPED_SOL { SOL } else { mint }
}
