//! Claiming and refunding the lock. Either is built from the saved record alone: it needs no history,
//! no sync and no fee estimate.

use bitcoin::{Amount, FeeRate, TxOut};
use gloam_bitcoin::Outgoing;
use gloam_swap::Side;
use gloam_swap::decide::{Action, Chains, Coin};
use gloam_swap::script::{Path, spend_fee};
use gloam_swap::timing::CLAIM_BLOCKS;

use super::bump::{FeeRefusal, Haste, Waiting, share};
use super::state::Round;
use crate::btc::{BitcoinPayment, Purpose, Stored};
use crate::error::{Delivery, Result, SwapError, refusals};

/// The most that a fee may be, in percent of the amount.
const USUAL_SHARE: u64 = 25;
/// For a claim that is racing the refund, most of the amount is better than none.
const RACING_SHARE: u64 = 75;
const MIN_RELAY_RATE: FeeRate = FeeRate::from_sat_per_kwu(250);
/// The height of a version that was signed with no word from the chain.
const UNKNOWN_HEIGHT: u32 = 0;

/// A claim or a refund of one coin.
struct Redemption<'a> {
    coin: Coin,
    path: Path<'a>,
    purpose: Purpose,
    /// The tip, if a source has given it in this round.
    height: Option<u32>,
    most_fee: Amount,
}

pub fn redemption_id(coin: &Coin) -> String {
    format!("sweep/{}", coin.outpoint)
}

impl Round<'_> {
    /// Gives the claim or refund to every back end, and raises its fee if that is due. Returns
    /// whether it signed a new version.
    pub(super) async fn redeem(
        &self,
        action: Action,
        chains: &Chains,
        haste: Haste,
    ) -> Result<bool> {
        let swap = self.before.id.clone();
        let (outpoint, path, purpose) = match &action {
            Action::ClaimBtc(outpoint, secret) => {
                (*outpoint, Path::Claim(secret), Purpose::Claim { swap })
            }
            Action::RefundBtc(outpoint) => (*outpoint, Path::Refund, Purpose::Refund { swap }),
            _ => return Ok(false),
        };
        let Some(view) = chains.bitcoin.as_ref().or(self.before.bitcoin.as_ref()) else {
            return Ok(false);
        };
        let Some(&coin) = view.coins.iter().find(|coin| coin.outpoint == outpoint) else {
            return Ok(false);
        };
        let is_racing = self.before.side == Side::SellSol
            && view.height.saturating_add(CLAIM_BLOCKS) >= self.terms.offer.refund_height;
        let haste = if is_racing && haste == Haste::Usual {
            Haste::Racing
        } else {
            haste
        };
        let redemption = Redemption {
            coin,
            path,
            purpose,
            height: chains.bitcoin.as_ref().map(|view| view.height),
            most_fee: share(
                Amount::from_sat(coin.sats),
                if is_racing { RACING_SHARE } else { USUAL_SHARE },
            ),
        };

        let estimate = self.saved_rate();
        let is_gift = !coin.is_large(self.terms.offer.sats);
        let stored = &mut Stored::load(&self.shared.stored.store)?;
        let mut is_signed = false;
        if stored.payment(&redemption_id(&coin)).is_none() {
            // A stranger's coin that is not worth its refund stays where it is.
            if (is_gift && spend_fee(estimate) > redemption.most_fee)
                || !self.sign_redemption(stored, &redemption, estimate)?
            {
                return Ok(false);
            }
            is_signed = true;
        }
        let outgoing = self.resume_redemption(stored, &redemption)?;
        let mut replies = self.give(&outgoing).await?;
        // Only this side's key can make such a spend, so a refusal means that another copy of this wallet has.
        let has_twin = coin
            .spend
            .is_some_and(|spend| spend.is_claim == matches!(path, Path::Claim(_)));
        let waiting = Waiting {
            rate: outgoing.rate(),
            missed: redemption
                .height
                .map_or(0, |height| height.saturating_sub(outgoing.height)),
            refusal: if has_twin {
                FeeRefusal::Nobody
            } else {
                FeeRefusal::of(&replies)
            },
        };
        if let Some(rate) = waiting.next_rate(estimate, haste)
            && self.sign_redemption(stored, &redemption, rate)?
        {
            self.state().has_sent = true;
            is_signed = true;
            replies = self
                .give(&self.resume_redemption(stored, &redemption)?)
                .await?;
        }
        if !is_gift && !has_twin {
            self.state().has_sent |= is_signed;
            require_taker(redemption.purpose.label(), &replies)?;
        }
        Ok(is_signed)
    }

    /// The saved version, opened again if a reorg has undone what closed it.
    fn resume_redemption(&self, stored: &mut Stored, redemption: &Redemption) -> Result<Outgoing> {
        let id = redemption_id(&redemption.coin);
        let height = redemption.height.unwrap_or(UNKNOWN_HEIGHT);
        let lacks_height = |payment: &BitcoinPayment| {
            payment.outgoing.height == UNKNOWN_HEIGHT && height != UNKNOWN_HEIGHT
        };
        if stored
            .payment(&id)
            .is_some_and(|payment| payment.is_closed || lacks_height(payment))
        {
            stored.edit_payment(&id, |payment| {
                payment.is_closed = false;
                if lacks_height(payment) {
                    payment.outgoing.height = height;
                }
            })?;
        }
        let payment = stored.payment(&id).ok_or(SwapError::UnknownSwap)?;
        Ok(payment.outgoing.clone())
    }

    /// Signs and saves a version at `rate`, or as near as its share allows. False if there can be none.
    fn sign_redemption(
        &self,
        stored: &mut Stored,
        redemption: &Redemption,
        rate: FeeRate,
    ) -> Result<bool> {
        let id = redemption_id(&redemption.coin);
        let old = stored.payment(&id).map(|payment| &payment.outgoing);
        let script_pubkey = match old.and_then(|old| old.transaction.output.first()) {
            Some(output) => output.script_pubkey.clone(),
            None => stored.book(self.swaps.bitcoin.account()?).change_script(),
        };
        let least = spend_fee(MIN_RELAY_RATE);
        let fee = spend_fee(rate).min(redemption.most_fee).max(least);
        let value = Amount::from_sat(redemption.coin.sats);
        let kept = value.checked_sub(fee).unwrap_or_default();
        if old.is_some_and(|old| fee < old.fee + least) || kept < script_pubkey.minimal_non_dust() {
            return Ok(false);
        }
        let key = self.swaps.keys(&self.before.nonce)?.key;
        let output = TxOut {
            value: kept,
            script_pubkey,
        };
        let transaction = self.terms.lock().spend(
            redemption.coin.outpoint,
            value,
            output,
            redemption.path,
            &key,
        );
        let next = Outgoing::new(
            transaction,
            fee,
            redemption.height.unwrap_or(UNKNOWN_HEIGHT),
        );
        let outgoing = old.map_or(next.clone(), |old| old.replaced_by(next));
        self.save_payment(
            stored,
            self.payment(id, redemption.purpose.clone(), outgoing),
        )?;
        Ok(true)
    }

    pub(super) fn payment(&self, id: String, purpose: Purpose, signed: Outgoing) -> BitcoinPayment {
        BitcoinPayment::new(id, purpose, signed, self.context.now())
    }

    /// Saves a new version of one of the swap's transactions, with a line in the log.
    pub(super) fn save_payment(&self, stored: &mut Stored, payment: BitcoinPayment) -> Result<()> {
        self.save(|record| record.note_payment(&payment))?;
        stored.save_payment(payment)
    }

    /// Gives a transaction to every back end, once a round.
    pub(super) async fn give(&self, outgoing: &Outgoing) -> Result<Delivery> {
        let txid = outgoing.txid();
        if let Some((_, replies)) = self.state().given.iter().find(|(given, _)| *given == txid) {
            return Ok(replies.clone());
        }
        let backend = self.swaps.bitcoin.backend().await?;
        let replies: Delivery = backend
            .broadcast_to_each(&outgoing.transaction)
            .await
            .into();
        if replies.iter().any(Result::is_ok) {
            for error in refusals(&replies).filter(|error| error.fault.rejection().is_some()) {
                let fault = format!(
                    "refused a transaction that another server took, and {}",
                    error.fault
                );
                self.suspect(error.backend.clone(), &fault, false);
            }
        }
        self.state().given.push((txid, replies.clone()));
        Ok(replies)
    }
}

/// Fails if no back end took the transaction.
pub fn require_taker(label: &'static str, replies: &Delivery) -> Result<()> {
    if replies.iter().any(Result::is_ok) {
        return Ok(());
    }

    Err(SwapError::NotTaken(label, replies.clone()).into())
}
