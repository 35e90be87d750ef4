//! A stand-in for Jupiter's program. Only tests load it, and it is not safe to deploy.
//!
//! It takes the accounts and amounts of `route_v2` and `shared_accounts_route_v2`, and trades with
//! one constant-product pool. The route plan is its own: the bump of the vaults' authority, then the
//! data of a side call, with which a test plays a venue that misbehaves.

#![no_std]

use gloam_interface::token::account_amount;
use pinocchio::cpi::{Seed, Signer, invoke_signed};
use pinocchio::error::ProgramError;
use pinocchio::instruction::{InstructionAccount, InstructionView};
use pinocchio::{AccountView, Address, ProgramResult};

const ROUTE_V2: [u8; 8] = 0xbb64_facc_31c4_af14_u64.to_be_bytes();
const SLIPPAGE_EXCEEDED: u32 = 6001;
const TRANSFER: u8 = 3;
const MALFORMED: ProgramError = ProgramError::InvalidInstructionData;

pinocchio::program_entrypoint!(process, 64);
pinocchio::no_allocator!();
pinocchio::nostd_panic_handler!();

fn process(_: &Address, accounts: &mut [AccountView], data: &[u8]) -> ProgramResult {
    let (at, venue_at, amounts_at) = match data.starts_with(&ROUTE_V2) {
        true => ([0, 1, 2, 5], 10, 8),
        false => ([1, 2, 5, 8], 12, 9),
    };
    let Some([authority, vault_in, vault_out, side @ ..]) = accounts.get(venue_at..) else {
        return Err(ProgramError::NotEnoughAccountKeys);
    };
    let [user, source, destination, token] = at.map(|at| &accounts[at]);
    let data = data.get(amounts_at..).ok_or(MALFORMED)?;
    let (amount, data) = data.split_first_chunk().ok_or(MALFORMED)?;
    let (quoted, data) = data.split_first_chunk().ok_or(MALFORMED)?;
    let [low, high, _, _, _, _, bump, side_data @ ..] = data else {
        return Err(MALFORMED);
    };
    let (amount, quoted) = (u64::from_le_bytes(*amount), u64::from_le_bytes(*quoted));
    let slippage = u16::from_le_bytes([*low, *high]);

    let out = share(balance(vault_out)?, amount, balance(vault_in)? + amount);
    if out < quoted - share(quoted, slippage.into(), 10_000) {
        return Err(ProgramError::Custom(SLIPPAGE_EXCEEDED));
    }
    call(token, &[source, vault_in, user], &transfer(amount), &[])?;
    let seeds = [Seed::from(core::slice::from_ref(bump))];
    let paying = [vault_out, destination, authority];
    call(token, &paying, &transfer(out), &[Signer::from(&seeds)])?;

    // A test can throw the switch between a simulation and the landing.
    match side {
        [switch, program, a, b, c, ..] if switch.lamports() > 0 => {
            call(program, &[a, b, c], side_data, &[])
        }
        _ => Ok(()),
    }
}

fn balance(account: &AccountView) -> Result<u64, ProgramError> {
    account_amount(&account.try_borrow()?).ok_or(ProgramError::InvalidAccountData)
}

/// `whole * part / of`, rounded down, by long division: the linker has no 128-bit arithmetic.
fn share(whole: u64, part: u64, of: u64) -> u64 {
    let (mut quotient, mut rest) = (0, 0);
    for bit in (0..u64::BITS).rev() {
        rest = (rest << 1) + if whole >> bit & 1 == 1 { part } else { 0 };
        quotient = (quotient << 1) + rest / of;
        rest %= of;
    }
    quotient
}

fn transfer(amount: u64) -> [u8; 9] {
    let mut data = [TRANSFER; 9];
    data[1..].copy_from_slice(&amount.to_le_bytes());
    data
}

/// With `signers`, the last account signs by its seeds.
#[inline(always)]
fn call(
    program: &AccountView,
    accounts: &[&AccountView; 3],
    data: &[u8],
    signers: &[Signer],
) -> ProgramResult {
    let mut metas = accounts.map(InstructionAccount::from);
    metas[2].is_signer |= !signers.is_empty();
    let instruction = InstructionView {
        program_id: program.address(),
        accounts: &metas,
        data,
    };
    invoke_signed(&instruction, accounts, signers)
}
