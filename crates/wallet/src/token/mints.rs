//! Learning what tokens are: their terms, which amounts need, and later their names.
//!
//! A mint is asked about on the side where it turned up. On the pool's side every wallet asks about
//! the same mints, whatever it holds.

use std::collections::{BTreeSet, HashMap};
use std::time::{Duration, Instant};

use gloam_solana::token::{Holding, Scale};
use serde::{Deserialize, Serialize};
use serde_with::{DisplayFromStr, serde_as};
use solana_sdk::pubkey::Pubkey;

use super::pooled::Pooled;
use super::read;
use super::spam::OwnAssets;
use crate::context::{Connection, Context};
use crate::error::Result;
use crate::money::SOL;
use crate::store::records::{PublicState, SeenToken};
use crate::store::{Tables, record};
use crate::view::Side;

/// How many strangers' mints a balance waits for: five calls, where a call takes five accounts.
const AT_ONCE: usize = 25;
/// How many pooled mints are read afresh at a time. Anyone can deposit more, so the earliest come first.
const MAX_CHANGEABLE: usize = 50;
/// How often terms that an issuer can change are read again.
const REFRESH: Duration = Duration::from_secs(60);
/// After each batch of names, the wallet rests for this many times as long as the batch took. That
/// keeps it well within any endpoint's limits, and costs little on one that has none.
const REST: u32 = 9;
const LONGEST_REST: Duration = Duration::from_secs(10);

/// A mint whose name has not been read. This is a stored format.
#[serde_as]
#[derive(Serialize, Deserialize)]
struct Unnamed {
    #[serde_as(as = "DisplayFromStr")]
    mint: Pubkey,
    is_pooled: bool,
}

record!(Unnamed in "unnamed tokens" by mint);

/// Reads mints, and keeps what the chain says of them.
#[derive(Clone, Copy)]
pub struct Mints<'a> {
    pub context: &'a Context,
}

impl Mints<'_> {
    /// Learns the terms of any of these that are new, on the public address's connections.
    pub async fn learn(&self, solana: &Connection, mut mints: BTreeSet<Pubkey>) -> Result<()> {
        mints.remove(&SOL);
        mints.retain(|mint| !self.context.network.names(mint));
        let new = solana.store.read(|tables| {
            let mut new = Vec::new();
            for mint in mints {
                if tables.get::<SeenToken>(&mint.to_string())?.is_none() {
                    new.push(mint);
                }
            }
            Ok(new)
        })?;
        self.read_terms(solana, Side::Public, &new).await
    }

    /// Learns a bounded number of the mints that have entered the pool, and leaves the rest to
    /// `read_names`.
    pub async fn learn_pooled(&self, solana: &Connection, mints: BTreeSet<Pubkey>) -> Result<()> {
        let new = solana.store.write(|tables| {
            let mut new = Vec::from_iter(Pooled::add(tables, mints)?);
            new.retain(|mint| !self.context.network.names(mint));
            for &mint in &new {
                let is_pooled = true;
                tables.put(&Unnamed { mint, is_pooled })?;
            }
            Ok(new)
        })?;
        let first = &new[..new.len().min(AT_ONCE)];
        // Until a mint is read, its amounts are shown as raw units.
        let _ = self.read_terms(solana, Side::Shielded, first).await;
        Ok(())
    }

    /// Reads the terms that the public balances need: all of the wallet's own tokens', and a
    /// bounded number of others.
    pub async fn learn_held(&self, solana: &Connection, holdings: &[Holding]) -> Result<()> {
        let (own, seen) = solana.store.read(|tables| {
            Ok((
                OwnAssets::public(&self.context.network, tables)?,
                seen(tables)?,
            ))
        })?;
        let is_due = self.is_refresh_due(Side::Public);
        let mut mints = self.context.network.unnamed_mints(holdings);
        mints.retain(|mint| seen.get(mint).is_none_or(|it| is_due && it.can_change()));
        let (mut wanted, mut others): (Vec<_>, Vec<_>) =
            mints.into_iter().partition(|mint| own.contains(mint));
        // A flood of them is left to `read_names`, so that polls do not go on paying for it.
        if is_due || others.len() <= AT_ONCE {
            others.sort_by_key(|mint| seen.contains_key(mint));
            wanted.extend(others.into_iter().take(AT_ONCE));
        }
        self.read_terms(solana, Side::Public, &wanted).await
    }

    /// Reads again the terms that can change, of the network's own tokens and of the pool's.
    pub async fn refresh_shared(&self, solana: &Connection) -> Result<()> {
        if !self.is_refresh_due(Side::Shielded) {
            return Ok(());
        }
        let seen = solana.store.read(seen)?;
        let named = self.context.network.tokens.iter().map(|token| token.mint);
        let mut mints: BTreeSet<_> = named
            .filter(|mint| seen.get(mint).is_none_or(SeenToken::can_change))
            .collect();
        if solana.pool().is_ok() {
            let pooled = self.changeable_pooled(solana).await?;
            mints.extend(pooled.into_iter().take(AT_ONCE));
        }
        let mints = Vec::from_iter(mints);
        self.read_terms(solana, Side::Shielded, &mints).await
    }

    /// Reads the names that are missing, and with them the terms that no balance has waited for.
    /// A side with more than `most` to read is passed over.
    pub async fn read_names(&self, solana: &Connection, most: usize) -> Result<()> {
        let (public, own, seen, unnamed) = solana.store.read(|tables| {
            Ok((
                tables.one::<PublicState>()?,
                OwnAssets::public(&self.context.network, tables)?,
                seen(tables)?,
                tables.all::<Unnamed>()?,
            ))
        })?;
        let unnamed_on = |is_pooled| {
            let on_that_side = unnamed.iter().filter(move |it| it.is_pooled == is_pooled);
            on_that_side.map(|it| it.mint).collect::<BTreeSet<_>>()
        };
        let pooled = Vec::from_iter(unnamed_on(true));
        let mut held = self.context.network.unnamed_mints(&public.holdings);
        held.retain(|mint| !seen.contains_key(mint));
        held.extend(unnamed_on(false));
        let mut held = Vec::from_iter(held);
        held.sort_by_key(|mint| !own.contains(mint));

        let mut rest = Duration::ZERO;
        for (side, mints) in [(Side::Public, held), (Side::Shielded, pooled)] {
            for batch in mints.chunks(AT_ONCE).filter(|_| mints.len() <= most) {
                tokio::time::sleep(rest).await;
                let started = Instant::now();
                self.name(solana, side, batch).await?;
                if batch.len() == AT_ONCE {
                    rest = LONGEST_REST.min(started.elapsed() * REST);
                }
            }
        }
        Ok(())
    }

    async fn name(&self, solana: &Connection, side: Side, mints: &[Pubkey]) -> Result<()> {
        let tokens = read::mints(solana.rpc_for(side), mints).await?;
        solana.store.write(|tables| {
            for &mint in mints {
                match tokens.iter().find(|token| token.mint == mint) {
                    Some(token) => tables.put(token)?,
                    None => keep_unreadable(tables, mint)?,
                }
                let is_pooled = side == Side::Shielded;
                tables.delete(&Unnamed { mint, is_pooled })?;
            }
            Ok(())
        })?;
        self.context.changed();
        Ok(())
    }

    async fn read_terms(&self, solana: &Connection, side: Side, mints: &[Pubkey]) -> Result<()> {
        if mints.is_empty() {
            return Ok(());
        }
        let tokens = read::terms(solana.rpc_for(side), mints).await?;
        let mut tokens: HashMap<_, _> = tokens.into_iter().map(|it| (it.mint, it)).collect();
        solana.store.write(|tables| {
            for &mint in mints {
                let stored = tables.get::<SeenToken>(&mint.to_string())?;
                let is_named = self.context.network.names(&mint);
                if stored.is_none() && !is_named {
                    let is_pooled = side == Side::Shielded;
                    tables.put(&Unnamed { mint, is_pooled })?;
                }
                match tokens.remove(&mint) {
                    Some(mut token) => {
                        token.metadata = stored.as_ref().and_then(|it| it.metadata.clone());
                        if stored.as_ref() != Some(&token) {
                            tables.put(&token)?;
                        }
                    }
                    None if is_named => {}
                    None => keep_unreadable(tables, mint)?,
                }
            }
            Ok(())
        })
    }

    /// The pool's mints whose amounts may come to mean something else, or that have not been read.
    pub async fn changeable_pooled(&self, solana: &Connection) -> Result<Vec<Pubkey>> {
        let store = &solana.store;
        if !(store.one::<Pooled>()?).is_whole {
            self.add_vaults(solana).await?;
        }
        store.read(|tables| {
            let mut changeable = Vec::new();
            for mint in tables.one::<Pooled>()?.mints {
                let seen = tables.get::<SeenToken>(&mint.to_string())?;
                if seen.is_none_or(|token| token.can_change()) {
                    changeable.push(mint);
                }
            }
            changeable.truncate(MAX_CHANGEABLE);
            Ok(changeable)
        })
    }

    /// Finds the mints of deposits that were scanned before the record was kept. A listing can fail
    /// or fall short, so none is the last. Anyone can open accounts for the pool, so only the mints
    /// that a scan has read count.
    async fn add_vaults(&self, solana: &Connection) -> Result<()> {
        let vaults = Holding::all(&solana.pool_rpc, &solana.pool()?.address).await;
        solana.store.write(|tables| {
            let mut mints = BTreeSet::new();
            for Holding { mint, .. } in vaults.unwrap_or_default() {
                if tables.get::<SeenToken>(&mint.to_string())?.is_some() {
                    mints.insert(mint);
                }
            }
            Pooled::add(tables, mints).map(drop)
        })
    }

    /// Whether it is time to read a side's terms again, which it then is not for a while.
    fn is_refresh_due(&self, side: Side) -> bool {
        let last = &mut self.context.state().refreshed[usize::from(side == Side::Shielded)];
        let is_due = last.is_none_or(|at| at.elapsed() >= REFRESH);
        if is_due {
            *last = Some(Instant::now());
        }
        is_due
    }
}

fn seen(tables: &Tables) -> Result<HashMap<Pubkey, SeenToken>> {
    let tokens = tables.all::<SeenToken>()?.into_iter();
    Ok(tokens.map(|token| (token.mint, token)).collect())
}

/// Notes an address that is no mint now, so that its amounts show as raw units. Terms that were
/// read before are kept.
fn keep_unreadable(tables: &Tables, mint: Pubkey) -> Result<()> {
    if tables.get::<SeenToken>(&mint.to_string())?.is_some() {
        return Ok(());
    }
    tables.put(&SeenToken {
        mint,
        decimals: 0,
        metadata: None,
        scale: Some(Scale::Unknown),
        closable: false,
    })
}
