//! Proving while the review is on screen, so that confirming has nothing to wait for.

use super::build::PROOF_LIFETIME_SLOTS;
use super::job::Payer;
use super::plan::{Draft, Effect, Plan, RelayerShare};
use super::select;
use crate::error::Result;
use crate::outbox::spendable_notes;
use crate::store::records::OwnNote;
use crate::system::Slot;

impl Payer<'_> {
    /// Proves a plan's first step, if it spends notes.
    pub async fn prove_ahead(&self, plan: &Plan) {
        if plan.kind.spends_notes() {
            let mut ready = plan.ready.lock().await;
            *ready = self.first_step(plan).await.ok().flatten();
        }
    }

    async fn first_step(&self, plan: &Plan) -> Result<Option<(Draft, Option<RelayerShare>)>> {
        let solana = self.context.connect().await?;
        if solana.store.scope != plan.scope {
            return Ok(None);
        }
        let spendable = solana
            .store
            .read(|tables| spendable_notes(tables, &plan.asset.mint))?;
        let Some(notes) = plan.notes_for(0, spendable)? else {
            return Ok(None);
        };
        let share = plan
            .relayers()
            .first()
            .map(|relayer| plan.share(relayer, 0))
            .transpose()?;
        let draft = self.build_spend(&solana, plan, &plan.steps[0], &notes, plan.slot, share);
        Ok(Some((draft.await?, share)))
    }
}

impl Plan {
    /// The step that was proved ahead, if it is the one wanted and has half of its life left.
    pub(super) async fn take_ready(
        &self,
        step: usize,
        notes: &[OwnNote],
        share: Option<RelayerShare>,
        slot: Slot,
    ) -> Option<Draft> {
        let (draft, proved_share) = self.ready.lock().await.take()?;
        let Effect::Spend(proved) = &draft.effect else {
            return None;
        };
        let is_same = step == 0 && proved_share == share && proved.leaves == select::leaves(notes);
        let is_young = (self.slot..self.slot.after(PROOF_LIFETIME_SLOTS / 2)?).contains(&slot);
        (is_same && is_young).then_some(draft)
    }
}
