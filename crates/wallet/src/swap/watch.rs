//! What each swap still has to watch on the two chains, and what it holds the wallet to.

use gloam_swap::decide::{Chains, Coin, Escrow};
use gloam_swap::evidence::Readings;
use gloam_swap::{Side, Terms};

use super::records::SwapRecord;
use crate::btc::Stored;
use crate::system::Time;

impl SwapRecord {
    pub fn watches_solana(&self) -> bool {
        self.state.is_active() || !self.is_solana_done
    }

    /// Whether the escrow must be read. Only the SOL seller can fund the escrow, so until it has
    /// seen a lock it needs only the time.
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
            Side::SellBtc => bitcoin.of_swap(&self.id).any(|it| !it.is_closed),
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
            (self.lock_by.zip(chains.solana)).is_some_and(|(by, solana)| Time(solana.time) >= by);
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
    pub(super) fn is_free_offer(&self) -> bool {
        self.is_maker && self.side == Side::SellSol && !self.is_matched()
    }
}
