//! The public address's balances.

use gloam_solana::stake;
use gloam_solana::token::{Holding, TOKEN_2022_PROGRAM, TOKEN_PROGRAM};
use spl_associated_token_account_interface::address::get_associated_token_address_with_program_id;

use crate::spam::OwnAssets;
use crate::store::records::{PublicState, Stake};
use crate::wallet::{Event, Link};
use crate::{Result, Wallet, clock};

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
        let stored: PublicState = self.store().read(link.scope, |tables| tables.one())?;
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
        // Without them a token is counted and not shown, which is no reason to hold back the rest.
        let _ = self.learn_held_mints(link, &state.holdings).await;
        if state != stored {
            self.store()
                .write(link.scope, |tables| tables.put(&state))?;
            (self.observer)(Event::Changed);
        }
        Ok(())
    }

    /// The `known` holdings, with those of the wallet's own tokens read afresh. Anyone can open
    /// accounts for an address, until their list is more than an endpoint will give.
    async fn own_holdings(&self, link: &Link, known: &[Holding]) -> Result<Vec<Holding>> {
        let own = self.public_address();
        let assets = self
            .store()
            .read(link.scope, |tables| OwnAssets::load(&self.network, tables))?;
        let (stale, mut holdings): (Vec<_>, Vec<_>) =
            (known.iter().cloned()).partition(|holding| assets.contains(&holding.mint));
        let usual = assets.tokens().flat_map(|mint| {
            [TOKEN_PROGRAM, TOKEN_2022_PROGRAM]
                .map(|program| get_associated_token_address_with_program_id(&own, mint, &program))
        });
        let mut addresses: Vec<_> = stale.iter().map(|it| it.address).chain(usual).collect();
        addresses.sort();
        addresses.dedup();

        let accounts = addresses.iter().zip(link.rpc.accounts(&addresses).await?);
        let read = accounts.filter_map(|(&address, account)| Holding::read(address, &account?));
        holdings.extend(read.filter(|holding| holding.owner == own));
        holdings.sort_by_key(|holding| holding.address);
        Ok(holdings)
    }

    /// Looks for staked SOL. Unless the user `has_asked`, it does not if it has lately and the address
    /// has spent nothing since.
    pub(super) async fn sync_stake(&self, link: &Link, has_asked: bool) -> Result<()> {
        let (public, stored): (PublicState, Stake) = self
            .store()
            .read(link.scope, |tables| Ok((tables.one()?, tables.one()?)))?;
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
        self.store()
            .write(link.scope, |tables| tables.put(&stake))?;
        if stake.lamports != stored.lamports {
            (self.observer)(Event::Changed);
        }
        Ok(())
    }
}
