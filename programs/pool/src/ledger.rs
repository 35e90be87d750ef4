//! The pool's account: the Merkle tree, its roots and the running hash.

use gloam_interface::field::Field;
use gloam_interface::pool::{Entry, Pool, PoolError, TREE_HEIGHT};
use gloam_runtime::{poseidon, refuse, require, sha256};
use pinocchio::account::Ref;
use pinocchio::error::ProgramError;
use pinocchio::sysvars::Sysvar;
use pinocchio::sysvars::clock::Clock;
use pinocchio::{AccountView, Address, ProgramResult};

/// Anyone can hand the program an account, but only `create` writes a version into one.
pub fn read<'a>(
    program: &Address,
    account: &'a AccountView,
) -> Result<Ref<'a, Pool>, ProgramError> {
    require(account.owned_by(program), PoolError::WrongPool)?;
    Ref::filter_map(account.try_borrow()?, Pool::read).map_err(|_| refuse(PoolError::WrongPool))
}

/// Records an entry in an account that has passed [`read`] and has room for it.
#[inline(never)]
pub fn publish(account: &mut AccountView, entry: &Entry<&[u8]>) -> ProgramResult {
    let mut data = account.try_borrow_mut()?;
    let pool = Pool::read_mut(&mut data).ok_or(refuse(PoolError::WrongPool))?;
    if let Some(leaves) = entry.leaves() {
        let root = append(pool, leaves)?;
        pool.remember_root(root, Clock::get()?.slot);
    }
    pool.running_hash = entry.chain(&pool.running_hash, sha256);
    pool.entries = (pool.entries.get() + 1).into();
    Ok(())
}

fn append(pool: &mut Pool, [left, right]: &[Field; 2]) -> Result<Field, ProgramError> {
    let index = pool.leaves.get();
    let mut node = poseidon([left, right])?;
    for level in 1..TREE_HEIGHT {
        node = if (index >> level) & 1 == 0 {
            pool.frontier[level] = node;
            poseidon([&node, &pool.empty[level]])?
        } else {
            poseidon([&pool.frontier[level], &node])?
        };
    }
    pool.leaves = (index + 2).into();
    Ok(node)
}
