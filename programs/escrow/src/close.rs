//! Returns the rent. Only the funder may, since closing erases the secret that it needs.

use gloam_interface::escrow::{EscrowError, Status};
use gloam_runtime::require;
use pinocchio::ProgramResult;
use pinocchio::error::ProgramError;

use crate::accounts::{Accounts, expect};

#[inline(never)]
pub fn process(accounts: &mut Accounts) -> ProgramResult {
    let state = accounts.state()?;
    require(accounts.rest.is_empty(), EscrowError::Malformed)?;
    expect(accounts.signer, &state.terms.funder)?;
    require(
        state.status() != Some(Status::Funded),
        EscrowError::StillOpen,
    )?;

    let total = accounts
        .signer
        .lamports()
        .checked_add(accounts.escrow.lamports());
    accounts
        .signer
        .set_lamports(total.ok_or(ProgramError::ArithmeticOverflow)?);
    accounts.escrow.close()
}
