//! The public address's balances.

use std::collections::BTreeSet;

use gloam_solana::stake;
use gloam_solana::token::{Holding, HoldingState, TOKEN_2022_PROGRAM, TOKEN_PROGRAM};
use solana_sdk::pubkey::Pubkey;
use spl_associated_token_account_interface::address::get_associated_token_address_with_program_id;

use crate::clock;
use crate::error::Result;
use crate::spam::OwnAssets;
use crate::store::records::{PublicState, Stake};
use crate::wallet::{Event, Link, Wallet};

/// Finding stake accounts is a search of all of them, which endpoints ration.
const STAKE_EVERY_SECONDS: i64 = 600;

const NOT_LISTED: &str = "The endpoint did not list this address's token accounts, perhaps because there are too many. SOL and the tokens that you use are up to date, and other tokens are shown as they last were.";

impl Wallet {
    /// Reads the public balances alone: no history, and nothing of the pool.
    pub async fn sync_public_balances(&self) -> Result<()> {
        let link = self.link().await?;
        self.sync_public(&link).await
    }

    pub(super) async fn sync_public(&self, link: &Link) -> Result<()> {
        let _turn = self.turn("public.lock").await?;
        let own = self.public_address();
        let (account, listed) =
            futures::join!(link.rpc.account(&own), Holding::all(&link.rpc, &own));
        let lamports = account?.value.map_or(0, |account| account.lamports);
        let stored: PublicState = link.store.one()?;
        let is_listed = listed.is_ok();
        let holdings = match listed {
            Ok(holdings) => holdings,
            Err(error) if error.retry_after().is_some() => return Err(error.into()),
            Err(_) => self.own_holdings(link, &stored.holdings).await?,
        };
        let was_listed = !std::mem::replace(&mut self.state().lacks_tokens, !is_listed);
        if was_listed && !is_listed {
            self.unlocked.notify(NOT_LISTED.into())?;
        }

        let state = PublicState {
            lamports,
            holdings,
            read: stored.read.clone(),
        };
        // Without them a token is shown in raw units, which is no reason to hold back the rest.
        let _ = self.learn_held_mints(link, &state.holdings).await;
        if state != stored {
            link.store.put(&state)?;
            (self.observer)(Event::Changed);
        }
        Ok(())
    }

    /// The `known` holdings, with those of the wallet's own tokens read afresh.
    async fn own_holdings(&self, link: &Link, known: &[Holding]) -> Result<Vec<Holding>> {
        let assets = link
            .store
            .read(|tables| OwnAssets::public(&self.network, tables))?;
        let mints: Vec<_> = assets.tokens().copied().collect();
        let fresh = self.accounts_of(link, &mints).await?;
        let others = known.iter().filter(|it| !assets.contains(&it.mint));
        let mut holdings: Vec<_> = others.cloned().collect();
        holdings.extend(fresh.into_iter().map(|state| state.holding));
        holdings.sort_by_key(|holding| holding.address);
        Ok(holdings)
    }

    /// The public address's token accounts, or else at least those of `mints`. Anyone can open
    /// accounts for an address, until their list is more than an endpoint will give.
    pub(crate) async fn token_accounts(
        &self,
        link: &Link,
        mints: &[Pubkey],
    ) -> Result<Vec<HoldingState>> {
        match HoldingState::all(&link.rpc, &self.public_address()).await {
            Err(error) if error.retry_after().is_none() => self.accounts_of(link, mints).await,
            listed => Ok(listed?),
        }
    }

    /// The accounts of these mints that are at their usual addresses, or were listed before.
    async fn accounts_of(&self, link: &Link, mints: &[Pubkey]) -> Result<Vec<HoldingState>> {
        let own = self.public_address();
        let stored: PublicState = link.store.one()?;
        let known = stored.holdings.iter().filter(|it| mints.contains(&it.mint));
        let usual = mints.iter().flat_map(|mint| {
            [TOKEN_PROGRAM, TOKEN_2022_PROGRAM]
                .map(|program| get_associated_token_address_with_program_id(&own, mint, &program))
        });
        let addresses: BTreeSet<_> = known.map(|it| it.address).chain(usual).collect();
        Ok(HoldingState::at(&link.rpc, &own, &Vec::from_iter(addresses)).await?)
    }

    /// Looks for staked SOL. Unless the user `has_asked`, it does not if it has lately and the address
    /// has spent nothing since.
    pub(super) async fn sync_stake(&self, link: &Link, has_asked: bool) -> Result<()> {
        let (public, stored): (PublicState, Stake) = link
            .store
            .read(|tables| Ok((tables.one()?, tables.one()?)))?;
        let now = clock::now();
        let is_recent = (0..STAKE_EVERY_SECONDS).contains(&now.saturating_sub(stored.asked_at));
        if !has_asked && is_recent && public.lamports >= stored.beside {
            return Ok(());
        }
        let found = stake::lamports(&link.rpc.hasty(), &self.public_address()).await;
        let stake = Stake {
            lamports: found.ok().or(stored.lamports),
            asked_at: now,
            beside: public.lamports,
        };
        link.store.put(&stake)?;
        if stake.lamports != stored.lamports {
            (self.observer)(Event::Changed);
        }
        Ok(())
    }
}
