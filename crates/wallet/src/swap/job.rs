//! What swaps borrow, and finding and saving their records.

use gloam_swap::keys::SwapKeys;
use gloam_swap::{Offer, Side};

use super::records::SwapRecord;
use crate::btc::BitcoinWallet;
use crate::context::Context;
use crate::error::{Result, SwapError};
use crate::pool::PoolSync;
use crate::store::Store;

pub(crate) const SATS_PER_BTC: u128 = 100_000_000;

/// Agrees on swaps, drives them and shows them.
#[derive(Clone, Copy)]
pub struct Swaps<'a> {
    pub context: &'a Context,
    pub bitcoin: BitcoinWallet<'a>,
    pub pool: PoolSync<'a>,
}

/// Asked before each step that cannot be undone: locking funds, and revealing the secret.
pub type Approval<'a> = &'a (dyn Fn(&Offer, Side) -> bool + Sync);

impl Swaps<'_> {
    pub fn records(&self) -> Result<Vec<SwapRecord>> {
        self.context.chain_store()?.all()
    }

    pub(super) fn record(&self, id: &str) -> Result<SwapRecord> {
        let mut records = self.records()?;
        records.retain(|record| !id.trim().is_empty() && record.id.starts_with(id.trim()));
        let only = records.pop().filter(|_| records.is_empty());
        Ok(only.ok_or(SwapError::UnknownSwap)?)
    }

    pub(super) fn save(&self, record: &SwapRecord) -> Result<()> {
        self.save_in(&self.context.chain_store()?, record)
    }

    pub fn save_in(&self, store: &Store, record: &SwapRecord) -> Result<()> {
        store.put(record)?;
        self.context.changed();
        Ok(())
    }

    pub fn keys(&self, nonce: &gloam_swap::keys::Nonce) -> Result<SwapKeys> {
        Ok(SwapKeys::derive(&*self.context.secrets()?.seed, nonce))
    }
}
