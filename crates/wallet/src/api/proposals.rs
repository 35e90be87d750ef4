//! Plans that have been reviewed, kept by id until they are carried out.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::error::PayError;
use crate::pay::{BitcoinPlan, Plan};
use crate::swap::SwapPlan;
use crate::sweep::SweepPlan;
use crate::trade::TradePlan;
use crate::upkeep::ClosingPlan;

/// Older proposals than this many are forgotten.
const MAX_PROPOSALS: usize = 32;

/// Something that has been reviewed, and can be carried out once.
pub enum Proposed {
    Solana(Arc<Plan>),
    Bitcoin(BitcoinPlan),
    Swap(Box<SwapPlan>),
    Trade(Box<TradePlan>),
    Sweep(Box<SweepPlan>),
    Closing(ClosingPlan),
}

#[derive(Default)]
pub struct Proposals(Mutex<VecDeque<(String, Proposed)>>);

impl Proposals {
    pub fn add(&self, id: String, proposed: Proposed) {
        let mut proposals = self.lock();
        proposals.truncate(MAX_PROPOSALS - 1);
        proposals.push_front((id, proposed));
    }

    pub fn take(&self, id: &str) -> Result<Proposed, PayError> {
        let mut proposals = self.lock();
        let at = proposals.iter().position(|(known, _)| known == id);
        let taken = at.and_then(|at| proposals.remove(at));
        Ok(taken.ok_or(PayError::UnknownProposal)?.1)
    }

    /// The plan of a payment on Solana that has not been executed yet.
    pub fn payment(&self, id: &str) -> Option<Arc<Plan>> {
        self.lock().iter().find_map(|proposal| match proposal {
            (known, Proposed::Solana(plan)) if known == id => Some(plan.clone()),
            _ => None,
        })
    }

    fn lock(&self) -> MutexGuard<'_, VecDeque<(String, Proposed)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
