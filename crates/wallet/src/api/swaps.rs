//! Swapping BTC for SOL.

use gloam_swap::Offer;

use super::proposals::Proposed;
use super::wallet::Wallet;
use crate::error::{PayError, Result};
use crate::swap::{Approval, Commitment};
use crate::view::{Quote, Swap, SwapProposal, SwapRequest};

impl Wallet {
    /// Checks a swap against both chains and the balances, and says what it would commit to.
    pub async fn propose_swap(&self, request: &SwapRequest) -> Result<SwapProposal> {
        let (proposal, plan) = self.swapper().propose(request).await?;
        let id = self.keep(Proposed::Swap(plan.into()));
        Ok(SwapProposal { id, ..proposal })
    }

    /// Saves a proposed swap, once. It locks nothing until [`Wallet::start_swap`].
    pub async fn open_swap(&self, id: &str) -> Result<Swap> {
        match self.proposals.take(id)? {
            Proposed::Swap(plan) => self.swapper().open(*plan).await,
            _ => Err(PayError::UnknownProposal.into()),
        }
    }

    /// The wallet's swaps, newest first, as of the last time that they were driven.
    pub fn swaps(&self) -> Result<Vec<Swap>> {
        self.swapper().all()
    }

    /// The swap whose id is, or starts with, `id`.
    pub fn swap(&self, id: &str) -> Result<Swap> {
        self.swapper().find(id)
    }

    /// Lets an agreed swap lock funds.
    pub async fn start_swap(&self, id: &str) -> Result<()> {
        self.swapper().start(id).await
    }

    /// Gives up a swap in which this wallet has locked nothing, or takes back a BTC lock that is in
    /// no block. Payments that spend that lock's change are cancelled with it.
    pub async fn cancel_swap(&self, id: &str) -> Result<()> {
        self.swapper().cancel(id).await
    }

    /// Raises the fee of whichever of a swap's Bitcoin transactions is waiting.
    pub async fn bump_swap(&self, id: &str) -> Result<()> {
        self.swapper().bump(id).await
    }

    /// Syncs Bitcoin, and takes every swap as far as it can go now. Call it again and again: what
    /// stands in a swap's way is noted in that swap, and is no error. Returns whether any is active.
    pub async fn drive_swaps(&self) -> Result<bool> {
        self.drive_swaps_if(&|_, _| true).await
    }

    /// Like [`Wallet::drive_swaps`], but a step that `approves` declines waits for a later call.
    /// Claims of what has been paid for, and refunds, are never put to it.
    pub async fn drive_swaps_if(&self, approves: Approval<'_>) -> Result<bool> {
        self.swapper().drive(approves).await
    }

    /// Asks each of the network's makers for its prices.
    pub async fn quotes(&self) -> Result<Vec<Quote>> {
        self.swapper().quotes().await
    }

    /// The swaps that are under way: first those in which this wallet has locked, and then by age.
    pub fn commitments(&self) -> Result<Vec<Commitment>> {
        self.swapper().commitments()
    }

    /// The reply that this offer has had, if any. It fails if that swap can no longer be joined.
    pub fn reply_to(&self, offer: &Offer) -> Result<Option<String>> {
        self.swapper().reply_to(offer)
    }

    /// Agrees to an offer, starts the swap, and returns the reply. The swap is given up, and then
    /// forgotten, if no BTC is locked in time.
    pub async fn answer_offer(&self, offer: Offer) -> Result<String> {
        self.swapper().answer_offer(offer).await
    }

    /// The file's suggested name, and its text.
    pub fn rescue_file(&self, id: &str) -> Result<(String, String)> {
        self.swapper().rescue_file(id)
    }

    /// Takes up a swap from its rescue file. One that the wallet has already is left as it is.
    pub async fn import_rescue(&self, bytes: &[u8]) -> Result<Swap> {
        self.swapper().import_rescue(bytes).await
    }
}
