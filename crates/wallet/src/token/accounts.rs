//! Finding the public address's token accounts.

use std::collections::BTreeSet;

use gloam_solana::token::{HoldingState, TOKEN_2022_PROGRAM, TOKEN_PROGRAM};
use solana_sdk::pubkey::Pubkey;
use spl_associated_token_account_interface::address::get_associated_token_address_with_program_id;

use crate::context::Connection;
use crate::error::Result;
use crate::store::records::PublicState;

/// The public address's token accounts, or else at least those of `mints`. Anyone can open
/// accounts for an address, until their list is more than an endpoint will give.
pub(crate) async fn token_accounts(
    solana: &Connection,
    own: &Pubkey,
    mints: &[Pubkey],
) -> Result<Vec<HoldingState>> {
    match HoldingState::all(&solana.rpc, own).await {
        Err(error) if error.retry_after().is_none() => accounts_of(solana, own, mints).await,
        listed => Ok(listed?),
    }
}

/// The accounts of these mints that are at their usual addresses, or were listed before.
pub async fn accounts_of(
    solana: &Connection,
    own: &Pubkey,
    mints: &[Pubkey],
) -> Result<Vec<HoldingState>> {
    let stored: PublicState = solana.store.one()?;
    let known = stored.holdings.iter().filter(|it| mints.contains(&it.mint));
    let usual = mints.iter().flat_map(|mint| {
        [TOKEN_PROGRAM, TOKEN_2022_PROGRAM]
            .map(|program| get_associated_token_address_with_program_id(own, mint, &program))
    });
    let addresses: BTreeSet<_> = known.map(|it| it.address).chain(usual).collect();
    Ok(HoldingState::at(&solana.rpc, own, &Vec::from_iter(addresses)).await?)
}
