//! The public address's balances.

use std::time::Duration;

use gloam_solana::stake;
use gloam_solana::token::Holding;

use crate::context::{Connection, Context, Turn};
use crate::error::Result;
use crate::money::{Lamports, lamports_in};
use crate::store::records::{PublicState, Stake};
use crate::token::{Mints, OwnAssets, accounts_of};

/// Finding stake accounts is a search of all of them, which endpoints ration.
const STAKE_EVERY: Duration = Duration::from_secs(600);

const NOT_LISTED: &str = "The endpoint did not list this address's token accounts, perhaps because there are too many. SOL and the tokens that you use are up to date, and other tokens are shown as they last were.";

/// Reads the public address's balances into the store.
pub struct PublicSync<'a> {
    pub context: &'a Context,
    pub mints: Mints<'a>,
}

impl PublicSync<'_> {
    pub(super) async fn sync_public(&self, solana: &Connection) -> Result<()> {
        let _turn = self.context.turn(Turn::PublicBalances).await?;
        let own = self.context.public_address();
        let (account, listed) =
            futures::join!(solana.rpc.account(&own), Holding::all(&solana.rpc, &own));
        let lamports = lamports_in(account?.value.as_ref());
        let stored: PublicState = solana.store.one()?;
        let is_listed = listed.is_ok();
        let holdings = match listed {
            Ok(holdings) => holdings,
            Err(error) if error.retry_after().is_some() => return Err(error.into()),
            Err(_) => self.own_holdings(solana, &stored.holdings).await?,
        };
        let was_listed = !std::mem::replace(&mut self.context.state().lacks_tokens, !is_listed);
        if was_listed && !is_listed {
            self.context.unlocked.notify(NOT_LISTED.into())?;
        }

        let state = PublicState {
            lamports,
            holdings,
            read: stored.read.clone(),
        };

        // Without them a token is shown in raw units, which is no reason to hold back the rest.
        let _ = self.mints.learn_held(solana, &state.holdings).await;
        if state != stored {
            solana.store.put(&state)?;
            self.context.changed();
        }
        Ok(())
    }

    /// The `known` holdings, with those of the wallet's own tokens read afresh.
    async fn own_holdings(&self, solana: &Connection, known: &[Holding]) -> Result<Vec<Holding>> {
        let assets = solana
            .store
            .read(|tables| OwnAssets::public(&self.context.network, tables))?;
        let mints: Vec<_> = assets.tokens().copied().collect();
        let fresh = accounts_of(solana, &self.context.public_address(), &mints).await?;
        let others = known.iter().filter(|it| !assets.contains(&it.mint));
        let mut holdings: Vec<_> = others.cloned().collect();
        holdings.extend(fresh.into_iter().map(|state| state.holding));
        holdings.sort_by_key(|holding| holding.address);
        Ok(holdings)
    }

    /// Looks for staked SOL. Unless the user `has_asked`, it does not if it has lately and the address
    /// has spent nothing since.
    pub(super) async fn sync_stake(&self, solana: &Connection, has_asked: bool) -> Result<()> {
        let public: PublicState = solana.store.one()?;
        let stored: Stake = solana.store.one()?;
        let now = self.context.now();
        let is_recent = stored.asked_at.is_within(STAKE_EVERY, now);
        if !has_asked && is_recent && public.lamports >= stored.beside {
            return Ok(());
        }
        let found = stake::lamports(&solana.rpc.hasty(), &self.context.public_address()).await;
        let stake = Stake {
            lamports: found.ok().map(Lamports).or(stored.lamports),
            asked_at: now,
            beside: public.lamports,
        };
        solana.store.put(&stake)?;
        if stake.lamports != stored.lamports {
            self.context.changed();
        }
        Ok(())
    }
}
