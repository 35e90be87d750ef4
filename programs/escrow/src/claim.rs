//! Pays the recipient for the secret, and keeps the secret where the funder will find it.

use gloam_interface::escrow::{ESCROW_VERSION, Escrow, EscrowError, Secret, Status, Terms};
use gloam_interface::pool::{self, Pool};
use gloam_runtime::{refuse, require, sha256};
use pinocchio::cpi::invoke_signed;
use pinocchio::instruction::{InstructionAccount, InstructionView};
use pinocchio::{AccountView, ProgramResult};

use crate::accounts::{Accounts, expect, is_past};

#[inline(never)]
pub fn process(accounts: &mut Accounts, secret: &Secret, deposit: &[u8]) -> ProgramResult {
    let terms = accounts.open_terms()?;
    require(sha256(&[secret]) == terms.hash, EscrowError::WrongSecret)?;
    require(!is_past(&terms)?, EscrowError::PastDeadline)?;
    let (recipient, pool) = match (accounts.rest, terms.is_shielded()) {
        ([recipient], false) if deposit.is_empty() => (recipient, None),
        ([recipient, pool, _program], true) => (recipient, Some(pool)),
        _ => return Err(refuse(EscrowError::Malformed)),
    };
    expect(recipient, &terms.recipient)?;
    pool.map_or(Ok(()), |pool| check_deposit(&terms, pool, deposit))?;

    // First, so that the program which is called below finds nothing left to claim.
    accounts.save(&Escrow {
        version: ESCROW_VERSION,
        status: Status::Claimed as u8,
        secret: *secret,
        terms,
    })?;
    accounts.pay(accounts.signer, terms.fee.get())?;
    match pool.filter(|pool| has_room(pool)) {
        Some(pool) => deposit_into(accounts, pool, deposit)?,
        None => accounts.pay(recipient, terms.amount.get())?,
    }
    accounts.empty_vault()
}

fn check_deposit(terms: &Terms, pool: &AccountView, data: &[u8]) -> ProgramResult {
    expect(pool, &terms.pool)?;
    let is_whole = matches!(pool::Instruction::parse(data), Some(pool::Instruction::Deposit(deposit, _)) if deposit.amount == terms.amount);
    require(
        is_whole && sha256(&[data]) == terms.deposit_hash,
        EscrowError::WrongDeposit,
    )
}

/// If a full pool failed the claim, the secret would be out with nothing paid for it.
fn has_room(pool: &AccountView) -> bool {
    pool.try_borrow()
        .is_ok_and(|data| Pool::read(&data).is_some_and(|pool| !pool.is_full()))
}

#[inline(never)]
fn deposit_into(accounts: &Accounts, pool: &AccountView, data: &[u8]) -> ProgramResult {
    let program = accounts
        .rest
        .last()
        .ok_or(refuse(EscrowError::Malformed))?
        .address();
    require(pool.owned_by(program), EscrowError::WrongAccount)?;
    let instruction = InstructionView {
        program_id: program,
        accounts: &[
            InstructionAccount::writable_signer(accounts.vault.address()),
            InstructionAccount::writable(pool.address()),
            InstructionAccount::readonly(accounts.system.address()),
        ],
        data,
    };
    accounts.as_vault(|signers| {
        invoke_signed(
            &instruction,
            &[accounts.vault, pool, accounts.system],
            signers,
        )
    })
}
