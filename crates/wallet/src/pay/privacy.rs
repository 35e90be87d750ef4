//! Warnings for a withdrawal that would undo its own privacy.

use super::job::Payer;
use super::plan::{Plan, Route};
use crate::context::Connection;
use crate::error::Result;
use crate::store::records::{Activity, PoolProgress};
use crate::view::EntryKind;

/// With fewer deposits by others than this since the user's last, timing alone points to them.
const FEW_DEPOSITS: u64 = 10;
/// How many of the latest deposits an amount is compared with.
const RECENT_DEPOSITS: usize = 5;
/// An amount this close to a deposit, in parts per hundred, is that deposit less fees.
const CLOSE_PERCENT: u64 = 2;

impl Payer<'_> {
    pub(super) fn privacy_warnings(&self, solana: &Connection, plan: &Plan) -> Result<Vec<String>> {
        let Route::Withdraw(to) = plan.route else {
            return Ok(Vec::new());
        };
        let (mut deposits, progress) = solana
            .store
            .read(|tables| Ok((tables.all::<Activity>()?, tables.one::<PoolProgress>()?)))?;
        deposits.retain(|activity| {
            activity.movement.kind == EntryKind::Deposit
                && activity.movement.mint == plan.asset.mint
        });
        deposits.sort_by_key(|deposit| std::cmp::Reverse(deposit.sequence));
        let mut recent = deposits
            .iter()
            .take(RECENT_DEPOSITS)
            .map(|deposit| deposit.movement.amount);
        let twin = recent.find(|amount| {
            amount.abs_diff(plan.amount) <= amount / 100 * CLOSE_PERCENT + plan.relayer_fees()
        });
        let others = progress
            .deposits_since_own
            .get(&plan.asset.mint.to_string())
            .filter(|&&count| count < FEW_DEPOSITS);

        let is_back = to == self.context.public_address() && !deposits.is_empty();
        let warnings = [
            is_back.then(|| "This goes back to the address that made the deposit, so the pool hides nothing. A fresh address would.".into()),
            twin.map(|amount| format!("This is about the {} that you deposited, so anyone can match the two. Another amount would not stand out.", plan.asset.show(amount))),
            others.map(|count| {
                let crowd = match count {
                    0 => "Nobody else has".into(),
                    1 => "Only one other deposit has".into(),
                    _ => format!("Only {count} other deposits have"),
                };
                let verb = if *count == 0 { "deposited" } else { "been made in" };
                format!("{crowd} {verb} {} since your last deposit, so this is easy to trace to you. Waiting for more would help.", plan.asset.name)
            }),
        ];
        Ok(warnings.into_iter().flatten().collect())
    }
}
