//! Knowing a trade from the chain alone, so that the phrase restores it.

use gloam_interface::token::ASSOCIATED_TOKEN_PROGRAM;
use gloam_solana::jupiter::{self, Swap};
use gloam_solana::rpc::Mention;
use gloam_solana::token::WRAPPED_SOL;
use gloam_solana::transaction::Landed;
use solana_sdk::pubkey::Pubkey;
use solana_system_interface::instruction::SystemInstruction;
use solana_system_interface::program::ID as SYSTEM_PROGRAM;

use crate::error::MAX_VENUE_RENT;
use crate::money::{Lamports, Units};
use crate::store::records::{Activity, Got, Movement};
use crate::token::{unwrapped, wrapped_account};
use crate::view::EntryKind;

pub fn trade_movement(give: Pubkey, amount: Units, get: Pubkey, got: Units) -> Movement {
    let got = Some(Got {
        mint: unwrapped(get),
        amount: got,
    });
    Movement {
        got,
        ..Movement::public(EntryKind::Trade, unwrapped(give), amount)
    }
}

/// A transaction as a trade, or `None` unless the wallet traded and lost nothing else, so that no
/// loss hides behind a trade.
pub fn trade_activity(own: &Pubkey, mention: &Mention, landed: &Landed) -> Option<Activity> {
    if landed.payer()? != *own {
        return None;
    }
    let calls = landed.calls.iter();
    let (swaps, named): (Vec<_>, Vec<_>) = calls
        .filter(|call| call.program == jupiter::PROGRAM)
        .filter_map(|call| Some((Swap::read(&call.accounts, &call.data()?)?, &call.accounts)))
        .filter(|(swap, _)| swap.authority == *own)
        .unzip();
    let first = swaps.first()?;
    let give = first.source_mint;
    let get = swaps.last()?.destination_mint;
    let wrapped = wrapped_account(own);

    // Rent goes to accounts that were opened, and a tip to one that no swap names.
    let is_cost = |address: &Pubkey| {
        let is_opened = landed.calls.iter().any(|call| {
            call.program.as_array() == &ASSOCIATED_TOKEN_PROGRAM
                && call.accounts.starts_with(&[*own, *address, *own])
        });
        is_opened || !named.iter().any(|accounts| accounts.contains(address))
    };
    let mut sol = 0;
    let mut costs = i128::from(landed.fee());
    let mut created = 0;
    for change in &landed.lamports {
        if [*own, wrapped].contains(&change.owner) {
            sol += change.amount;
        } else if is_cost(&change.owner) {
            costs += change.amount;
        } else if let Some(lamports) = paid_to_create(landed, own, &change.owner) {
            created += change.amount.clamp(0, lamports.into());
        }
    }
    // A venue may also take its rent by a plain transfer, which shows only as SOL that is missing.
    let given = if give == WRAPPED_SOL { first.amount } else { 0 };
    let missing = -(sol + costs) - i128::from(given);
    let venue_rent = if get == WRAPPED_SOL { created } else { missing };
    costs += venue_rent.clamp(0, MAX_VENUE_RENT.get().into());
    let tokens = (landed.tokens.iter())
        .filter(|token| token.change.owner == *own && token.mint != WRAPPED_SOL)
        .map(|token| (token.mint, token.change.amount));
    let mut got = if give == get { first.amount.into() } else { 0 };
    for (mint, change) in tokens.chain([(WRAPPED_SOL, sol + costs)]) {
        if mint == get {
            got += change;
        } else if change < -i128::from(if mint == give { first.amount } else { 0 }) {
            return None;
        }
    }
    let got = u64::try_from(got).ok().filter(|&got| got > 0)?;
    let movement = trade_movement(give, Units(first.amount), get, Units(got));
    let fee = Lamports(costs.try_into().ok()?);
    Some(Activity::public(mention, movement, Some(fee)))
}

/// The lamports with which `payer` created the account at `address`, if it did.
pub fn paid_to_create(landed: &Landed, payer: &Pubkey, address: &Pubkey) -> Option<u64> {
    let mut calls = landed.calls.iter().filter(|call| {
        call.program == SYSTEM_PROGRAM && call.accounts.starts_with(&[*payer, *address])
    });
    calls.find_map(|call| match bincode::deserialize(&call.data()?).ok()? {
        SystemInstruction::CreateAccount { lamports, .. }
        | SystemInstruction::CreateAccountWithSeed { lamports, .. } => Some(lamports),
        _ => None,
    })
}
