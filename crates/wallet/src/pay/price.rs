//! What a plan bids to land, when the public address pays.

use gloam_solana::nonce;

use super::job::Payer;
use super::plan::{Plan, Race, Route};
use crate::context::Connection;
use crate::error::Result;
use crate::network::compute;
use crate::view::Speed;

impl Payer<'_> {
    pub(super) async fn price(
        &self,
        solana: &Connection,
        plan: &mut Plan,
        speed: Speed,
    ) -> Result<()> {
        let (base, busy) = match plan.route {
            Route::Public(to) => {
                let memo_bytes = plan.memo.as_ref().map_or(0, String::len) as u32;
                (
                    compute::SOL_TRANSFER + memo_bytes * compute::MEMO_BYTE,
                    plan.mint.map_or(to, |mint| mint.account_of(&to)),
                )
            }
            Route::Deposit => (compute::DEPOSIT, solana.pool()?.address),
            _ => (compute::SPEND, solana.pool()?.address),
        };
        let transfers = plan
            .mint
            .map_or(0, |_| plan.sources.len().clamp(1, 16) as u32);
        let units = base
            + transfers * compute::TOKEN_TRANSFER
            + plan.costs.account_rent.map_or(0, |_| compute::OPEN_ACCOUNT);
        plan.costs.bids = solana
            .sender
            .quote(&[busy, self.context.public_address()], units)
            .await?;
        // A shop expects its transfer to be the last instruction, and a tip would follow it.
        if !plan.references.is_empty() {
            plan.costs.bids = plan.costs.bids.untipped();
        }
        plan.costs.speed = speed;
        Ok(())
    }

    /// Races the plan if the settings ask for that, and `spare` lamports cover all that it might cost.
    /// So a payment of the maximum is never raced.
    pub(super) async fn plan_race(
        &self,
        solana: &Connection,
        plan: &mut Plan,
        spare: u64,
    ) -> Result<()> {
        if !solana.sender.can_race() || !plan.references.is_empty() {
            return Ok(());
        }
        let account = solana
            .rpc
            .account(&nonce::address(&self.context.public_address()))
            .await?
            .value;
        let nonce_rent = match account.as_ref().and_then(nonce::value) {
            Some(_) => None,
            None => Some(
                solana
                    .rpc
                    .rent(nonce::ACCOUNT_LEN)
                    .await?
                    .saturating_sub(account.map_or(0, |account| account.lamports)),
            ),
        };
        plan.costs.race = Some(Race { nonce_rent });
        if plan.public_sol() > spare {
            plan.costs.race = None;
        }
        Ok(())
    }
}
