//! What a plan bids to land, when the public address pays.

use gloam_solana::nonce;

use super::costs::{Costs, Race, SPEEDS};
use super::job::Payer;
use super::plan::{Kind, Plan};
use crate::context::Connection;
use crate::error::Result;
use crate::money::{Balances, Lamports, lamports_in};
use crate::network::compute;
use crate::view::Speed;

impl Payer<'_> {
    /// Prices a plan's transactions. `rent` is the least that an account may hold.
    pub(super) async fn price(
        &self,
        solana: &Connection,
        plan: &Plan,
        speed: Speed,
        rent: Lamports,
    ) -> Result<Costs> {
        let (base, busy) = match plan.kind {
            Kind::PublicSend(to) => {
                let memo_bytes = plan.memo.as_ref().map_or(0, String::len) as u32;
                let units = compute::SOL_TRANSFER + memo_bytes * compute::MEMO_BYTE;
                (units, plan.account_of(to))
            }
            Kind::Deposit => (compute::DEPOSIT, solana.pool()?.address),
            _ => (compute::SPEND, solana.pool()?.address),
        };
        let transfers = plan.mint.map_or(0, |_| plan.sources.len().clamp(1, 16));
        let opening = plan.account_rent.map_or(0, |_| compute::OPEN_ACCOUNT);
        let units = base + transfers as u32 * compute::TOKEN_TRANSFER + opening;
        let written = [busy, self.context.public_address()];
        let mut bids = solana.sender.quote(&written, units).await?;
        // A shop expects its transfer to be the last instruction, and a tip would follow it.
        if !plan.references.is_empty() {
            bids = bids.untipped();
        }
        let nullifiers = if plan.kind.spends_notes() { 2 } else { 0 };
        Ok(Costs {
            bids: SPEEDS.map(|speed| bids.at(speed)),
            speed,
            nullifier_rent: (rent * nullifiers)?,
            ..Costs::default()
        })
    }

    /// What racing a plan would take, if the settings ask for that.
    pub(super) async fn price_race(
        &self,
        solana: &Connection,
        plan: &Plan,
    ) -> Result<Option<Race>> {
        if !solana.sender.can_race() || !plan.references.is_empty() {
            return Ok(None);
        }
        let address = nonce::address(&self.context.public_address());
        let account = solana.rpc.account(&address).await?.value;
        let mut nonce_rent = None;
        if account.as_ref().and_then(nonce::value).is_none() {
            let rent = solana.rpc.rent_for(nonce::ACCOUNT_LEN).await?;
            nonce_rent = Some(rent.excess_over(lamports_in(account.as_ref())));
        }
        Ok(Some(Race { nonce_rent }))
    }
}
