//! Creates the pool for a verifying key. The key fixes the address, so it does not matter who pays.

use gloam_interface::field;
use gloam_interface::pool::{POOL_SEED, POOL_VERSION, Pool, PoolError, VerifyingKey};
use gloam_runtime::{find_address, poseidon, refuse, require, sha256};
use pinocchio::cpi::{Seed, Signer};
use pinocchio::error::ProgramError;
use pinocchio::{AccountView, Address, ProgramResult};
use pinocchio_system::create_account_with_minimum_balance_signed;

#[inline(never)]
pub fn process(
    program: &Address,
    accounts: &mut [AccountView],
    key: &VerifyingKey,
) -> ProgramResult {
    let [payer, account, _system] = accounts else {
        return Err(refuse(PoolError::Malformed));
    };
    // A setup that never had a second phase leaves the two equal, and then proofs can be forged.
    require(key.gamma != key.delta, PoolError::WeakKey)?;
    let key_hash = key.hash(sha256);
    let (address, bump) = find_address(&[POOL_SEED, &key_hash, &[]], program.as_array())?;
    require(*account.address() == address, PoolError::WrongPool)?;
    if account.owned_by(program) {
        return Err(ProgramError::AccountAlreadyInitialized);
    }

    let bump_seed = [bump];
    let seeds = [POOL_SEED, &key_hash, &bump_seed].map(Seed::from);
    let signers = [Signer::from(&seeds)];
    create_account_with_minimum_balance_signed(account, Pool::LEN, program, payer, None, &signers)?;

    let mut data = account.try_borrow_mut()?;
    let pool: &mut Pool =
        bytemuck::try_from_bytes_mut(&mut data).map_err(|_| refuse(PoolError::WrongPool))?;
    pool.version = POOL_VERSION;
    pool.bump = bump;
    pool.key_hash = key_hash;
    pool.key = *key;
    let mut node = field::ZERO;
    for empty in &mut pool.empty {
        *empty = node;
        node = poseidon([&node, &node])?;
    }
    pool.roots[0] = node;
    Ok(())
}
