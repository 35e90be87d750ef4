//! The driver: observe both chains, decide, save, and only then act.

use std::sync::Arc;

use futures::future::OptionFuture;
use gloam_solana::escrow::EscrowClient;
use gloam_swap::decide::{Action, BitcoinView, Chains, Escrow, Phase, SolanaView, decide};
use gloam_swap::timing::CLOCK_TOLERANCE;
use gloam_swap::{Side, Terms};

use super::records::SwapRecord;
use super::{observe, story};
use crate::btc::Fresh;
use crate::view::{Problem, SwapState};
use crate::wallet::{Event, Link};
use crate::{Result, Wallet, clock};

/// One call follows a swap through this many steps in a row, if none has to be waited for.
const MAX_ROUNDS: usize = 4;

/// Each chain, or why it cannot be read.
struct Sources {
    bitcoin: Result<Fresh, Problem>,
    /// `None` if no swap needs it.
    solana: Option<Result<Arc<Link>, Problem>>,
}

impl Wallet {
    /// Syncs Bitcoin, and takes every swap as far as it can go now. Call it again and again: what
    /// stands in a swap's way is noted in that swap, and is no error. Returns whether any is active.
    pub async fn drive_swaps(&self) -> Result<bool> {
        let _turn = self.swap_turn().await?;
        for _ in 0..MAX_ROUNDS {
            if !self.drive_round().await? {
                break;
            }
        }
        self.save_due()
    }

    /// Saves when the app must next be open, and returns whether any swap is active.
    pub(super) fn save_due(&self) -> Result<bool> {
        let swaps = self.swaps()?;
        super::due::save(
            &self.unlocked.dir,
            &self.network.name,
            swaps.iter().filter_map(|swap| swap.online_by).min(),
        )?;
        Ok(swaps.iter().any(|swap| swap.active))
    }

    /// Whether anything was sent, so that there is more to see.
    async fn drive_round(&self) -> Result<bool> {
        let needs_solana = self
            .swap_records()?
            .iter()
            .any(|record| !record.is_solana_done);
        let solana = OptionFuture::from(needs_solana.then(|| self.link()));
        let (bitcoin, solana) = tokio::join!(self.fresh_bitcoin(), solana);
        let mut sources = Sources {
            bitcoin: bitcoin.map_err(Problem::from),
            solana: solana.map(|link| link.map_err(Problem::from)),
        };

        let mut has_sent = false;
        for mut record in self.swap_records()? {
            let before = record.clone();
            let problem = match record.terms() {
                Some(terms) => self
                    .drive(&mut sources, &mut record, &terms, &mut has_sent)
                    .await
                    .err(),
                None => {
                    expire_offer(&sources, &mut record).await;
                    None
                }
            };
            // An ended swap is still watched, but has nothing to wait for.
            let problem = problem.filter(|_| record.state.is_active());
            if problem.as_ref().map(|problem| &problem.code)
                != record.problem.as_ref().map(|problem| &problem.code)
            {
                record.note(
                    problem
                        .as_ref()
                        .map_or("The swap can go on again.", |problem| &problem.message),
                );
                record.problem = problem;
            }
            if serde_json::to_vec(&record).ok() != serde_json::to_vec(&before).ok() {
                self.save_swap(&record)?;
                if let Some((title, body)) = story::alert(&before, &record) {
                    (self.observer)(Event::Alert { title, body });
                }
            }
        }
        Ok(has_sent)
    }

    async fn drive(
        &self,
        sources: &mut Sources,
        record: &mut SwapRecord,
        terms: &Terms,
        has_sent: &mut bool,
    ) -> Result<(), Problem> {
        let client = EscrowClient::new(self.escrow_program()?, terms.escrow());
        let solana = match sources.solana.as_ref().filter(|_| !record.is_solana_done) {
            None => Ok(SolanaView {
                time: terms.offer.deadline,
                escrow: record.memory.escrow,
                is_open: false,
            }),
            Some(Ok(link)) => {
                self.follow_in_flight(link, record).await;
                self.observe_solana(&link.rpc, &client, record)
                    .await
                    .map_err(Problem::from)
            }
            Some(Err(problem)) => Err(problem.clone()),
        };
        let bitcoin = sources
            .bitcoin
            .as_ref()
            .map(|fresh| observe::bitcoin(terms, record, &fresh.stored.ledger))
            .map_err(Clone::clone);
        let chains = Chains {
            bitcoin: bitcoin.clone().ok(),
            solana: solana.clone().ok(),
            wall_time: clock::now(),
        };

        let decision = decide(terms, record.side, record.memory, &chains);
        let is_news = decision.memory != record.memory;
        record.memory = decision.memory;
        self.note_progress(record, terms, &chains, decision.phase);
        if is_news {
            self.save_swap(record)?;
        }

        // One chain's trouble must not hold up what can be done on the other.
        let mut trouble = bitcoin.err().or(solana.err());
        for action in decision.actions {
            let acted = match (action, &mut sources.bitcoin, &sources.solana) {
                (Action::LockBtc, Ok(fresh), _) => self.lock_btc(fresh, record, terms, false).await,
                (Action::ClaimBtc(..) | Action::RefundBtc(_), Ok(fresh), _) => {
                    self.sweep(fresh, record, terms, action, false).await
                }
                (_, bitcoin, Some(Ok(link))) => {
                    self.act_on_solana(link, bitcoin.as_ref().ok(), record, terms, action)
                        .await
                }
                _ => Ok(false),
            };
            *has_sent |= matches!(acted, Ok(true));
            trouble = trouble.or(acted.err().map(Problem::from));
        }
        if let (Ok(fresh), Side::SellBtc) = (&mut sources.bitcoin, record.side) {
            *has_sent |= self.tend_lock(fresh, record, terms).await?;
        }
        trouble.map_or(Ok(()), Err)
    }

    fn note_progress(
        &self,
        record: &mut SwapRecord,
        terms: &Terms,
        chains: &Chains,
        phase: Option<Phase>,
    ) {
        let was_active = record.state.is_active();
        let state = phase.map(SwapState::from);
        // While a transaction may still land, the swap has not ended.
        if let Some(state) = state.filter(|state| state.is_active() || record.in_flight.is_none()) {
            record.enter(state);
        }
        // An ended swap is not rewritten for every block.
        let spends = |view: &Option<BitcoinView>| {
            view.iter()
                .flat_map(|view| &view.coins)
                .map(|coin| coin.settled().is_some())
                .collect::<Vec<_>>()
        };
        if chains.bitcoin.is_some()
            && (was_active || spends(&chains.bitcoin) != spends(&record.bitcoin))
        {
            record.bitcoin.clone_from(&chains.bitcoin);
        }
        if let Some(solana) = chains.solana.filter(|_| !record.is_solana_done) {
            if (solana.time - chains.wall_time - record.skew).abs() > 60 {
                record.skew = solana.time - chains.wall_time;
            }
            let (escrow, is_over) = (
                record.memory.escrow,
                solana.time > terms.offer.deadline + CLOCK_TOLERANCE,
            );
            let is_settled = match escrow {
                Escrow::Unfunded => is_over,
                Escrow::Funded { .. } => record.side == Side::SellBtc && is_over,
                Escrow::Claimed(_) | Escrow::Refunded => {
                    // A node's history trails its accounts, and is what tells of the fees.
                    (record.side == Side::SellBtc || !solana.is_open)
                        && (is_over || !record.lacks_steps(escrow, solana.is_open))
                }
            };
            record.is_solana_done = is_settled && record.in_flight.is_none();
        }
    }
}

async fn expire_offer(sources: &Sources, record: &mut SwapRecord) {
    if record.state == SwapState::Offered {
        let chain_time = match &sources.solana {
            Some(Ok(link)) => gloam_solana::escrow::chain_time(&link.rpc)
                .await
                .unwrap_or(0),
            _ => 0,
        };
        if record
            .offer()
            .is_none_or(|offer| chain_time.max(clock::now()) >= offer.expires)
        {
            record.memory.is_abandoned = true;
            record.note("The offer expired with no reply.");
            record.enter(SwapState::Cancelled);
        }
    }
    record.is_solana_done = !record.state.is_active();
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
