//! Holding the API's reply against what was asked. No I/O.

use gloam_interface::token::ASSOCIATED_TOKEN_PROGRAM;
use gloam_solana::jupiter::{self, Swap};
use gloam_solana::token::{Mint, TOKEN_PROGRAM};
use solana_sdk::instruction::Instruction;
use solana_sdk::pubkey::Pubkey;
use solana_system_interface::instruction::transfer;
use spl_token_2022_interface::instruction::TokenInstruction;

use super::api::{Ask, Build, Step};
use super::token::Tradable;
use crate::error::TradeError;
use crate::money::{Asset, Units};
use crate::token::wrapped_account;

const MAX_STEPS: usize = 16;
const MAX_TABLES: usize = 8;
/// No transaction can name more.
const MAX_ACCOUNTS: usize = 256;

/// A swap whose instruction is the one that was asked for.
pub struct Leg {
    pub instruction: Instruction,
    pub swap: Swap,
    pub price_impact: Option<f64>,
    pub steps: Vec<Step>,
    pub tables: Vec<Pubkey>,
}

pub fn check(ask: &Ask, build: Build) -> Result<Leg, TradeError> {
    let give = &ask.give.mint;
    let get = &ask.get.mint;
    require(
        (build.input_mint, build.output_mint) == (give.address, get.address)
            && (build.in_amount, build.slippage_bps) == (ask.amount.get(), ask.slippage_bps),
        "its quote is for another trade",
    )?;
    let instruction = Instruction::from(build.swap_instruction);
    let tables: Vec<_> = build
        .addresses_by_lookup_table_address
        .into_keys()
        .collect();
    require(
        (1..=MAX_STEPS).contains(&build.route_plan.len())
            && tables.len() <= MAX_TABLES
            && instruction.accounts.len() <= MAX_ACCOUNTS,
        "its route is empty or too long",
    )?;

    require(
        instruction.program_id == jupiter::PROGRAM,
        "its swap is not a call to Jupiter's program",
    )?;
    let mut signers = instruction.accounts.iter().filter(|meta| meta.is_signer);
    require(
        signers.all(|meta| meta.pubkey == ask.owner),
        "its swap needs another signer",
    )?;
    let swap = Swap::read(&addresses(&instruction), &instruction.data).ok_or(
        TradeError::Unsafe("its swap is of a kind that Gloam cannot check"),
    )?;
    require(
        (swap.authority, swap.source, swap.source_mint)
            == (ask.owner, give.account_of(&ask.owner), give.address),
        "its swap pays from another account",
    )?;
    require(
        (swap.destination, swap.destination_mint) == (get.account_of(&ask.owner), get.address),
        "its swap pays out to another account",
    )?;
    require(
        swap.amount == ask.amount.get(),
        "its swap takes another amount",
    )?;
    require(
        (swap.quoted, swap.slippage_bps) == (build.out_amount, ask.slippage_bps)
            && swap.least().abs_diff(build.other_amount_threshold) <= 1,
        "its swap does not promise what its quote does",
    )?;
    require(!swap.takes_fee, "its swap takes a fee for someone")?;

    let around = build.setup_instructions.into_iter();
    let mut around = around.chain(build.cleanup_instruction);
    require(
        around.all(|sent| is_housekeeping(ask, &sent.into()))
            && build.other_instructions.is_empty()
            && build.tip_instruction.is_none(),
        "it has an instruction that no trade needs",
    )?;
    if swap.least() == 0 {
        return Err(TradeError::Dust);
    }
    Ok(Leg {
        instruction,
        swap,
        price_impact: build.price_impact_pct.filter(|ratio| ratio.is_finite()),
        steps: build.route_plan,
        tables,
    })
}

/// Reads and checks a reply with no wallet and no network, for the fuzzer.
#[doc(hidden)]
pub fn check_jupiter_reply(
    owner: Pubkey,
    mints: [Mint; 2],
    amount: u64,
    slippage_bps: u16,
    reply: &[u8],
) -> Result<Swap, TradeError> {
    let [give, get] = &mints.map(|mint| Tradable {
        opens_frozen: false,
        asset: Asset::sol(),
        mint,
    });
    let ask = Ask {
        owner,
        give,
        get,
        amount: Units(amount),
        slippage_bps,
        max_accounts: u8::MAX,
        is_tipped: false,
    };
    let build = serde_json::from_slice(reply).map_err(|_| TradeError::Garbled(String::new()))?;
    Ok(check(&ask, build)?.swap)
}

pub fn require(holds: bool, or_else: &'static str) -> Result<(), TradeError> {
    if !holds {
        return Err(TradeError::Unsafe(or_else));
    }
    Ok(())
}

pub fn addresses(instruction: &Instruction) -> Vec<Pubkey> {
    let accounts = instruction.accounts.iter();
    accounts.map(|meta| meta.pubkey).collect()
}

/// Whether it only opens an account of the wallet's, or wraps or unwraps its SOL. The wallet writes
/// these for itself and signs none of the API's, but one that sends anything else is not dealt with.
fn is_housekeeping(ask: &Ask, instruction: &Instruction) -> bool {
    let owner = ask.owner;
    let wrapped = wrapped_account(&ask.owner);
    let accounts = addresses(instruction);
    let data = instruction.data.as_slice();
    match instruction.program_id {
        program if program.as_array() == &ASSOCIATED_TOKEN_PROGRAM => {
            matches!(data, [] | [0 | 1]) && accounts.get(2) == Some(&owner)
        }
        TOKEN_PROGRAM => match TokenInstruction::unpack(data) {
            Ok(TokenInstruction::SyncNative) => accounts.first() == Some(&wrapped),
            Ok(TokenInstruction::CloseAccount) => accounts == [wrapped, owner, owner],
            _ => false,
        },
        _ => ask.give.is_sol() && *instruction == transfer(&owner, &wrapped, ask.amount.get()),
    }
}
