//! The BTC seller's lock: signing it, getting it mined, and taking it back if it is no longer wanted.

use bitcoin::{Amount, FeeRate};
use gloam_bitcoin::{FALLBACK_RATE, Outgoing, OutgoingStatus, PayError, Payee};
use gloam_swap::Side;
use gloam_swap::decide::{Action, Chains, Decision};

use super::bump::{FeeRefusal, Haste, Waiting, share};
use super::redeem::require_taker;
use super::state::Round;
use crate::btc::{BitcoinPayment, Purpose, Stored};
use crate::error::{Result, SwapError};
use crate::money::Money;
use crate::swap::records::lock_id;

/// The most that getting the lock mined, or taking it back, may cost, in percent of the amount.
const LOCK_SHARE: u64 = 10;

impl Round<'_> {
    /// Does whatever the lock needs. Returns whether there is news to read.
    pub(super) async fn tend_lock(
        &self,
        chains: &Chains,
        decision: &Decision,
        haste: Haste,
    ) -> Result<bool> {
        let Some(view) = chains
            .bitcoin
            .as_ref()
            .filter(|_| self.before.side == Side::SellBtc)
        else {
            return Ok(false);
        };
        let id = lock_id(&self.before.id);
        let memory = decision.memory;
        let seen = view.lock(&self.terms);
        let is_wanted = decision.actions.contains(&Action::LockBtc);
        let is_mined = seen.is_some_and(|lock| lock.depth > 0);
        if memory.is_rescued
            || !(is_wanted || memory.has_locked)
            || (is_mined && !self.has_open_lock())
        {
            return Ok(false);
        }
        // The lock spends the wallet's own coins, so unlike a claim it has to know them.
        self.shared.synced().await.map_err(SwapError::Unsynced)?;
        let mut turn = self.swaps.bitcoin.take_turn().await?;
        let stored = &mut turn.stored;
        let lock = stored
            .with_status(&id)
            .map(|(lock, status)| (lock.clone(), status));
        match lock {
            None if is_wanted && !memory.has_locked && self.is_approved() => {
                self.sign_lock(stored).await
            }
            // Another wallet on this phrase is spending its coins, and is not to be outbid.
            Some((_, OutgoingStatus::Displaced { confirmations: 0 }))
                if stored.cancellation_of(&id).is_none() =>
            {
                Ok(false)
            }
            Some((lock, status)) if status.is_undecided() => {
                self.hurry(stored, &lock, status, haste).await
            }
            Some((_, OutgoingStatus::Seen { .. })) => Ok(false),
            _ if seen.is_some() || !memory.has_locked => Ok(false),
            // A block has ruled the lock out, or the wallet was stopped before it saved one.
            ruled_out => {
                self.save(|record| {
                    record.memory.has_locked = false;
                    if ruled_out.is_some() {
                        record.memory.is_abandoned = true;
                        record.note(
                            self.context.now(),
                            "Another transaction has spent the lock's coins, so nothing is locked.",
                        );
                    }
                })?;
                Ok(true)
            }
        }
    }

    /// Whether the wallet's own lock may still be waiting, beside a stranger's coin of the same amount.
    fn has_open_lock(&self) -> bool {
        let lock = self.shared.stored.payment(&lock_id(&self.before.id));
        lock.is_some_and(|lock| {
            !lock.is_closed
                && lock
                    .outgoing
                    .status(&self.shared.stored.ledger)
                    .is_undecided()
        })
    }

    async fn sign_lock(&self, stored: &mut Stored) -> Result<bool> {
        let payee = Payee {
            script: self.terms.lock().script_pubkey(),
            amount: Some(Amount::from_sat(self.terms.offer.sats)),
        };
        let backend = self.swaps.bitcoin.backend().await?;
        let rate = self
            .shared
            .estimate(&*backend)
            .await
            .unwrap_or(self.saved_rate());
        let outgoing = match stored.book(self.swaps.bitcoin.account()?).pay(&payee, rate) {
            Err(PayError::Funds { needed, available }) => {
                let [available, needed] = [available, needed].map(Money::Btc);
                return Err(SwapError::Short { available, needed }.into());
            }
            built => built?,
        };
        if outgoing.fee > self.most_fee() {
            return Err(SwapError::LockFee.into());
        }
        self.state().record.memory.has_locked = true;
        let swap = self.before.id.clone();
        let lock = self.payment(lock_id(&swap), Purpose::Lock { swap, payee }, outgoing);
        self.send_payment(stored, lock).await
    }

    /// Sends again, bumps or takes back a lock that is in no block.
    async fn hurry(
        &self,
        stored: &mut Stored,
        lock: &BitcoinPayment,
        status: OutgoingStatus,
        haste: Haste,
    ) -> Result<bool> {
        let has_children = !stored
            .book(self.swaps.bitcoin.account()?)
            .descendants(&lock.outgoing)
            .is_empty();
        let is_abandoned = self.state().record.memory.is_abandoned;
        let cancellation = stored.cancellation_of(&lock.id).cloned();
        // Taking it back would cancel the payments that spend its change, which only the user may ask for.
        let takes_back = cancellation.is_some() || (is_abandoned && !has_children);
        let boost = self
            .last_boost(stored)
            .filter(|_| has_children && !takes_back);

        let current = cancellation.as_ref().unwrap_or(lock);
        let is_in_mempool = match &cancellation {
            Some(cancellation) => matches!(
                cancellation.outgoing.status(&stored.ledger),
                OutgoingStatus::Seen { .. }
            ),
            None => {
                matches!(status, OutgoingStatus::Seen { txid, .. } if txid == lock.outgoing.txid())
            }
        };
        let is_first_take_back = takes_back && cancellation.is_none();
        let mut replies = None;
        if !is_in_mempool && !is_first_take_back {
            replies = Some(self.give(&current.outgoing).await?);
        }
        let newest = boost.as_ref().unwrap_or(current);
        let waiting = Waiting {
            rate: boost
                .as_ref()
                .and_then(BitcoinPayment::boosts_to)
                .unwrap_or(current.outgoing.rate()),
            missed: stored.ledger.height.saturating_sub(newest.outgoing.height),
            refusal: replies
                .as_deref()
                .map_or(FeeRefusal::Nobody, FeeRefusal::of),
        };
        let rate = if is_first_take_back {
            Some(
                self.saved_rate()
                    .min(self.most_fee() / lock.outgoing.transaction.weight()),
            )
        } else {
            waiting.next_rate(self.saved_rate(), haste)
        };

        let next = rate.map(|rate| match (takes_back, has_children) {
            (true, _) => stored.cancel(
                self.swaps.bitcoin.account()?,
                lock,
                rate,
                self.context.now(),
            ),
            (false, true) => self.boost(stored, lock, boost, rate),
            (false, false) => self.replace(stored, lock, rate),
        });
        match next {
            Some(Ok(next)) if next.outgoing.fee <= self.most_fee() || is_first_take_back => {
                self.send_payment(stored, next).await
            }
            Some(Err(error)) if haste == Haste::Asked => Err(error),
            _ => replies
                .map_or(Ok(()), |replies| {
                    require_taker(current.purpose.label(), &replies)
                })
                .map(|()| false),
        }
    }

    fn replace(
        &self,
        stored: &Stored,
        lock: &BitcoinPayment,
        rate: FeeRate,
    ) -> Result<BitcoinPayment> {
        let payee = lock.payee().ok_or(SwapError::UnknownSwap)?;
        let outgoing =
            stored
                .book(self.swaps.bitcoin.account()?)
                .replace(&lock.outgoing, payee, rate)?;
        Ok(self.payment(lock.id.clone(), lock.purpose.clone(), outgoing))
    }

    /// A child that pays for a lock which cannot be replaced, since its change is spent. It takes
    /// the place of the last such child, unless that has children too.
    fn boost(
        &self,
        stored: &Stored,
        lock: &BitcoinPayment,
        last: Option<BitcoinPayment>,
        rate: FeeRate,
    ) -> Result<BitcoinPayment> {
        let book = stored.book(self.swaps.bitcoin.account()?);
        let last = last.filter(|last| book.descendants(&last.outgoing).is_empty());
        let next: Outgoing = match &last {
            Some(last) => book
                .without(&last.outgoing)
                .pull_along(&lock.outgoing, rate)?,
            None => book.pull_along(&lock.outgoing, rate)?,
        };
        let purpose = Purpose::Boost {
            swap: self.before.id.clone(),
            rate,
        };
        Ok(
            match last.filter(|last| last.outgoing.inputs().eq(next.inputs())) {
                Some(last) => self.payment(last.id, purpose, last.outgoing.replaced_by(next)),
                None => self.payment(format!("boost/{}", next.txid()), purpose, next),
            },
        )
    }

    fn last_boost(&self, stored: &Stored) -> Option<BitcoinPayment> {
        let own = stored
            .open()
            .filter(|payment| payment.swap() == Some(&self.before.id));
        let last = own.max_by_key(|payment| payment.boosts_to())?;
        last.boosts_to().map(|_| last.clone())
    }

    async fn send_payment(&self, stored: &mut Stored, payment: BitcoinPayment) -> Result<bool> {
        self.save_payment(stored, payment.clone())?;
        self.state().has_sent = true;
        require_taker(
            payment.purpose.label(),
            &self.give(&payment.outgoing).await?,
        )?;
        Ok(true)
    }

    pub(super) fn saved_rate(&self) -> FeeRate {
        self.state().record.fee_rate.unwrap_or(FALLBACK_RATE)
    }

    fn most_fee(&self) -> Amount {
        share(Amount::from_sat(self.terms.offer.sats), LOCK_SHARE)
    }
}
