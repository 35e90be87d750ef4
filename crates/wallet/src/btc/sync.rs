//! Catching up with the Bitcoin chain, and sending again what the network has lost.

use std::collections::{BTreeMap, HashSet};
use std::time::Duration;

use bitcoin::{Amount, ScriptBuf};
use gloam_bitcoin::{BackendError, Fault, OutgoingStatus};
use gloam_swap::timing::SETTLED_DEPTH;

use super::records::{BitcoinState, Purpose};
use super::stored::Stored;
use super::wallet::{BitcoinTurn, BitcoinWallet};
use crate::error::{Error, Result};
use crate::money::btc;
use crate::network::Source;
use crate::view::BitcoinStatus;

/// The back end is asked again this many times if its tip keeps moving, and is then called behind.
const MAX_ROUNDS_WITHOUT_PROGRESS: u32 = 8;
/// Less than this at a swap's lock would not pay for its own refund, and is not looked at.
pub(crate) const LEAST_COIN: Amount = Amount::from_sat(1_000);
/// Each round can show that more addresses are used. One sync follows this many, and the next goes on.
const MAX_WIDENINGS: u32 = 250;

impl BitcoinWallet<'_> {
    pub async fn sync(&self) -> Result<()> {
        self.synced_turn().await.map(drop)
    }

    pub async fn synced_turn(&self) -> Result<BitcoinTurn> {
        let turn = self.catch_up().await;
        let status = match &turn {
            Ok(turn) => BitcoinStatus::Ready {
                height: turn.stored.ledger.height,
            },
            Err(Error::BitcoinUnavailable(reason)) => BitcoinStatus::Unavailable {
                reason: (*reason).into(),
            },
            Err(error) => BitcoinStatus::Offline {
                error: error.into(),
            },
        };
        let troubles = turn.iter().flat_map(|turn| turn.backend.troubles());
        self.report(
            status,
            troubles
                .map(|trouble| format!("Bitcoin: {trouble}."))
                .collect(),
        );
        if turn.is_err() && matches!(self.context.network.source, Source::Practice(_)) {
            // The sandbox may have to be started again.
            *self.cache.backend.lock().await = None;
        }
        turn
    }

    async fn catch_up(&self) -> Result<BitcoinTurn> {
        let mut turn = self.take_turn().await?;
        let store = turn.stored.store.clone();
        let mut saved: BitcoinState = store.one()?;
        let mut state = saved.clone();
        let locks = if turn.backend.witnesses().is_empty() {
            (self.watched)(&turn.stored)?
        } else {
            BTreeMap::new()
        };
        for (script, &height) in &locks {
            if !state.locks.contains(script) {
                state.ledger.reread_after(height);
            }
        }
        state.locks = locks.into_keys().collect();
        if state.ledger.height == 0 {
            self.account()?.search_other_accounts(&mut state.ledger);
            state.is_searching = true;
        }

        let mut idle_rounds = 0;
        let mut widenings = 0;
        loop {
            let from = state.ledger.height;
            let progress = self.sync_once(&turn, &mut state).await?;
            if state != saved {
                store.put(&state)?;
                saved = state.clone();
            }
            match progress {
                Progress::Done => break,
                Progress::Widened => widenings += 1,
                Progress::Short if state.ledger.height == from => {
                    idle_rounds += 1;
                    tokio::time::sleep(Duration::from_millis(200)).await;
                }
                Progress::Short => {}
            }
            if idle_rounds > MAX_ROUNDS_WITHOUT_PROGRESS || widenings > MAX_WIDENINGS {
                return Err(catching_up());
            }
            let height = state.ledger.height;
            self.report(BitcoinStatus::Syncing { height }, Vec::new());
        }
        turn.stored = Stored::load(&store)?;
        self.resume_payments(&mut turn).await?;
        Ok(turn)
    }

    async fn sync_once(&self, turn: &BitcoinTurn, state: &mut BitcoinState) -> Result<Progress> {
        let account = self.account()?;
        let before = state.ledger.clone();
        let gap = turn.backend.next_gap(&before).await?;
        let mut scripts: HashSet<ScriptBuf> = account.scripts(&before, gap);
        scripts.extend(state.locks.iter().cloned());
        let is_done = turn.backend.sync(&mut state.ledger, &scripts).await?;
        if state.ledger.height != before.height {
            state.height_since = self.context.now();
        }
        if state.ledger != before {
            state.ledger.forget_dust(&state.locks, LEAST_COIN, &scripts);
            account.note_usage(&mut state.ledger, gap);
            // Payments near the end of what was watched mean that there may be more beyond it.
            if !account.scripts(&state.ledger, gap / 2).is_subset(&scripts) {
                state.ledger.reread_after(before.height);
                return Ok(Progress::Widened);
            }
        }
        if !is_done {
            return Ok(Progress::Short);
        }
        if state.is_searching {
            self.end_search(state, turn.backend.troubles().is_empty())?;
        }
        Ok(Progress::Done)
    }

    /// Tells of coins on other wallets' accounts. If there are none, and a server had trouble, the
    /// search goes on at the next sync.
    fn end_search(&self, state: &mut BitcoinState, is_thorough: bool) -> Result<()> {
        let account = self.account()?;
        let found = account.book(&state.ledger, []).on_other_accounts();
        for (scheme, amount) in &found {
            self.context.unlocked.notify(format!(
                "{} BTC is on this phrase's {scheme} account, which another wallet used. It counts in the balance and can be spent. To move it into Gloam's own account, send the maximum to your own Bitcoin address.",
                btc(*amount)
            ))?;
        }
        if is_thorough || !found.is_empty() {
            account.end_search(&mut state.ledger);
            state.is_searching = false;
        }
        Ok(())
    }

    async fn resume_payments(&self, turn: &mut BitcoinTurn) -> Result<()> {
        let statuses = turn.stored.statuses().into_iter();
        let mut payments: Vec<_> = statuses
            .map(|(payment, status)| (payment.clone(), status))
            .collect();
        // A parent goes before the payment that spends its change.
        payments.sort_by_key(|(payment, _)| payment.time);
        for (payment, status) in payments {
            let is_lost = match payment.purpose {
                Purpose::Send(_) => {
                    status == OutgoingStatus::Absent
                        && turn.stored.cancellation_of(&payment.id).is_none()
                }
                Purpose::Boost { .. } => status == OutgoingStatus::Absent,
                Purpose::Cancel { .. } => {
                    matches!(
                        status,
                        OutgoingStatus::Absent | OutgoingStatus::Displaced { confirmations: 0 }
                    )
                }
                // A swap looks after its own.
                Purpose::Lock { .. } | Purpose::Claim { .. } | Purpose::Refund { .. } => false,
            };
            let is_closed = match status {
                OutgoingStatus::Buried
                | OutgoingStatus::Seen {
                    confirmations: SETTLED_DEPTH..,
                    ..
                }
                | OutgoingStatus::Displaced {
                    confirmations: SETTLED_DEPTH..,
                } => true,
                // It was refused, and then passed on after all.
                OutgoingStatus::Seen { .. } if payment.is_refused => false,
                _ => payment.is_closed,
            };
            if is_closed != payment.is_closed {
                turn.stored
                    .edit_payment(&payment.id, |payment| payment.is_closed = is_closed)?;
            } else if is_lost && !is_closed {
                // A refusal leaves it pending, where it can be bumped or cancelled.
                let _ = turn.backend.broadcast(&payment.outgoing.transaction).await;
            }
        }
        Ok(())
    }

    fn report(&self, status: BitcoinStatus, warnings: Vec<String>) {
        let mut state = self.context.state();
        if (&state.bitcoin, &state.bitcoin_warnings) != (&status, &warnings) {
            state.bitcoin = status;
            state.bitcoin_warnings = warnings;
            drop(state);
            self.context.changed();
        }
    }
}

pub fn catching_up() -> Error {
    Error::Bitcoin(BackendError {
        backend: "the Bitcoin back end".into(),
        fault: Fault::Behind,
    })
}

/// How far one round of a sync got.
enum Progress {
    Done,
    /// The round stopped short of the tip.
    Short,
    /// The round found addresses in use that call for more to be watched.
    Widened,
}
