//! The end of a round: the swap's state, what stands in its way, and what is left to watch.

use gloam_swap::Side;
use gloam_swap::decide::{Action, BitcoinView, Chains, Escrow, Phase};
use gloam_swap::evidence::Answer;
use gloam_swap::timing::SETTLED_DEPTH;

use super::doubts;
use super::redeem::redemption_id;
use super::state::{Heard, Round};
use crate::btc::Stored;
use crate::context::Event;
use crate::error::{Error, Result, SwapError};
use crate::swap::records::{MAX_HISTORY_READS, SwapRecord};
use crate::swap::story;
use crate::system::Time;
use crate::view::{Problem, SwapState};

/// Endpoints that never agree are asked until the BTC refund is this many blocks old.
const LAST_WATCH_BLOCKS: u32 = 144;

impl Round<'_> {
    pub(super) fn conclude(&self) -> Result<()> {
        let (chains, decision) = self.judge()?;
        if let Some(view) = &chains.bitcoin {
            self.close_beaten_redemptions(view)?;
        }
        let heard = self.heard.borrow().clone();
        let now = self.context.now();
        let state = &mut *self.state();
        let record = &mut state.record;

        // While a transaction may still land, the swap has not ended.
        let next = decision.phase.map(SwapState::from);
        if let Some(next) = next.filter(|next| next.is_active() || record.in_flight.is_none()) {
            record.enter(next, now);
        }
        // An ended swap is not rewritten for every block.
        if heard.is_bitcoin_read
            && let Some(view) = &chains.bitcoin
            && (self.before.state.is_active()
                || Some(depths(view)) != record.bitcoin.as_ref().map(depths))
        {
            record.bitcoin = Some(view.clone());
        }
        if self.before.watches_solana() && heard.is_complete() {
            doubts::update(record, &heard, std::mem::take(&mut state.suspicions), now);
            note_skew(record, &heard, now);
            record.is_solana_done = self.is_solana_done(record, &heard);
        }

        let is_wanted =
            |action: Option<Action>| action.is_none_or(|action| decision.actions.contains(&action));
        // What stops a step comes before a chain that cannot be read.
        let troubles = state
            .troubles
            .iter()
            .filter(|(action, _)| is_wanted(*action));
        let trouble = troubles
            .min_by_key(|(action, _)| action.is_none())
            .map(|(_, problem)| problem.clone());
        // What was read before a transaction went out is no reason for alarm.
        let disputed = dispute(record, &chains, &heard, &decision.actions);
        let problem = trouble.or(disputed.filter(|_| !state.has_sent));
        // An ended swap is still watched, but has nothing to wait for.
        record.set_problem(problem.filter(|_| record.state.is_active()), now);

        if serde_json::to_vec(record).ok() != serde_json::to_vec(&self.before).ok() {
            self.swaps.save_in(&self.shared.stored.store, record)?;
            if let Some((title, body)) = story::alert(&self.before, record) {
                self.context.emit(Event::Alert { title, body });
            }
        }
        Ok(())
    }

    /// A claim that the refund has beaten, or the reverse, is no longer money on its way.
    fn close_beaten_redemptions(&self, view: &BitcoinView) -> Result<()> {
        let is_buyer = self.before.side == Side::SellSol;
        let stored = &self.shared.stored;
        for coin in view.coins.iter().filter(|coin| {
            coin.settled()
                .is_some_and(|spend| spend.is_claim != is_buyer)
        }) {
            let id = redemption_id(coin);
            if stored
                .payment(&id)
                .is_some_and(|payment| !payment.is_closed)
            {
                let stored = &mut Stored::load(&stored.store)?;
                stored.edit_payment(&id, |payment| payment.is_closed = true)?;
            }
        }
        Ok(())
    }

    /// Solana is left alone only when every endpoint has said that nothing more can happen there.
    fn is_solana_done(&self, record: &SwapRecord, heard: &Heard) -> bool {
        if record.state.is_active() || record.in_flight.is_some() {
            return false;
        }
        let memory = record.memory;
        let height = record.bitcoin.as_ref().map_or(0, |view| view.height);
        let is_long_over =
            height.checked_sub(self.terms.offer.refund_height) >= Some(LAST_WATCH_BLOCKS);
        if is_long_over || !(memory.has_locked || memory.is_rescued) {
            return true;
        }
        let views: Option<Vec<_>> = heard.readings.solana.iter().map(Answer::said).collect();
        let Some(views) = views else {
            return false;
        };
        let is_open = views.iter().any(|view| view.is_open);
        // A node's history trails its accounts, and is what tells of the fees.
        let is_told = record.history_reads >= MAX_HISTORY_READS || !record.lacks_steps(is_open);
        matches!(memory.escrow, Escrow::Claimed(_) | Escrow::Refunded)
            && views
                .iter()
                .all(|view| !matches!(view.escrow, Escrow::Funded { .. }))
            && (record.side == Side::SellBtc || !is_open)
            && is_told
    }
}

/// Each coin's spend, as deep as is worth following.
fn depths(view: &BitcoinView) -> Vec<Option<u32>> {
    let spends = view.coins.iter().map(|coin| coin.spend);
    spends
        .map(|spend| Some(spend?.depth.min(SETTLED_DEPTH)))
        .collect()
}

fn note_skew(record: &mut SwapRecord, heard: &Heard, now: Time) {
    let views = heard.solana_views();
    let skews = views.filter_map(|view| view.time.checked_sub(now.unix()));
    if let Some(skew) = skews.min_by_key(|skew| skew.unsigned_abs())
        && skew.abs_diff(record.skew) > 60
    {
        record.skew = skew;
    }
}

/// Why the swap stands still, if that is because its endpoints do not agree.
fn dispute(
    record: &SwapRecord,
    chains: &Chains,
    heard: &Heard,
    actions: &[Action],
) -> Option<Problem> {
    let is_escrow_shown = heard
        .solana_views()
        .any(|view| matches!(view.escrow, Escrow::Funded { .. }));
    let is_withholding = record.side == Side::SellBtc
        && is_escrow_shown
        && !record.memory.is_abandoned
        && !actions.contains(&Action::ClaimSol);
    let is_named = record
        .doubts
        .iter()
        .any(|doubted| doubted.is_named && !heard.bitcoin_names.contains(&doubted.source));
    let is_unexplained = chains.solana.is_none() && heard.solana_views().next().is_some();
    let error = match (is_named, is_unexplained) {
        (true, _) if is_withholding || is_unexplained => SwapError::Disputed,
        (false, true) if record.in_flight.is_none() && heard.readings.solana.len() == 1 => {
            SwapError::EscrowMissing
        }
        _ => return None,
    };
    Some(Error::from(error).into())
}

impl From<Phase> for SwapState {
    fn from(phase: Phase) -> Self {
        match phase {
            Phase::Ready => Self::Ready,
            Phase::LockingBtc => Self::LockingBtc,
            Phase::LockingSol => Self::LockingSol,
            Phase::ClaimingSol => Self::ClaimingSol,
            Phase::ClaimingBtc => Self::ClaimingBtc,
            Phase::Refunding => Self::Refunding,
            Phase::Completed => Self::Completed,
            Phase::Refunded => Self::Refunded,
            Phase::Cancelled => Self::Cancelled,
            Phase::Lost => Self::Lost,
        }
    }
}
