//! Running a round: judging what has been heard, and acting on each chain.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use futures::future::join_all;
use gloam_solana::escrow::EscrowClient;
use gloam_swap::Terms;
use gloam_swap::decide::{Action, Chains, Decision};
use gloam_swap::evidence::{Answer, Readings, Saved, judge};
use tokio::sync::watch;
use tokio::time::timeout;

use super::bump::Haste;
use super::escrow;
use super::shared::Shared;
use super::state::{Heard, Round, State};
use crate::error::{Change, Result, SwapError};
use crate::swap::records::SwapRecord;

/// A round is cut short after this long, so that no swap holds up the next round of the others.
/// All that it does is saved before it is sent, so this is as safe as a crash.
const MAX_ROUND: Duration = Duration::from_secs(60);

impl<'a> Round<'a> {
    pub fn new(shared: &'a Shared<'a>, record: SwapRecord, terms: Terms) -> Result<Self> {
        let heard = Heard {
            readings: Readings {
                bitcoin: vec![Answer::Pending],
                solana: vec![Answer::Pending],
                wall_time: shared.swaps.context.now().unix(),
            },
            bitcoin_names: Vec::new(),
            solana_names: Vec::new(),
            is_bitcoin_read: false,
            is_solana_read: false,
        };
        Ok(Self {
            shared,
            context: shared.swaps.context,
            swaps: shared.swaps,
            terms,
            client: EscrowClient::new(shared.swaps.escrow_program()?, terms.escrow()),
            before: record.clone(),
            state: Mutex::new(State {
                record,
                troubles: Vec::new(),
                suspicions: Vec::new(),
                given: Vec::new(),
                has_sent: false,
            }),
            heard: watch::Sender::new(heard),
        })
    }

    /// Returns whether it sent something, so that there is more to see.
    pub async fn run(self) -> Result<bool> {
        let work = async {
            let reading = async { tokio::join!(self.read_bitcoin(), self.read_solana()) };
            let (_, bitcoin, solana) =
                tokio::join!(reading, self.act_on_bitcoin(), self.act_on_solana());
            self.read_history().await;
            bitcoin.and(solana)
        };
        timeout(MAX_ROUND, work).await.unwrap_or(Ok(()))?;
        self.conclude()?;
        Ok(self.state().has_sent)
    }

    /// Raises the fee of whichever of the swap's Bitcoin transactions is waiting.
    pub async fn bump(self) -> Result<()> {
        self.heard
            .send_modify(|heard| heard.readings.solana = vec![Answer::Silent]);
        self.read_bitcoin().await;
        let (chains, decision) = self.judge()?;
        let mut is_bumped = self.tend_lock(&chains, &decision, Haste::Asked).await?;
        for action in decision.actions {
            is_bumped |= self.redeem(action, &chains, Haste::Asked).await?;
        }
        if !is_bumped {
            return Err(SwapError::TooLate(Change::Bump).into());
        }
        Ok(())
    }

    /// A claim or a refund goes out as soon as the rules call for it, from the saved record if need
    /// be. Once the sources have answered it is looked at again, and may be bumped.
    async fn act_on_bitcoin(&self) -> Result<()> {
        let mut news = self.heard.subscribe();
        let mut done = Vec::new();
        loop {
            let (haste, is_last) = {
                let heard = news.borrow_and_update();
                let haste = if heard.is_bitcoin_read {
                    Haste::Usual
                } else {
                    Haste::Hold
                };
                (haste, heard.is_complete())
            };
            let (chains, decision) = self.judge()?;
            let mut due = decision.actions.clone();
            due.retain(|&action| !escrow::is_on_solana(action) && !done.contains(&(action, haste)));
            done.extend(due.iter().map(|&action| (action, haste)));
            let redeemed = join_all(
                due.iter()
                    .map(|&action| self.redeem(action, &chains, haste)),
            )
            .await;
            for (action, redeemed) in due.into_iter().zip(redeemed) {
                self.note_outcome(Some(action), redeemed);
            }
            if is_last {
                let tended = self.tend_lock(&chains, &decision, Haste::Usual).await;
                self.note_outcome(None, tended);
                return Ok(());
            }
            // The sender lives as long as the round.
            let _ = news.changed().await;
        }
    }

    /// One Solana transaction is under way at a time.
    async fn act_on_solana(&self) -> Result<()> {
        // What was read meanwhile may be from before it landed, so its end is the round's.
        if self.follow_in_flight().await? || self.state().record.in_flight.is_some() {
            return Ok(());
        }
        let mut news = self.heard.subscribe();
        loop {
            let (is_read, is_last) = {
                let heard = news.borrow_and_update();
                (heard.is_solana_read, heard.is_complete())
            };
            let actions = if is_read {
                self.judge()?.1.actions
            } else {
                Vec::new()
            };
            if let Some(action) = actions
                .into_iter()
                .find(|action| escrow::is_on_solana(*action))
            {
                let sent = self.send_step(action).await;
                self.note_outcome(Some(action), sent);
                return Ok(());
            }
            if is_last {
                return Ok(());
            }
            let _ = news.changed().await;
        }
    }

    /// Runs the rules on what has been heard, and saves their memory before anything is done.
    pub(super) fn judge(&self) -> Result<(Chains, Decision)> {
        let readings = Readings {
            wall_time: self.context.now().unix(),
            ..self.heard.borrow().readings.clone()
        };
        let record = &mut self.state().record;
        let run = |record: &SwapRecord| {
            let saved = Saved {
                terms: &self.terms,
                side: record.side,
                memory: record.memory,
                bitcoin: record.bitcoin.as_ref(),
            };
            judge(saved, &readings)
        };
        let remembered = record.memory;
        let (mut chains, mut decision) = run(record);
        if readings.are_complete() && record.has_missed_lock_time(&self.terms, &chains, &readings) {
            record.memory.is_abandoned = true;
            record.note(
                self.context.now(),
                "No BTC was locked while the maker held its price.",
            );
            (chains, decision) = run(record);
        }
        record.memory = decision.memory;
        if record.memory != remembered {
            self.swaps.save_in(&self.shared.stored.store, record)?;
        }
        Ok((chains, decision))
    }

    /// Changes the record and saves it.
    pub(super) fn save(&self, change: impl FnOnce(&mut SwapRecord)) -> Result<()> {
        let record = &mut self.state().record;
        change(record);
        self.swaps.save_in(&self.shared.stored.store, record)
    }

    fn note_outcome(&self, action: Option<Action>, has_sent: Result<bool>) {
        let mut state = self.state();
        state
            .troubles
            .retain(|(other, _)| action.is_none() || *other != action);
        match has_sent {
            Ok(has_sent) => state.has_sent |= has_sent,
            Err(error) => state.troubles.push((action, error.into())),
        }
    }

    /// Whether the caller lets a step be taken that cannot be undone.
    pub(super) fn is_approved(&self) -> bool {
        (self.shared.approves)(&self.terms.offer, self.before.side)
    }

    pub(super) fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
