//! Proving while the review is on screen, so that confirming has nothing to wait for.

use solana_sdk::pubkey::Pubkey;

use super::build::PROOF_LIFETIME_SLOTS;
use super::job::Payer;
use super::plan::{Draft, Plan, Ready};
use crate::error::Result;
use crate::store::records::OwnNote;

impl Payer<'_> {
    /// Proves a plan's first step, if it spends notes.
    pub async fn prove_ahead(&self, plan: &Plan) {
        if plan.route.spends_notes() {
            let mut ready = plan.ready.lock().await;
            *ready = self.first_step(plan).await.ok().flatten();
        }
    }

    async fn first_step(&self, plan: &Plan) -> Result<Option<Ready>> {
        let (solana, notes) = (self.context.connect().await?, self.notes_for(plan, 0)?);
        let Some(notes) = notes.filter(|_| solana.store.scope == plan.scope) else {
            return Ok(None);
        };
        let relayer = plan.relayers.first().map(|relayer| plan.terms(relayer, 0));
        let draft = self
            .build_spend(&solana, plan, &plan.steps[0], &notes, plan.slot, relayer)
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
