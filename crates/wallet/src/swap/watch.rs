//! What each swap still has to watch on the two chains, and what it holds the wallet to.

use std::collections::BTreeMap;

use bitcoin::{Amount, ScriptBuf};
use gloam_swap::decide::{Chains, Coin, Escrow};
use gloam_swap::evidence::Readings;
use gloam_swap::{Side, Terms};

use super::records::SwapRecord;
use crate::btc::Stored;
use crate::error::Result;
use crate::view::SwapState;
use crate::wallet::Wallet;

/// Less than this at a lock would not pay for its own refund, and is not looked at.
pub(crate) const LEAST_COIN: Amount = Amount::from_sat(1_000);

impl SwapRecord {
    pub fn watches_solana(&self) -> bool {
        self.state.is_active() || !self.is_solana_done
    }

    /// Only the SOL seller can fund the escrow, so until it has seen a lock it needs only the time.
    pub fn may_have_escrow(&self) -> bool {
        self.side == Side::SellBtc
            || self.memory.is_rescued
            || self.memory.has_locked
            || self.seen_lock().is_some()
    }

    pub fn watches_lock(&self, bitcoin: &Stored) -> bool {
        match self.side {
            _ if self.state.is_active() => true,
            // A person may pay the lock by hand at any time, and is refunded.
            Side::SellBtc if !self.is_maker => true,
            Side::SellBtc => bitcoin
                .open()
                .any(|payment| payment.swap() == Some(&self.id)),
            Side::SellSol => {
                (self.memory.has_locked && !self.is_solana_done) || self.may_be_reorged()
            }
        }
    }

    /// Whether the SOL seller's claim, or the refund that beat it, is under six blocks deep.
    pub fn may_be_reorged(&self) -> bool {
        self.side == Side::SellSol
            && matches!(self.memory.escrow, Escrow::Claimed(_))
            && self.seen_lock().is_some_and(|lock| !lock.is_buried())
    }

    /// The lock, as it was last seen.
    pub fn seen_lock(&self) -> Option<Coin> {
        let view = self
            .bitcoin
            .as_ref()
            .filter(|view| !view.coins.is_empty())?;
        view.lock(&self.terms()?).copied()
    }

    /// Whether the maker's price has run out, with no BTC locked.
    pub fn has_missed_lock_time(
        &self,
        terms: &Terms,
        chains: &Chains,
        readings: &Readings,
    ) -> bool {
        let is_late =
            (self.lock_by.zip(chains.solana)).is_some_and(|(by, solana)| solana.time >= by);
        let is_unlocked = match self.side {
            Side::SellBtc => true,
            Side::SellSol if self.is_maker => {
                readings.agree_on_no_lock(terms) && self.seen_lock().is_none()
            }
            // The maker locks first, and its lock may take any time to show.
            Side::SellSol => !self.memory.is_started,
        };
        is_late && is_unlocked && self.is_unstaked()
    }

    /// Whether it is under way, and this side has locked nothing yet.
    pub fn is_unstaked(&self) -> bool {
        self.state.is_active()
            && !self.memory.has_locked
            && !self.memory.is_rescued
            && !self.memory.is_abandoned
    }

    /// Whether the other side's funds are locked. An unconfirmed lock can be taken back for nothing.
    pub fn is_matched(&self) -> bool {
        match self.side {
            Side::SellBtc => matches!(
                self.memory.escrow,
                Escrow::Funded { .. } | Escrow::Claimed(_)
            ),
            Side::SellSol => {
                self.memory.has_locked || self.seen_lock().is_some_and(|lock| lock.depth > 0)
            }
        }
    }

    /// Whether it is a maker's, and its taker has not yet locked the BTC that it offered.
    fn is_free_offer(&self) -> bool {
        self.is_maker && self.side == Side::SellSol && !self.is_matched()
    }
}

impl Wallet {
    /// The scripts that a sync has to cover, each with a height from before it was known.
    pub(crate) fn watched_locks(&self, bitcoin: &Stored) -> Result<BTreeMap<ScriptBuf, u32>> {
        let records = self.swap_records_in(bitcoin.scope)?;
        let watched = records.iter().filter(|record| record.watches_lock(bitcoin));
        let locks = watched.filter_map(|record| {
            let terms = record.terms()?;
            Some((
                terms.lock().script_pubkey(),
                record.agreed_height.unwrap_or(terms.first_height()),
            ))
        });
        Ok(locks.collect())
    }

    /// The sats or lamports that agreed swaps on this side have still to lock, but for the one named.
    pub(crate) fn promised(&self, side: Side, except: Option<&str>) -> Result<u64> {
        let mut records = self.swap_records()?;
        records.retain(|record| {
            record.side == side
                && record.is_unstaked()
                && record.state != SwapState::Offered
                && !record.is_free_offer()
                && Some(record.id.as_str()) != except
        });
        let offers = records.iter().filter_map(|record| record.offer());
        let amounts = offers.map(|offer| {
            if side == Side::SellBtc {
                offer.sats
            } else {
                offer.lamports
            }
        });
        Ok(amounts.fold(0, u64::saturating_add))
    }

    /// A warning for a payment that leaves `left` lamports, if an agreed swap needs more.
    pub(crate) fn promised_sol_warning(&self, left: u64) -> Result<Option<String>> {
        /// Ample for an escrow's rent, the account's own, and the fees.
        const COSTS: u64 = 4_000_000;
        let promised = self.promised(Side::SellSol, None)?;
        Ok((promised > 0 && left < promised.saturating_add(COSTS)).then(|| {
            let promised = crate::asset::Asset::sol().show(promised);
            format!("A swap that is agreed still has to lock {promised}, and this would leave too little for it.")
        }))
    }
}
