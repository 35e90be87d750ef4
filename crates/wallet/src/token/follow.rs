//! Keeping the wallet's tokens current, without telling an endpoint which of them are shielded.
//!
//! Tokens at the public address are asked about on its connections. Shielded ones are never singled
//! out: every wallet asks about all of the pool's tokens, on the pool's connections, whatever it holds.

use std::time::{Duration, Instant};

use gloam_solana::Rpc;
use gloam_solana::live::{Live, Topic};
use gloam_solana::token::Holding;
use serde::{Deserialize, Serialize};
use serde_with::{DisplayFromStr, serde_as};
use solana_sdk::pubkey::Pubkey;
use tokio::time::sleep;

use super::read::{self, PAUSE, POLL, worth_reading};
use super::spam::OwnAssets;
use crate::context::{Connection, Context};
use crate::error::Result;
use crate::store::records::{PublicState, SeenToken};
use crate::store::{Record, record};
use crate::view::LaunchStatus;

/// Anyone can send tokens to an address or a pool, so only so many of each are followed.
const MAX_TOKENS: usize = 200;
/// Of the tokens at the public address that the wallet has never used.
const MAX_UNASKED: usize = 10;
/// How many mints' curves are searched for in one survey, which stays within public rate limits.
const MAX_SEARCHES: usize = 10;
/// How often names are read again, and the pool's tokens listed.
const SURVEY: Duration = Duration::from_secs(120);
/// With many tokens to follow, each adds this much between surveys, and each curve between readings.
const PER_TOKEN: Duration = Duration::from_secs(4);
const PER_CURVE: Duration = Duration::from_secs(1);

/// Where a mint's curve is. A curve is made with its mint, so the answer never changes.
#[serde_as]
#[derive(Serialize, Deserialize)]
struct KnownCurve {
    #[serde_as(as = "DisplayFromStr")]
    mint: Pubkey,
    #[serde_as(as = "Option<DisplayFromStr>")]
    address: Option<Pubkey>,
}

record!(KnownCurve in "curves" by mint);

/// Keeps tokens' names and launch curves current while an app is open.
pub struct TokenFollower<'a> {
    pub context: &'a Context,
}

impl TokenFollower<'_> {
    /// Runs until it is dropped. Sync reports an endpoint's faults, so here they only end a round.
    pub async fn run(&self) {
        tokio::join!(
            repeat(|| self.follow_public()),
            repeat(|| self.follow_pooled())
        );
    }

    async fn follow_public(&self) -> Result<()> {
        let mints = self.public_mints()?;
        if mints.is_empty() {
            return Ok(());
        }
        let solana = self.context.connect().await?;
        let curves = self.survey(&solana, &solana.rpc, &mints).await?;
        tokio::select! {
            ended = self.follow(&solana.rpc, solana.sender.live(), curves, mints.len()) => ended,
            ended = self.until_other_than(&mints) => ended,
        }
    }

    async fn follow_pooled(&self) -> Result<()> {
        let solana = self.context.connect().await?;
        let vaults = Holding::all(&solana.pool_rpc, &solana.pool()?.address).await?;
        let mut mints = Vec::from_iter(self.context.network.unnamed_mints(&vaults));
        mints.truncate(MAX_TOKENS);
        let curves = self.survey(&solana, &solana.pool_rpc, &mints).await?;
        self.follow(&solana.pool_rpc, &solana.pool_live, curves, mints.len())
            .await
    }

    /// Reads these curves whenever they change, until the next survey of so many `tokens` is due.
    async fn follow(
        &self,
        rpc: &Rpc,
        live: &Live,
        mut curves: Vec<Pubkey>,
        tokens: usize,
    ) -> Result<()> {
        let mut watch = live.watch(curves.iter().copied().map(Topic::Account));
        let started = Instant::now();
        while started.elapsed() < SURVEY.max(PER_TOKEN * tokens as u32) {
            self.read_launches(rpc, &mut curves).await?;
            sleep((PER_CURVE * curves.len() as u32).saturating_sub(PAUSE)).await;
            worth_reading(&mut watch).await;
        }
        Ok(())
    }

    async fn until_other_than(&self, mints: &[Pubkey]) -> Result<()> {
        while self.public_mints()? == mints {
            sleep(PAUSE).await;
        }
        Ok(())
    }

    fn public_mints(&self) -> Result<Vec<Pubkey>> {
        let (public, own): (PublicState, _) = self.context.store()?.read(|tables| {
            Ok((
                tables.one()?,
                OwnAssets::public(&self.context.network, tables)?,
            ))
        })?;
        let (mut mints, unasked): (Vec<_>, Vec<_>) =
            (self.context.network.unnamed_mints(&public.holdings))
                .into_iter()
                .partition(|mint| own.contains(mint));
        mints.truncate(MAX_TOKENS);
        mints.extend(unasked.into_iter().take(MAX_UNASKED));
        Ok(mints)
    }

    /// Reads these mints' names again, and returns the curves that they are known to have.
    async fn survey(
        &self,
        solana: &Connection,
        rpc: &Rpc,
        mints: &[Pubkey],
    ) -> Result<Vec<Pubkey>> {
        let store = &solana.store;
        let mut curves = Vec::new();
        let mut new = Vec::new();
        for token in read::mints(rpc, mints).await? {
            let key = token.key();
            if store.get::<SeenToken>(&key)?.as_ref() != Some(&token) {
                store.put(&token)?;
                self.context.changed();
            }
            match store.get::<KnownCurve>(&key)? {
                Some(known) => curves.extend(known.address),
                None => new.push(token.mint),
            }
        }
        let mut searches_left = MAX_SEARCHES;
        for (&mint, mut address) in new.iter().zip(read::usual_curves(rpc, &new).await?) {
            if address.is_none() {
                if searches_left == 0 {
                    continue;
                }
                let Ok(found) = read::search_curve(rpc, &mint).await else {
                    searches_left = 0;
                    continue;
                };
                address = found;
                searches_left -= 1;
            }
            store.put(&KnownCurve { mint, address })?;
            curves.extend(address);
        }
        Ok(curves)
    }

    /// Drops from `curves` any that can change no more.
    async fn read_launches(&self, rpc: &Rpc, curves: &mut Vec<Pubkey>) -> Result<()> {
        let mut is_changed = false;
        for (mint, launch) in read::launches(rpc, &self.context.network, curves).await? {
            if launch.status == LaunchStatus::Migrated {
                curves.retain(|curve| curve.to_string() != launch.address);
            }
            is_changed |=
                self.context.state().launches.insert(mint, launch.clone()) != Some(launch);
        }
        if is_changed {
            self.context.changed();
        }
        Ok(())
    }
}

async fn repeat<Round: Future<Output = Result<()>>>(round: impl Fn() -> Round) {
    loop {
        let pause = if round().await.is_ok() { PAUSE } else { POLL };
        sleep(pause).await;
    }
}
