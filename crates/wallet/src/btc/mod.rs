//! The wallet's Bitcoin: one ledger for its own coins and for every swap's lock.

mod history;
pub(crate) mod records;
mod send;
mod tools;

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use bitcoin::{Amount, FeeRate, ScriptBuf};
use gloam_bitcoin::{Account, Backend, BackendError, Book, Fate, Fault, Ledger};
use gloam_swap::timing::SETTLED_DEPTH;

use self::records::{BitcoinPayment, BitcoinState, Purpose};
pub(crate) use self::send::BitcoinPlan;
pub use self::tools::{NodeTools, Watch};
use crate::files::{Access, Lock};
use crate::input::format_amount;
use crate::network::Source;
use crate::store::Scope;
use crate::swap::records::SwapRecord;
use crate::view::{BitcoinStatus, Speed};
use crate::wallet::Event;
use crate::{Error, Result, Wallet};

pub(crate) const BTC: &str = "BTC";
pub(crate) const BTC_DECIMALS: u8 = 8;
/// The back end is asked again this many times if its tip keeps moving, and is then called behind.
const MAX_ROUNDS_WITHOUT_PROGRESS: u32 = 8;

pub(crate) fn btc(amount: Amount) -> String {
    format_amount(amount.to_sat(), BTC_DECIMALS)
}

/// What the store holds of Bitcoin.
pub(crate) struct Stored {
    pub scope: Scope,
    pub ledger: Ledger,
    pub height_since: i64,
    pub payments: Vec<BitcoinPayment>,
}

/// Bitcoin as it is now. No other process syncs or spends it while this is held.
pub(crate) struct Fresh {
    pub backend: Arc<dyn Backend>,
    pub stored: Stored,
    _turn: Lock,
}

impl Stored {
    pub fn book<'a>(&'a self, account: &'a Account) -> Book<'a> {
        let live = self.payments.iter().filter(|payment| !payment.is_closed);
        account.book(&self.ledger, live.map(|payment| &payment.outgoing))
    }
}

impl Fresh {
    pub async fn rate(&self, speed: Speed) -> Result<FeeRate> {
        let blocks = match speed {
            Speed::Slow => 24,
            Speed::Normal => 6,
            Speed::Fast => 2,
        };
        Ok(self.backend.fee_rate(blocks).await?)
    }
}

impl Wallet {
    /// Catches up with the Bitcoin chain, and sends again any payment that the network has lost.
    pub async fn sync_bitcoin(&self) -> Result<()> {
        self.fresh_bitcoin().await.map(drop)
    }

    pub(crate) async fn fresh_bitcoin(&self) -> Result<Fresh> {
        let fresh = self.catch_up_bitcoin().await;
        self.report_bitcoin(match &fresh {
            Ok(fresh) => BitcoinStatus::Ready {
                height: fresh.stored.ledger.height,
            },
            Err(Error::BitcoinUnavailable(reason)) => BitcoinStatus::Unavailable {
                reason: (*reason).into(),
            },
            Err(error) => BitcoinStatus::Offline {
                error: error.into(),
            },
        });
        if fresh.is_err() && matches!(self.network.source, Source::Practice(_)) {
            // The sandbox may have to be started again.
            *self.bitcoin.lock().await = None;
        }
        fresh
    }

    pub(crate) fn account(&self) -> Result<&Account> {
        let seed = &self.secrets()?.seed;
        Ok(self
            .account
            .get_or_init(|| Account::new(seed, self.network.bitcoin_chain)))
    }

    pub(crate) fn stored_bitcoin(&self) -> Result<Stored> {
        let scope = self.chain_scope()?;
        let (state, payments) = self.store().read(scope, |tables| {
            Ok((tables.one::<BitcoinState>()?, tables.all()?))
        })?;
        Ok(Stored {
            scope,
            height_since: state.height_since,
            ledger: state.ledger,
            payments,
        })
    }

    /// Saves a payment, and then sends it.
    pub(crate) async fn broadcast(
        &self,
        fresh: &mut Fresh,
        payment: BitcoinPayment,
    ) -> Result<Result<(), BackendError>> {
        let transaction = payment.outgoing.transaction.clone();
        self.save_payment(&mut fresh.stored, payment)?;
        Ok(fresh.backend.broadcast(&transaction).await)
    }

    pub(crate) fn save_payment(&self, stored: &mut Stored, payment: BitcoinPayment) -> Result<()> {
        self.store()
            .write(stored.scope, |tables| tables.put(&payment))?;
        stored.payments.retain(|other| other.id != payment.id);
        stored.payments.push(payment);
        Ok(())
    }

    async fn catch_up_bitcoin(&self) -> Result<Fresh> {
        let backend = self.backend().await?;
        let turn = Lock::take(&self.unlocked.dir.join("bitcoin.lock"), Access::Exclusive).await?;
        let scope = self.chain_scope()?;
        let (saved, swaps, payments) = self.store().read(scope, |tables| {
            Ok((
                tables.one::<BitcoinState>()?,
                tables.all::<SwapRecord>()?,
                tables.all()?,
            ))
        })?;
        let (mut state, mut saved) = (saved.clone(), saved);
        for terms in swaps.iter().filter_map(SwapRecord::terms) {
            if state.locks.insert(terms.lock().script_pubkey()) {
                state.ledger.reread_after(terms.first_height());
            }
        }

        let (account, mut idle_rounds) = (self.account()?, 0);
        loop {
            let (from, gap) = (state.ledger.height, backend.gap());
            let watched = |state: &BitcoinState, gap| -> HashSet<ScriptBuf> {
                let mut scripts = account.scripts(&state.ledger, gap);
                scripts.extend(state.locks.iter().cloned());
                scripts
            };
            let scripts = watched(&state, gap);
            let mut is_done = backend.sync(&mut state.ledger, &scripts).await?;
            if state.ledger.height != saved.ledger.height {
                state.height_since = crate::clock::now();
            }
            if state != saved {
                // Payments near the end of what was watched mean that there may be more beyond it.
                if !watched(&state, gap / 2).is_subset(&scripts) {
                    state.ledger.reread_after(from);
                    is_done = false;
                }
                self.store().write(scope, |tables| tables.put(&state))?;
                saved = state.clone();
            }
            if is_done {
                break;
            }
            self.report_bitcoin(BitcoinStatus::Syncing {
                height: state.ledger.height,
            });
            if state.ledger.height == from {
                idle_rounds += 1;
                if idle_rounds > MAX_ROUNDS_WITHOUT_PROGRESS {
                    return Err(BackendError {
                        backend: "the Bitcoin back end".into(),
                        fault: Fault::Behind,
                    }
                    .into());
                }
                tokio::time::sleep(Duration::from_millis(200)).await;
            }
        }
        let mut fresh = Fresh {
            backend,
            stored: Stored {
                scope,
                height_since: state.height_since,
                ledger: state.ledger,
                payments,
            },
            _turn: turn,
        };
        self.resume_payments(&mut fresh).await?;
        Ok(fresh)
    }

    async fn resume_payments(&self, fresh: &mut Fresh) -> Result<()> {
        let mut open: Vec<_> = fresh
            .stored
            .payments
            .iter()
            .filter(|payment| !payment.is_closed)
            .cloned()
            .collect();
        // A parent goes before the payment that spends its change.
        open.sort_by_key(|payment| payment.time);
        for payment in open {
            match payment.outgoing.fate(&fresh.stored.ledger) {
                Fate::Buried
                | Fate::Seen {
                    confirmations: SETTLED_DEPTH..,
                    ..
                }
                | Fate::Displaced {
                    confirmations: SETTLED_DEPTH..,
                } => {
                    self.save_payment(
                        &mut fresh.stored,
                        BitcoinPayment {
                            is_closed: true,
                            ..payment
                        },
                    )?;
                }
                // A refusal leaves it pending, where it can be bumped. A swap looks after its own.
                Fate::Absent if matches!(payment.purpose, Purpose::Send(_)) => {
                    drop(fresh.backend.broadcast(&payment.outgoing.transaction).await)
                }
                _ => {}
            }
        }
        Ok(())
    }

    async fn backend(&self) -> Result<Arc<dyn Backend>> {
        if self.is_watch_only() {
            return Err(Error::BitcoinUnavailable(
                "A watch-only wallet has no Bitcoin and no swaps.",
            ));
        }
        let mut current = self.bitcoin.lock().await;
        if let Some(backend) = current.clone() {
            return Ok(backend);
        }
        // The data is filed under the Solana chain's name, so that is learnt first if it can be.
        if !self.knows_chain() {
            let _ = self.link().await;
        }
        let settings = self.network.bitcoin_settings().await?;
        Ok(current
            .insert(gloam_bitcoin::connect(
                &settings,
                self.network.bitcoin_chain,
                self.network.socks.as_ref(),
                &self.unlocked.dir,
            )?)
            .clone())
    }

    fn report_bitcoin(&self, status: BitcoinStatus) {
        if std::mem::replace(&mut self.state().bitcoin, status.clone()) != status {
            (self.observer)(Event::Changed);
        }
    }
}
