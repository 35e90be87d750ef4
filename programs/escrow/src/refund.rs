//! Gives the funds back to the funder.

use gloam_interface::escrow::{ESCROW_VERSION, Escrow, EscrowError, Status, Terms};
use gloam_runtime::{refuse, require};
use pinocchio::ProgramResult;

use crate::accounts::{Accounts, expect, is_past};

#[inline(never)]
pub fn after_deadline(accounts: &mut Accounts) -> ProgramResult {
    let terms = accounts.open_terms()?;
    require(is_past(&terms)?, EscrowError::BeforeDeadline)?;
    refund(accounts, &terms, terms.fee.get())
}

/// The recipient gives up its claim. It earns no fee for that.
#[inline(never)]
pub fn release(accounts: &mut Accounts) -> ProgramResult {
    let terms = accounts.open_terms()?;
    expect(accounts.signer, &terms.recipient)?;
    refund(accounts, &terms, 0)
}

fn refund(accounts: &mut Accounts, terms: &Terms, fee: u64) -> ProgramResult {
    let [funder] = accounts.rest else {
        return Err(refuse(EscrowError::Malformed));
    };
    expect(funder, &terms.funder)?;
    accounts.save(&Escrow {
        version: ESCROW_VERSION,
        status: Status::Refunded as u8,
        secret: [0; 32],
        terms: *terms,
    })?;
    accounts.pay(accounts.signer, fee)?;
    accounts.pay(funder, accounts.vault.lamports())
}
