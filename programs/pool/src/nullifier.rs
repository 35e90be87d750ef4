//! A nullifier is spent when the program owns its address.

use gloam_interface::field::Field;
use gloam_interface::pool::{NULLIFIER_SEED, PoolError};
use gloam_runtime::{find_address, require};
use pinocchio::cpi::{Seed, Signer};
use pinocchio::{AccountView, Address, ProgramResult};
use pinocchio_system::create_account_with_minimum_balance_signed;

/// Marks a nullifier as spent. Lamports that someone sent to its address only lower the rent.
#[inline(always)]
pub fn spend(
    program: &Address,
    pool: &Address,
    payer: &AccountView,
    account: &mut AccountView,
    nullifier: &Field,
) -> ProgramResult {
    let pool = pool.as_array();
    let (address, bump) = find_address(&[NULLIFIER_SEED, pool, nullifier], program.as_array())?;
    require(
        *account.address() == address,
        PoolError::WrongNullifierAccount,
    )?;
    require(!account.owned_by(program), PoolError::AlreadySpent)?;

    let bump = [bump];
    let seeds = [NULLIFIER_SEED, pool, nullifier, &bump].map(Seed::from);
    let signers = [Signer::from(&seeds)];
    create_account_with_minimum_balance_signed(account, 0, program, payer, None, &signers)
}
