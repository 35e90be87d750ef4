//! The SOL side of a swap. It has no administrator, and pays only the addresses in its terms.
//!
//! The layouts and the accounts of each instruction are in `gloam-interface`.

#![no_std]

mod accounts;
mod claim;
mod close;
mod fund;
mod refund;

use gloam_interface::escrow::{EscrowError, Instruction};
use gloam_runtime::refuse;
use pinocchio::{AccountView, Address, ProgramResult};

use crate::accounts::Accounts;

/// More than any instruction takes, so that a longer list is seen, and refused.
const MAX_ACCOUNTS: usize = 8;

pinocchio::program_entrypoint!(process, MAX_ACCOUNTS);
pinocchio::no_allocator!();
pinocchio::nostd_panic_handler!();

fn process(program: &Address, accounts: &mut [AccountView], data: &[u8]) -> ProgramResult {
    let instruction = Instruction::parse(data).ok_or(refuse(EscrowError::Malformed))?;
    let accounts = &mut Accounts::unpack(program, accounts)?;
    match instruction {
        Instruction::Fund(terms) => fund::process(accounts, terms),
        Instruction::Claim(secret, deposit) => claim::process(accounts, secret, deposit),
        Instruction::Refund => refund::after_deadline(accounts),
        Instruction::Release => refund::release(accounts),
        Instruction::Close => close::process(accounts),
    }
}
