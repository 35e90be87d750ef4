//! Every mint that anyone has deposited. The pool's connections ask about these, so that what they ask
//! does not depend on what the wallet holds.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use serde_with::{DisplayFromStr, serde_as};
use solana_sdk::pubkey::Pubkey;

use crate::error::Result;
use crate::money::SOL;
use crate::store::{Tables, record};

/// The mints that have been deposited, earliest first. This is a stored format.
#[serde_as]
#[derive(Default, Serialize, Deserialize)]
pub struct Pooled {
    #[serde_as(as = "Vec<DisplayFromStr>")]
    pub mints: Vec<Pubkey>,
    /// Whether none is missing, as some may be in a store that read the pool before it kept this
    /// record.
    pub is_whole: bool,
}

record!(Pooled in "pooled tokens");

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
