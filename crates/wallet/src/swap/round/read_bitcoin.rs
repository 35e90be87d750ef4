//! Asking every Bitcoin source about the lock.

use std::collections::HashSet;
use std::time::Duration;

use bitcoin::{Amount, OutPoint, Transaction};
use futures::future::join_all;
use gloam_bitcoin::{BackendError, Fault, Ledger, LockQuery, Witness};
use gloam_swap::Side;
use gloam_swap::decide::{Coin, Escrow, Spend};
use gloam_swap::evidence::{Answer, BitcoinReading};
use gloam_swap::timing::SETTLED_DEPTH;
use tokio::time::timeout;

use super::state::Round;
use crate::btc::{LEAST_COIN, Purpose, catching_up};
use crate::error::{Error, Result};
use crate::swap::records::LockSpend;
use crate::view::Problem;

const MAX_SIGHTING: Duration = Duration::from_secs(25);

impl Round<'_> {
    pub(super) async fn read_bitcoin(&self) {
        let read = if self.before.watches_lock(&self.shared.stored) {
            self.ask_bitcoin().await
        } else {
            Ok(())
        };
        if let Err(problem) = read {
            self.state().troubles.push((None, problem));
        }
        self.heard.send_modify(|heard| {
            heard.readings.bitcoin.iter_mut().for_each(Answer::give_up);
            heard.is_bitcoin_read = true;
        });
    }

    /// Asks every source about the lock, and fails only if none answers.
    async fn ask_bitcoin(&self) -> Result<(), Problem> {
        let backend = self.swaps.bitcoin.backend().await?;
        let witnesses = backend.witnesses();
        if witnesses.is_empty() {
            let synced = self.shared.synced().await?;
            // The swap is newer than the sync.
            if !synced.locks.contains(&self.terms.lock().script_pubkey()) {
                return Err(catching_up().into());
            }
            let reading = self.reading(&synced.ledger, true);
            self.heard
                .send_modify(|heard| heard.readings.bitcoin = vec![Answer::Said(reading)]);
        } else {
            self.heard.send_modify(|heard| {
                heard.readings.bitcoin = vec![Answer::Pending; witnesses.len()];
                heard.bitcoin_names = witnesses.iter().map(|witness| witness.name()).collect();
            });
            let query = self.query();
            let asked = witnesses.iter().enumerate();
            let answers =
                join_all(asked.map(|(at, witness)| self.ask_witness(at, &**witness, &query))).await;
            if answers.iter().all(Result::is_err) {
                return answers
                    .into_iter()
                    .try_for_each(|answer| answer)
                    .map_err(|error| Error::from(error).into());
            }
        }

        // An estimate changes with the blocks. It is kept, so that a claim never has to wait for one.
        let height = self
            .heard
            .borrow()
            .readings
            .bitcoin
            .iter()
            .filter_map(|answer| Some(answer.said()?.height))
            .max();
        let is_new = self.before.fee_rate.is_none()
            || height != self.before.bitcoin.as_ref().map(|view| view.height);
        if is_new
            && self.before.state.is_active()
            && let Some(rate) = self.shared.estimate(&*backend).await
        {
            self.state().record.fee_rate = Some(rate);
        }
        Ok(())
    }

    async fn ask_witness(
        &self,
        at: usize,
        witness: &dyn Witness,
        query: &LockQuery,
    ) -> Result<(), BackendError> {
        let backend = witness.name();
        let sighting = timeout(MAX_SIGHTING, witness.sight(query))
            .await
            .unwrap_or(Err(BackendError {
                backend: backend.clone(),
                fault: Fault::Silent,
            }));
        let answer = sighting.as_ref().map_or(Answer::Silent, |sighting| {
            let is_whole = !matches!(sighting.shortfall, Some(Fault::Refused { .. }));
            Answer::Said(self.reading(&sighting.ledger, is_whole))
        });
        let fault = match &sighting {
            Ok(sighting) => sighting.shortfall.as_ref(),
            Err(error) => Some(&error.fault),
        };
        if let Some(fault) = fault {
            self.suspect(backend, fault, matches!(fault, Fault::Unproved));
        }
        self.heard
            .send_modify(|heard| heard.readings.bitcoin[at] = answer);
        sighting.map(drop)
    }

    fn query(&self) -> LockQuery {
        let stored = &self.shared.stored;
        let mut known: HashSet<_> = self.saved_coins().map(|coin| coin.outpoint.txid).collect();
        let mut beside = Vec::new();
        for payment in stored.of_swap(&self.before.id) {
            let own = match payment.purpose {
                Purpose::Lock { .. } => payment
                    .outgoing
                    .inputs()
                    .find_map(|input| stored.ledger.output(&input)),
                Purpose::Claim { .. } | Purpose::Refund { .. } => {
                    payment.outgoing.transaction.output.first()
                }
                _ => continue,
            };
            known.extend(payment.outgoing.versions().map(|(txid, _)| txid));
            beside.extend(own.map(|output| output.script_pubkey.clone()));
        }
        LockQuery {
            script: self.terms.lock().script_pubkey(),
            amount: Amount::from_sat(self.terms.offer.sats),
            least: LEAST_COIN,
            known,
            beside,
            may_be_spent: self.before.memory.is_rescued,
        }
    }

    fn saved_coins(&self) -> impl Iterator<Item = &Coin> {
        self.before.bitcoin.iter().flat_map(|view| &view.coins)
    }

    /// One source's ledger, in the form that the rules take.
    fn reading(&self, ledger: &Ledger, is_whole: bool) -> BitcoinReading {
        let mut reading = BitcoinReading {
            height: ledger.height,
            blocks: ledger.recent_blocks().clone(),
            coins: Vec::new(),
            secret: None,
            is_whole,
        };
        let shown = ledger.coins(&self.terms.lock().script_pubkey());
        for coin in shown.iter().filter(|coin| coin.output.value >= LEAST_COIN) {
            // Spent in a block that a pruned node no longer has: only the escrow can say by whom.
            let unread = coin.is_gone.then_some(Spend {
                is_claim: matches!(self.before.memory.escrow, Escrow::Claimed(_)),
                depth: SETTLED_DEPTH,
            });
            let spend = self.spend(&mut reading, coin.outpoint, coin.spend);
            reading.coins.push(Coin {
                outpoint: coin.outpoint,
                sats: coin.output.value.to_sat(),
                depth: coin.confirmations,
                spend: spend.or(unread),
            });
        }
        // A server that will not list the lock can still show the wallet's own spend of it.
        for saved in self.saved_coins() {
            if shown.iter().all(|coin| coin.outpoint != saved.outpoint)
                && let Some(spend) = self.spend(
                    &mut reading,
                    saved.outpoint,
                    ledger.spend_of(&saved.outpoint),
                )
            {
                reading.coins.push(Coin {
                    depth: 0,
                    spend: Some(spend),
                    ..*saved
                });
            }
        }
        reading
    }

    /// Notes the secret too, if the spend shows it.
    fn spend(
        &self,
        reading: &mut BitcoinReading,
        coin: OutPoint,
        spend: Option<(&Transaction, u32)>,
    ) -> Option<Spend> {
        let (transaction, depth) = spend?;
        let secret = self.terms.lock().secret_in(transaction, coin);
        reading.secret = reading.secret.or(secret);
        // A proof covers a transaction's lock time, and not its witness, which a server can change.
        let is_too_early_to_refund =
            transaction.lock_time.to_consensus_u32() < self.terms.offer.refund_height;
        let is_claim = match self.before.side {
            Side::SellSol => is_too_early_to_refund,
            Side::SellBtc if secret.is_none() && is_too_early_to_refund => return None,
            Side::SellBtc => secret.is_some(),
        };
        let seen = LockSpend {
            coin,
            txid: transaction.compute_txid(),
            is_claim,
        };
        let spends = &mut self.state().record.spends;
        if depth > 0 && !spends.contains(&seen) {
            spends.retain(|other| other.coin != coin);
            spends.push(seen);
        }
        Some(Spend { is_claim, depth })
    }
}
