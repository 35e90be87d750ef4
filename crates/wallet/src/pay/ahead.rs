//! Proving while the review is on screen, so that confirming has nothing to wait for.

use std::sync::Arc;

use solana_sdk::pubkey::Pubkey;

use super::build::{Draft, PROOF_LIFETIME_SLOTS};
use super::{Plan, Proposed};
use crate::error::Result;
use crate::store::records::OwnNote;
use crate::wallet::Wallet;

/// The first step of a plan, proved. It lives in memory, and goes nowhere until it is executed.
pub struct Ready {
    leaves: Vec<u32>,
    relayer: Option<(Pubkey, u64)>,
    draft: Draft,
}

impl Wallet {
    /// Proves a proposal's first step. Nothing of it leaves the machine. If this fails, or the proof
    /// goes stale, execution proves for itself.
    pub async fn prove_ahead(&self, id: &str) {
        let plan = self.proposed_plan(id);
        if let Some(plan) = plan.filter(|plan| plan.route.spends_notes()) {
            let mut ready = plan.ready.lock().await;
            *ready = self.first_step(&plan).await.ok().flatten();
        }
    }

    /// The plan of a Solana payment that has been proposed, and not yet executed.
    pub(crate) fn proposed_plan(&self, id: &str) -> Option<Arc<Plan>> {
        let proposals = &self.state().proposals;
        proposals.iter().find_map(|proposal| match proposal {
            (known, Proposed::Solana(plan)) if known == id => Some(plan.clone()),
            _ => None,
        })
    }

    async fn first_step(&self, plan: &Plan) -> Result<Option<Ready>> {
        let (link, notes) = (self.link().await?, self.notes_for(plan, 0)?);
        let Some(notes) = notes.filter(|_| link.store.scope == plan.scope) else {
            return Ok(None);
        };
        let relayer = plan.relayers.first().map(|relayer| plan.terms(relayer, 0));
        let draft = self
            .build_spend(&link, plan, &plan.steps[0], &notes, plan.slot, relayer)
            .await?;
        Ok(Some(Ready {
            leaves: notes.iter().map(|note| note.leaf).collect(),
            relayer,
            draft,
        }))
    }
}

impl Plan {
    /// The step that was proved ahead, if it is the one wanted and has half of its life left.
    pub(super) async fn take_ready(
        &self,
        step: usize,
        notes: &[OwnNote],
        relayer: Option<(Pubkey, u64)>,
        slot: u64,
    ) -> Option<Draft> {
        let ready = self.ready.lock().await.take()?;
        let is_same = step == 0
            && ready.relayer == relayer
            && notes.iter().map(|note| &note.leaf).eq(&ready.leaves);
        let is_fresh = slot
            .checked_sub(self.slot)
            .is_some_and(|age| age < PROOF_LIFETIME_SLOTS / 2);
        (is_same && is_fresh).then_some(ready.draft)
    }
}
