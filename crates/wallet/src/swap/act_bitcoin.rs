//! A swap's Bitcoin transactions: sending them, sending them again, and bumping them.

use bitcoin::{Amount, FeeRate, OutPoint, TxOut};
use gloam_bitcoin::{BackendError, Fate, Fault, Outgoing, Payee};
use gloam_swap::decide::{Action, Chains, decide};
use gloam_swap::script::{Path, sweep_fee};
use gloam_swap::timing::CLAIM_BLOCKS;
use gloam_swap::{Side, Terms};

use super::records::SwapRecord;
use super::{SwapError, observe};
use crate::btc::records::{BitcoinPayment, Purpose};
use crate::btc::{Fresh, btc};
use crate::view::Speed;
use crate::{Result, Wallet, clock};

/// A transaction is bumped once it has missed this many blocks, or one if time is short.
const PATIENCE_BLOCKS: u32 = 2;
/// Unless time is short, bumping stops at this many times the back end's estimate.
const MAX_OVER_ESTIMATE: u64 = 3;
/// The most that a fee may be, in twentieths of the amount.
const LOCK_SHARE: u64 = 2;
const SWEEP_SHARE: u64 = 5;
/// For a claim that is racing the refund, most of the amount is better than none.
const URGENT_SHARE: u64 = 15;
const MIN_RELAY_RATE: FeeRate = FeeRate::from_sat_per_kwu(250);

/// How much a transaction is in a hurry.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Haste {
    None,
    Racing,
    /// The user asked for a bump.
    Asked,
}

impl Wallet {
    /// Raises the fee of whichever of a swap's Bitcoin transactions is waiting.
    pub async fn bump_swap(&self, id: &str) -> Result<()> {
        let _turn = self.swap_turn().await?;
        let (mut record, mut fresh) = (self.swap_record(id)?, self.fresh_bitcoin().await?);
        let terms = record.terms().ok_or(SwapError::TooLate("bumped"))?;
        let chains = Chains {
            bitcoin: Some(observe::bitcoin(&terms, &record, &fresh.stored.ledger)),
            solana: None,
            wall_time: clock::now(),
        };
        let mut is_bumped = self
            .own_lock(&fresh, &record)
            .is_some_and(|lock| !lock.is_closed && !record.memory.is_abandoned)
            && self.lock_btc(&mut fresh, &mut record, &terms, true).await?;
        for action in decide(&terms, record.side, record.memory, &chains).actions {
            is_bumped |= self
                .sweep(&mut fresh, &mut record, &terms, action, true)
                .await?;
        }
        self.save_swap(&record)?;
        Ok(is_bumped
            .then_some(())
            .ok_or(SwapError::TooLate("bumped"))?)
    }

    /// Signs the lock if it has not been signed, and otherwise keeps it moving.
    pub(super) async fn lock_btc(
        &self,
        fresh: &mut Fresh,
        record: &mut SwapRecord,
        terms: &Terms,
        is_asked: bool,
    ) -> Result<bool> {
        let payee = Payee {
            script: terms.lock().script_pubkey(),
            amount: Some(Amount::from_sat(terms.offer.sats)),
        };
        let (id, old) = (lock_id(record), self.own_lock(fresh, record));
        if old.as_ref().is_some_and(|old| {
            matches!(
                old.outgoing.fate(&fresh.stored.ledger),
                Fate::Displaced { .. }
            )
        }) {
            return Err(SwapError::LockDisplaced.into());
        }
        let haste = if is_asked { Haste::Asked } else { Haste::None };
        let Some(rate) = self.rate_to_send(fresh, old.as_ref(), haste).await? else {
            return Ok(false);
        };
        let book = fresh.stored.book(self.account()?);
        let outgoing = match &old {
            None => match book.pay(&payee, rate)? {
                lock if lock.fee > share(terms.offer.sats, LOCK_SHARE) => {
                    return Err(SwapError::LockFee.into());
                }
                lock => lock,
            },
            Some(old) => match book.replace(&old.outgoing, &payee, rate) {
                Ok(bumped) if bumped.fee <= share(terms.offer.sats, LOCK_SHARE) => bumped,
                Err(error) if is_asked => return Err(error.into()),
                _ => return Ok(false),
            },
        };
        record.memory.has_locked = true;
        self.send_for_swap(
            fresh,
            record,
            "BTC lock",
            BitcoinPayment {
                id,
                purpose: Purpose::Lock {
                    swap: record.id.clone(),
                    payee,
                },
                outgoing,
                time: clock::now(),
                is_closed: false,
            },
        )
        .await
    }

    /// Bumps a lock that is waiting, and frees the coins of one that is no longer wanted.
    pub(super) async fn tend_lock(
        &self,
        fresh: &mut Fresh,
        record: &mut SwapRecord,
        terms: &Terms,
    ) -> Result<bool> {
        let Some(lock) = self.own_lock(fresh, record).filter(|lock| !lock.is_closed) else {
            return Ok(false);
        };
        match (
            lock.outgoing.fate(&fresh.stored.ledger),
            record.memory.is_abandoned,
        ) {
            (
                Fate::Seen {
                    confirmations: 0, ..
                },
                false,
            ) => self.lock_btc(fresh, record, terms, false).await,
            // If it turns up all the same, it is refunded like any other coin.
            (Fate::Absent, true) => self
                .save_payment(
                    &mut fresh.stored,
                    BitcoinPayment {
                        is_closed: true,
                        ..lock
                    },
                )
                .map(|()| false),
            _ => Ok(false),
        }
    }

    /// Claims or refunds one coin, and keeps that moving.
    pub(super) async fn sweep(
        &self,
        fresh: &mut Fresh,
        record: &mut SwapRecord,
        terms: &Terms,
        action: Action,
        is_asked: bool,
    ) -> Result<bool> {
        let swap = record.id.clone();
        let (outpoint, path, label, purpose) = match &action {
            Action::ClaimBtc(outpoint, secret) => (
                *outpoint,
                Path::Claim(secret),
                "BTC claim",
                Purpose::Claim { swap },
            ),
            Action::RefundBtc(outpoint) => (
                *outpoint,
                Path::Refund,
                "BTC refund",
                Purpose::Refund { swap },
            ),
            _ => return Ok(false),
        };
        let (lock, height) = (terms.lock(), fresh.stored.ledger.height);
        let payment = |outgoing| BitcoinPayment {
            id: sweep_id(outpoint),
            purpose: purpose.clone(),
            outgoing,
            time: clock::now(),
            is_closed: false,
        };
        let coins = fresh.stored.ledger.coins(&lock.script_pubkey());
        let Some(coin) = coins.iter().find(|coin| coin.outpoint == outpoint) else {
            return Ok(false);
        };
        let value = coin.output.value;
        // After a rescue, our own sweep may be in the mempool with no record of it here.
        let own = coin.spend.filter(|(spend, _)| {
            lock.secret_in(spend, outpoint).is_some() == (record.side == Side::SellSol)
        });
        // Nobody has checked its signature, so it is ours only if it pays us.
        let scripts = self.account()?.scripts(&fresh.stored.ledger, 1);
        let own = own.filter(|(spend, _)| matches!(&spend.output[..], [output] if scripts.contains(&output.script_pubkey)));
        let adopted = own.and_then(|(spend, _)| {
            Some(payment(Outgoing::new(
                spend.clone(),
                value.checked_sub(spend.output.first()?.value)?,
                height,
            )))
        });
        let saved = fresh
            .stored
            .payments
            .iter()
            .find(|payment| payment.id == sweep_id(outpoint))
            .cloned();
        if let (None, Some(adopted)) = (&saved, &adopted) {
            self.save_payment(&mut fresh.stored, adopted.clone())?;
        }
        let old = saved.or(adopted);

        let is_racing = record.side == Side::SellSol
            && height.saturating_add(CLAIM_BLOCKS) >= terms.offer.refund_height;
        let haste = if is_asked {
            Haste::Asked
        } else if is_racing {
            Haste::Racing
        } else {
            Haste::None
        };
        let Some(rate) = self.rate_to_send(fresh, old.as_ref(), haste).await? else {
            return Ok(false);
        };
        let old_script = old
            .as_ref()
            .and_then(|old| old.outgoing.transaction.output.first())
            .map(|output| output.script_pubkey.clone());
        let script_pubkey =
            old_script.unwrap_or(fresh.stored.book(self.account()?).change_script());
        let least = sweep_fee(MIN_RELAY_RATE);
        let fee = sweep_fee(rate)
            .min(share(
                value.to_sat(),
                if is_racing { URGENT_SHARE } else { SWEEP_SHARE },
            ))
            .max(least);
        let is_higher = old
            .as_ref()
            .is_none_or(|old| fee >= old.outgoing.fee + least);
        // A coin that is worth less than its own refund stays where it is.
        let Some(kept) = value
            .checked_sub(fee)
            .filter(|&kept| is_higher && kept >= script_pubkey.minimal_non_dust())
        else {
            return Ok(false);
        };
        let transaction = lock.sweep(
            outpoint,
            value,
            TxOut {
                value: kept,
                script_pubkey,
            },
            path,
            &self.swap_keys(&record.nonce)?.key,
        );
        let next = Outgoing::new(transaction, fee, height);
        let outgoing = old.map_or(next.clone(), |old| old.outgoing.replaced_by(next));
        self.send_for_swap(fresh, record, label, payment(outgoing))
            .await
    }

    /// The rate for a first version or for a bump, if either is due. It sends an old version again
    /// if the network does not have it.
    async fn rate_to_send(
        &self,
        fresh: &Fresh,
        old: Option<&BitcoinPayment>,
        haste: Haste,
    ) -> Result<Option<FeeRate>> {
        let Some(old) = old.map(|old| &old.outgoing) else {
            return fresh.rate(Speed::Fast).await.map(Some);
        };
        let is_refused = match old.fate(&fresh.stored.ledger) {
            Fate::Buried
            | Fate::Seen {
                confirmations: 1.., ..
            }
            | Fate::Displaced { confirmations: 1.. } => return Ok(None),
            Fate::Seen { txid, .. } if txid == old.txid() => false,
            _ => match fresh.backend.broadcast(&old.transaction).await {
                Ok(()) => false,
                Err(BackendError {
                    fault: Fault::Refused { message, .. },
                    ..
                }) if message.contains("fee") => true,
                Err(error) => return Err(error.into()),
            },
        };
        let waited = fresh.stored.ledger.height.saturating_sub(old.height);
        if !(is_refused
            || haste == Haste::Asked
            || waited
                >= if haste == Haste::Racing {
                    1
                } else {
                    PATIENCE_BLOCKS
                })
        {
            return Ok(None);
        }
        let estimate = fresh.rate(Speed::Fast).await?;
        let is_ample = old.rate().to_sat_per_kwu() >= estimate.to_sat_per_kwu() * MAX_OVER_ESTIMATE;
        Ok((haste != Haste::None || !is_ample).then(|| estimate.max(old.next_rate())))
    }

    async fn send_for_swap(
        &self,
        fresh: &mut Fresh,
        record: &mut SwapRecord,
        label: &str,
        payment: BitcoinPayment,
    ) -> Result<bool> {
        let verb = if payment.outgoing.replaced.is_empty() {
            "sent"
        } else {
            "bumped"
        };
        record.note(format!(
            "{label}: {verb}, with a fee of {} BTC.",
            btc(payment.outgoing.fee)
        ));
        self.save_swap(record)?;
        self.broadcast(fresh, payment).await??;
        Ok(true)
    }

    fn own_lock(&self, fresh: &Fresh, record: &SwapRecord) -> Option<BitcoinPayment> {
        fresh
            .stored
            .payments
            .iter()
            .find(|payment| payment.id == lock_id(record))
            .cloned()
    }
}

fn lock_id(record: &SwapRecord) -> String {
    format!("lock/{}", record.id)
}

fn sweep_id(coin: OutPoint) -> String {
    format!("sweep/{coin}")
}

fn share(sats: u64, twentieths: u64) -> Amount {
    Amount::from_sat(sats / 20 * twentieths)
}
