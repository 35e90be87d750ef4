//! Warnings for a withdrawal that would undo its own privacy.

use std::cmp::Reverse;

use solana_sdk::pubkey::Pubkey;

use super::plan::{Kind, Plan};
use crate::error::Result;
use crate::money::Units;
use crate::store::Tables;
use crate::store::records::{Activity, PoolProgress};
use crate::view::EntryKind;

/// With fewer deposits by others than this since the user's last, timing alone points to them.
const FEW_DEPOSITS: u64 = 10;
/// How many of the latest deposits an amount is compared with.
const RECENT_DEPOSITS: usize = 5;
/// An amount this close to a deposit, in parts per hundred, is that deposit less fees.
const CLOSE_PERCENT: u64 = 2;

/// What the review of a plan must say of its privacy. `own` is the wallet's public address.
pub fn privacy_warnings(tables: &Tables, plan: &Plan, own: Pubkey) -> Result<Vec<String>> {
    let Kind::Withdraw(to) = plan.kind else {
        return Ok(Vec::new());
    };
    let asset = &plan.asset;
    let mut deposits = tables.all::<Activity>()?;
    deposits.retain(|it| it.movement.kind == EntryKind::Deposit && it.movement.mint == asset.mint);
    deposits.sort_by_key(|deposit| Reverse(deposit.sequence));
    let mut warnings = Vec::new();
    if to == own && !deposits.is_empty() {
        warnings.push("This goes back to the address that made the deposit, so the pool hides nothing. A fresh address would.".into());
    }

    let fees = plan.relayer_fees()?;
    let is_twin = |&Units(amount): &Units| {
        let gap = Units(amount.abs_diff(plan.amount.get()));
        gap.excess_over(fees) <= Units(amount / 100 * CLOSE_PERCENT)
    };
    let recent = deposits.iter().take(RECENT_DEPOSITS);
    if let Some(twin) = recent.map(|it| it.movement.amount).find(is_twin) {
        let twin = asset.money(twin);
        warnings.push(format!("This is about the {twin} that you deposited, so anyone can match the two. Another amount would not stand out."));
    }

    let progress: PoolProgress = tables.one()?;
    let crowd = match progress.deposits_since_own.get(&asset.mint.to_string()) {
        Some(0) => "Nobody else has deposited".into(),
        Some(1) => "Only one other deposit has been made in".into(),
        Some(count @ ..FEW_DEPOSITS) => format!("Only {count} other deposits have been made in"),
        _ => return Ok(warnings),
    };
    warnings.push(format!("{crowd} {} since your last deposit, so this is easy to trace to you. Waiting for more would help.", asset.name));
    Ok(warnings)
}
