//! Gloam's shielded pool. It has no administrator: nobody can pause it, sweep it or charge a fee.
//!
//! The layouts and the accounts of each instruction are in `gloam-interface`.
//!
//! The `inline` attributes serve two limits of the target: a call passes at most five words, and a
//! stack frame holds 4 KiB.

#![no_std]

mod create;
mod deposit;
mod ledger;
mod nullifier;
mod spend;
mod vault;

use gloam_interface::pool::{Instruction, PoolError};
use gloam_runtime::refuse;
use pinocchio::{AccountView, Address, ProgramResult};

/// More than any instruction takes, so that a longer list is seen, and refused.
const MAX_ACCOUNTS: usize = 12;

pinocchio::program_entrypoint!(process, MAX_ACCOUNTS);
pinocchio::no_allocator!();
pinocchio::nostd_panic_handler!();

fn process(program: &Address, accounts: &mut [AccountView], data: &[u8]) -> ProgramResult {
    match Instruction::parse(data).ok_or(refuse(PoolError::Malformed))? {
        Instruction::Create(key) => create::process(program, accounts, key),
        Instruction::Deposit(deposit, envelope) => {
            deposit::process(program, accounts, deposit, envelope)
        }
        Instruction::Spend(kind, fields, envelope) => {
            let spend = spend::Request {
                kind,
                fields,
                envelope,
            };
            spend::process(program, accounts, &spend)
        }
    }
}
