//! An escrow's transactions. Anyone can bury them under others that only name it, so the wallet's
//! own are read first, and then only a few of the newest.

use std::time::Duration;

use gloam_solana::Rpc;
use gloam_solana::escrow::{Step, StepKind};
use gloam_swap::decide::Escrow;
use solana_sdk::signature::Signature;
use tokio::time::timeout;

use super::state::Round;
use crate::money::Lamports;
use crate::swap::records::{LandedStep, MAX_HISTORY_READS};
use crate::swap::step::SolanaStep;

const NEWEST_MENTIONS: usize = 12;
const MAX_WAIT: Duration = Duration::from_secs(5);

impl Round<'_> {
    /// How a closed escrow ended, if this endpoint's history shows it.
    pub(super) async fn ending_in_history(&self, node: &Rpc) -> Option<Escrow> {
        let mut ending = None;
        self.read_steps(node, |step| {
            ending = ending.or(match step.kind {
                StepKind::Claim(secret) => Some(Escrow::Claimed(secret)),
                StepKind::Refund => Some(Escrow::Refunded),
                StepKind::Fund | StepKind::Close => None,
            });
            ending.is_some()
        })
        .await;
        ending
    }

    /// Notes in the record the transactions that changed the escrow. They are only shown.
    pub(super) async fn read_history(&self) {
        let (answered, is_open) = {
            let heard = self.heard.borrow();
            let views = heard.readings.solana.iter().enumerate();
            let views: Vec<_> = views
                .filter_map(|(at, answer)| Some((at, answer.said()?.is_open)))
                .collect();
            (
                views.iter().map(|(at, _)| *at).collect::<Vec<_>>(),
                views.iter().any(|(_, is_open)| *is_open),
            )
        };
        let reads = {
            let state = &mut *self.state();
            let record = &mut state.record;
            if record.memory.escrow != self.before.memory.escrow || state.has_sent {
                record.history_reads = 0;
            }
            if answered.is_empty()
                || record.history_reads >= MAX_HISTORY_READS
                || !record.lacks_steps(is_open)
            {
                return;
            }
            record.history_reads += 1;
            record.history_reads
        };
        let Ok(solana) = self.shared.connect().await else {
            return;
        };
        let node = &solana.rpc.witnesses()[answered[reads as usize % answered.len()]];
        let own = self.context.public_address();
        self.read_steps(node, |landed| {
            let step = match landed.kind {
                StepKind::Fund => SolanaStep::Fund,
                StepKind::Claim(_) => SolanaStep::Claim,
                StepKind::Refund => SolanaStep::Refund,
                StepKind::Close => SolanaStep::Close,
            };
            let all = &mut self.state().record.landed;
            if all.iter().all(|other| other.step != step) {
                all.push(LandedStep {
                    step,
                    signature: landed.signature.to_string(),
                    fee: (landed.payer == Some(own)).then_some(Lamports(landed.fee)),
                });
                all.sort_by_key(|landed| landed.step);
            }
            false
        })
        .await;
    }

    /// Hands over each step that it finds, until `take` has enough or the time is up.
    async fn read_steps(&self, node: &Rpc, mut take: impl FnMut(Step) -> bool) {
        let own = self.state().record.signatures.clone();
        let own: Vec<Signature> = own
            .iter()
            .rev()
            .filter_map(|text| text.parse().ok())
            .collect();
        let read = async {
            if self.take_steps(node, &own, &mut take).await {
                return;
            }
            let mut newest = self
                .client
                .newest_mentions(node, NEWEST_MENTIONS)
                .await
                .unwrap_or_default();
            newest.retain(|signature| !own.contains(signature));
            self.take_steps(node, &newest, &mut take).await;
        };
        let _ = timeout(MAX_WAIT, read).await;
    }

    async fn take_steps(
        &self,
        node: &Rpc,
        signatures: &[Signature],
        take: &mut impl FnMut(Step) -> bool,
    ) -> bool {
        for signature in signatures {
            let steps = self
                .client
                .steps_in(node, signature)
                .await
                .unwrap_or_default();
            if steps.into_iter().any(&mut *take) {
                return true;
            }
        }
        false
    }
}
