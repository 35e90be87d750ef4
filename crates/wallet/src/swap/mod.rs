//! Swaps: agreeing on one, driving it, and showing it.

mod act_bitcoin;
mod act_solana;
mod agree;
mod drive;
pub(crate) mod due;
mod maker;
mod observe;
mod present;
pub(crate) mod records;
mod rescue;
mod review;
mod salvage;
mod story;

use gloam_swap::keys::SwapKeys;
use gloam_swap::message::MessageError;
use gloam_swap::terms::TermsError;

pub(crate) use self::agree::{NO_ESCROW, SwapPlan};
use self::records::SwapRecord;
use crate::files::{Access, Lock};
use crate::service::ServiceError;
use crate::view::{Swap, SwapState};
use crate::wallet::Event;
use crate::{Result, Wallet};

pub(crate) const SATS_PER_BTC: u128 = 100_000_000;

#[derive(Debug, thiserror::Error)]
pub enum SwapError {
    #[error(transparent)]
    Message(#[from] MessageError),
    #[error(transparent)]
    Terms(#[from] TermsError),
    #[error("A swap gives BTC for SOL, or SOL for BTC.")]
    Assets,
    #[error("Only SOL that is bought can be paid into the pool.")]
    NothingToShield,
    #[error("This message has been used already, for the swap {0}. A swap's messages work once.")]
    Replayed(String),
    #[error("This is a reply to an offer that this wallet did not make, or no longer has.")]
    UnknownOffer,
    #[error("This swap pays into a pool that is not this network's.")]
    OtherPool,
    #[error(
        "The public balance has {available} that other swaps do not need, and this one needs {needed} with its fees and rent."
    )]
    Funds { available: String, needed: String },
    #[error("There is no swap with that id, or more than one starts with it.")]
    UnknownSwap,
    #[error("This swap cannot be {0} now.")]
    TooLate(&'static str),
    #[error("The swap has no rescue file until both sides have agreed.")]
    NoRescueYet,
    #[error("This is not a rescue file, or it is damaged.")]
    NotARescueFile,
    #[error("This rescue file does not open with this wallet's phrase, or it is damaged.")]
    OtherWallet,
    #[error("This rescue file is from a newer Gloam.")]
    RescueTooNew,
    #[error("The maker {0}. Nothing was locked.")]
    Maker(#[from] ServiceError),
    #[error("This network has no such maker, or it is not trading in that direction.")]
    NoQuote,
    #[error("This maker takes from {min} to {max}.")]
    OutsideQuote { min: String, max: String },
    #[error("The maker's reply is not for the terms that it quoted. Nothing was locked.")]
    BadReply,
    #[error(
        "The public balance has too little SOL to pay the fee of the swap's next step. Add a little to the public address."
    )]
    NoFeeSol,
    #[error("Solana would refuse the swap's next step: {0}. The wallet keeps trying.")]
    Refused(String),
    #[error(
        "The coins for the lock were spent by another transaction, so the swap cannot go on. Nothing is locked."
    )]
    LockDisplaced,
    #[error(
        "Bitcoin's fees have risen so far that the lock would cost over a tenth of the amount. The wallet waits for them to fall. Nothing is locked."
    )]
    LockFee,
    #[error("This swap has the same hash as an earlier one, so its secret may already be known.")]
    UsedHash,
    #[error(
        "A swap is under way on this network, and it needs the wallet to stay here until it ends."
    )]
    Active,
    #[error("{0}")]
    Unavailable(&'static str),
}

impl SwapError {
    pub(crate) fn code(&self) -> &'static str {
        match self {
            Self::Terms(TermsError::FewSats(_) | TermsError::FewLamports) => "below_minimum",
            Self::OutsideQuote { .. } => "bad_amount",
            Self::Funds { .. } | Self::NoFeeSol => "insufficient_funds",
            Self::NotARescueFile | Self::OtherWallet | Self::RescueTooNew => "bad_file",
            Self::Maker(_) | Self::NoQuote | Self::BadReply => "maker",
            Self::Refused(_)
            | Self::LockDisplaced
            | Self::LockFee
            | Self::TooLate(_)
            | Self::NoRescueYet => "refused",
            Self::Active => "swap_active",
            Self::Unavailable(_) => "swaps_unavailable",
            _ => "bad_swap",
        }
    }
}

impl Wallet {
    /// Newest first, as of the last time that they were driven.
    pub fn swaps(&self) -> Result<Vec<Swap>> {
        let (bitcoin, mut records) = (self.stored_bitcoin()?, self.swap_records()?);
        records.sort_by(|a, b| (b.created, &b.id).cmp(&(a.created, &a.id)));
        Ok(records
            .iter()
            .filter_map(|record| self.present(record, &bitcoin))
            .collect())
    }

    /// The swap whose id is, or starts with, `id`.
    pub fn swap(&self, id: &str) -> Result<Swap> {
        Ok(self
            .present(&self.swap_record(id)?, &self.stored_bitcoin()?)
            .ok_or(SwapError::UnknownSwap)?)
    }

    /// Lets an agreed swap lock funds.
    pub async fn start_swap(&self, id: &str) -> Result<()> {
        self.change_swap(id, |record| {
            if record.reply.is_none() || record.memory.is_abandoned {
                return Err(SwapError::TooLate("started"));
            }
            if !std::mem::replace(&mut record.memory.is_started, true) {
                record.enter(SwapState::LockingBtc);
            }
            Ok(())
        })
        .await?;
        // Now, since the app may be closed before the driver's next round ends.
        self.save_due().map(drop)
    }

    /// Gives up a swap in which this wallet has locked nothing.
    pub async fn cancel_swap(&self, id: &str) -> Result<()> {
        self.change_swap(id, |record| {
            record
                .can_cancel()
                .then_some(())
                .ok_or(SwapError::TooLate("cancelled"))?;
            record.memory.is_abandoned = true;
            record.enter(SwapState::Cancelled);
            Ok(())
        })
        .await
    }

    async fn change_swap(
        &self,
        id: &str,
        change: impl FnOnce(&mut SwapRecord) -> Result<(), SwapError>,
    ) -> Result<()> {
        let _turn = self.swap_turn().await?;
        let mut record = self.swap_record(id)?;
        change(&mut record)?;
        self.save_swap(&record)
    }

    /// One process changes swaps at a time.
    async fn swap_turn(&self) -> Result<Lock> {
        Ok(Lock::take(&self.unlocked.dir.join("swap.lock"), Access::Exclusive).await?)
    }

    pub(crate) fn swap_records(&self) -> Result<Vec<SwapRecord>> {
        Ok(self
            .store()
            .read(self.chain_scope()?, |tables| tables.all())?)
    }

    pub(crate) fn has_active_swap(&self) -> Result<bool> {
        Ok(self
            .swap_records()?
            .iter()
            .any(|record| record.state.is_active()))
    }

    fn swap_record(&self, id: &str) -> Result<SwapRecord> {
        let mut records = self.swap_records()?;
        records.retain(|record| !id.trim().is_empty() && record.id.starts_with(id.trim()));
        Ok(records
            .pop()
            .filter(|_| records.is_empty())
            .ok_or(SwapError::UnknownSwap)?)
    }

    fn save_swap(&self, record: &SwapRecord) -> Result<()> {
        self.store()
            .write(self.chain_scope()?, |tables| tables.put(record))?;
        (self.observer)(Event::Changed);
        Ok(())
    }

    fn swap_keys(&self, nonce: &gloam_swap::keys::Nonce) -> Result<SwapKeys> {
        Ok(SwapKeys::derive(&*self.secrets()?.seed, nonce))
    }
}
