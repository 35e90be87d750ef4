//! Opens an escrow at the address of its terms, and fills its vault.

use gloam_interface::escrow::{ESCROW_SEED, ESCROW_VERSION, Escrow, EscrowError, Status, Terms};
use gloam_runtime::{find_address, require, sha256};
use pinocchio::ProgramResult;
use pinocchio::cpi::{Seed, Signer};
use pinocchio::error::ProgramError;
use pinocchio_system::create_account_with_minimum_balance_signed;
use pinocchio_system::instructions::Transfer;

use crate::accounts::{Accounts, expect, is_past};

#[inline(never)]
pub fn process(accounts: &mut Accounts, terms: &Terms) -> ProgramResult {
    let lamports = terms
        .amount
        .get()
        .checked_add(terms.fee.get())
        .ok_or(ProgramError::ArithmeticOverflow)?;
    require(
        accounts.rest.is_empty() && terms.amount.get() > 0,
        EscrowError::Malformed,
    )?;
    expect(accounts.signer, &terms.funder)?;
    let digest = terms.digest(sha256);
    let (address, bump) = find_address(&[ESCROW_SEED, &digest, &[]], accounts.program.as_array())?;
    expect(accounts.escrow, address.as_array())?;
    require(
        !accounts.escrow.owned_by(accounts.program),
        EscrowError::AlreadyFunded,
    )?;
    require(!is_past(terms)?, EscrowError::PastDeadline)?;

    let bump = [bump];
    let seeds = [ESCROW_SEED, &digest, &bump].map(Seed::from);
    let signers = [Signer::from(&seeds)];
    create_account_with_minimum_balance_signed(
        accounts.escrow,
        Escrow::LEN,
        accounts.program,
        accounts.signer,
        None,
        &signers,
    )?;
    Transfer {
        from: accounts.signer,
        to: accounts.vault,
        lamports,
    }
    .invoke()?;
    accounts.save(&Escrow {
        version: ESCROW_VERSION,
        status: Status::Funded as u8,
        secret: [0; 32],
        terms: *terms,
    })
}
