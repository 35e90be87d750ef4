//! Takes funds and adds their note. The program makes the commitment from what it received, so no
//! proof is needed.

use gloam_interface::field;
use gloam_interface::pool::{Deposit, Entry, PoolError, SOL, asset_id};
use gloam_runtime::{poseidon, refuse, require, sha256};
use pinocchio::error::ProgramError;
use pinocchio::{AccountView, Address, ProgramResult};
use pinocchio_system::instructions::Transfer;

use crate::ledger;
use crate::vault::TokenVault;

#[inline(always)]
pub fn process(
    program: &Address,
    accounts: &mut [AccountView],
    deposit: &Deposit,
    envelope: &[u8],
) -> ProgramResult {
    let [depositor, pool, rest @ ..] = accounts else {
        return Err(refuse(PoolError::Malformed));
    };
    if !depositor.is_signer() {
        return Err(ProgramError::MissingRequiredSignature);
    }
    let amount = deposit.amount.get();
    require(amount > 0, PoolError::BadAmount)?;
    require(
        field::is_canonical(&deposit.inner),
        PoolError::NotAFieldElement,
    )?;
    require(!ledger::read(program, pool)?.is_full(), PoolError::TreeFull)?;

    let mint = match &*rest {
        [_system] => {
            let transfer = Transfer {
                from: depositor,
                to: pool,
                lamports: amount,
            };
            transfer.invoke()?;
            &SOL
        }
        [source, token_accounts @ ..] => {
            let vault = TokenVault::open(pool, token_accounts)?;
            vault.take(source, depositor, amount)?;
            vault.mint()
        }
        [] => return Err(refuse(PoolError::Malformed)),
    };

    let asset = asset_id(mint, sha256);
    let commitment = poseidon([&field::from_u64(amount), &asset, &deposit.inner])?;
    let depositor = depositor.address().as_array();
    ledger::publish(
        pool,
        &Entry::deposit(commitment, mint, depositor, amount, envelope),
    )
}
