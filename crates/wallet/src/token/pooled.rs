//! Every mint that anyone has deposited. The pool's circuit asks about these, so that what it asks
//! does not depend on what the wallet holds.

use std::collections::BTreeSet;

use gloam_solana::token::Holding;
use serde::{Deserialize, Serialize};
use serde_with::{DisplayFromStr, serde_as};
use solana_sdk::pubkey::Pubkey;

use crate::asset::SOL;
use crate::error::Result;
use crate::store::records::SeenToken;
use crate::store::{Record, Tables};
use crate::wallet::{Link, Wallet};

/// How many are read afresh at a time. Anyone can deposit more, so the earliest come first.
const MAX_CHANGEABLE: usize = 50;

/// This is a stored format.
#[serde_as]
#[derive(Default, Serialize, Deserialize)]
pub struct Pooled {
    #[serde_as(as = "Vec<DisplayFromStr>")]
    mints: Vec<Pubkey>,
    /// Not so in a store that read part of the pool before it kept this record.
    is_whole: bool,
}

impl Record for Pooled {
    const TABLE: &'static str = "pooled tokens";
}

impl Pooled {
    /// Notes that the pool is being scanned from its first entry, so that no mint will be missed.
    pub fn begin(tables: &Tables) -> Result<()> {
        let mut pooled: Self = tables.one()?;
        if pooled.is_whole {
            return Ok(());
        }
        pooled.is_whole = true;
        tables.put(&pooled)
    }

    /// Adds mints, and returns those that are new.
    pub fn add(tables: &Tables, mut mints: BTreeSet<Pubkey>) -> Result<BTreeSet<Pubkey>> {
        let mut pooled: Self = tables.one()?;
        for known in pooled.mints.iter().chain([&SOL]) {
            mints.remove(known);
        }
        if !mints.is_empty() {
            pooled.mints.extend(&mints);
            tables.put(&pooled)?;
        }
        Ok(mints)
    }
}

impl Wallet {
    /// The pool's mints whose amounts may come to mean something else, or that have not been read.
    pub(crate) async fn changeable_pooled_mints(&self, link: &Link) -> Result<Vec<Pubkey>> {
        let store = &link.store;
        if !(store.one::<Pooled>()?).is_whole {
            self.add_vaults(link).await?;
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
    async fn add_vaults(&self, link: &Link) -> Result<()> {
        let vaults = Holding::all(&link.pool_rpc, &link.pool()?.address).await;
        link.store.write(|tables| {
            let mut mints = BTreeSet::new();
            for Holding { mint, .. } in vaults.unwrap_or_default() {
                if tables.get::<SeenToken>(&mint.to_string())?.is_some() {
                    mints.insert(mint);
                }
            }
            Pooled::add(tables, mints).map(drop)
        })
    }
}
