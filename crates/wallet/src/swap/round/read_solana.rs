//! Asking every Solana endpoint about the escrow.

use std::time::Duration;

use futures::future::join_all;
use gloam_interface::escrow::Status;
use gloam_solana::{Rpc, RpcError};
use gloam_swap::Side;
use gloam_swap::decide::{Escrow, SolanaView};
use gloam_swap::evidence::Answer;
use tokio::time::timeout;

use super::shared::in_time;
use super::state::Round;
use crate::error::{Error, Result};
use crate::view::Problem;

const MAX_TRIAL: Duration = Duration::from_secs(5);

impl Round<'_> {
    pub(super) async fn read_solana(&self) {
        let read = if self.before.watches_solana() {
            self.ask_solana().await
        } else {
            Ok(())
        };
        if let Err(problem) = read {
            self.state().troubles.push((None, problem));
        }
        self.heard.send_modify(|heard| {
            heard.readings.solana.iter_mut().for_each(Answer::give_up);
            heard.is_solana_read = true;
        });
    }

    /// Asks every endpoint about the escrow, and fails only if none answers.
    async fn ask_solana(&self) -> Result<(), Problem> {
        let solana = self.shared.connect().await?;
        let nodes = solana.rpc.witnesses();
        self.heard.send_modify(|heard| {
            heard.readings.solana = vec![Answer::Pending; nodes.len()];
            heard.solana_names = nodes.iter().map(name).collect();
        });
        let answers = if self.before.may_have_escrow() {
            join_all(
                nodes
                    .iter()
                    .enumerate()
                    .map(|(at, node)| self.ask_endpoint(at, node)),
            )
            .await
        } else {
            let clocks = self.shared.clocks(&solana).await.iter().enumerate();
            let view = |time| SolanaView {
                time,
                escrow: Escrow::Unfunded,
                is_open: false,
            };
            clocks
                .map(|(at, time)| self.hear(at, time.clone().map(view)))
                .collect()
        };
        if answers.iter().all(Result::is_err) {
            let faults = answers
                .into_iter()
                .filter_map(Result::err)
                .flat_map(|error| error.faults);
            return Err(Error::from(RpcError {
                faults: faults.collect(),
            })
            .into());
        }

        let views = answers.iter().flatten();
        if views.clone().any(is_funded) && !views.clone().all(is_funded) {
            let answered = nodes.iter().zip(&answers).enumerate();
            let trials = answered.filter_map(|(at, (node, view))| {
                Some(self.cross_examine(at, node, *view.as_ref().ok()?))
            });
            let _ = timeout(MAX_TRIAL, join_all(trials)).await;
        }
        Ok(())
    }

    async fn ask_endpoint(&self, at: usize, node: &Rpc) -> Result<SolanaView, RpcError> {
        self.hear(at, in_time(node, self.view_of(node)).await)
    }

    fn hear(&self, at: usize, view: Result<SolanaView, RpcError>) -> Result<SolanaView, RpcError> {
        if let Some((_, fault)) = view.as_ref().err().and_then(|error| error.faults.first()) {
            let name = self.heard.borrow().solana_names[at].clone();
            self.suspect(name, fault, false);
        }
        let answer = view
            .as_ref()
            .map_or(Answer::Silent, |view| Answer::Said(*view));
        self.heard
            .send_modify(|heard| heard.readings.solana[at] = answer);
        view
    }

    async fn view_of(&self, node: &Rpc) -> Result<SolanaView, RpcError> {
        let snapshot = self.client.snapshot(node).await?;
        let memory = self.before.memory;
        let has_ended = matches!(memory.escrow, Escrow::Claimed(_) | Escrow::Refunded);
        let may_be_closed =
            memory.escrow != Escrow::Unfunded || memory.is_rescued || memory.has_revealed;
        let escrow = match snapshot
            .escrow
            .and_then(|escrow| Some((escrow.status()?, escrow.secret)))
        {
            Some((Status::Funded, _)) => Escrow::Funded {
                is_final: self.client.is_finalized(node).await.unwrap_or(false),
            },
            Some((Status::Claimed, secret)) => Escrow::Claimed(secret),
            Some((Status::Refunded, _)) => Escrow::Refunded,
            None if may_be_closed && !has_ended => {
                self.ending_in_history(node).await.unwrap_or_default()
            }
            None => Escrow::Unfunded,
        };
        Ok(SolanaView {
            time: snapshot.time,
            escrow,
            is_open: snapshot.escrow.is_some(),
        })
    }

    /// When the endpoints differ on whether the escrow is funded, each is asked in a second way. An
    /// honest one says the same again. One whose accounts are stale, or missing, corrects itself.
    async fn cross_examine(&self, at: usize, node: &Rpc, view: SolanaView) {
        let (escrow, fault) = match view.escrow {
            Escrow::Unfunded if self.client.is_finalized_on_trial(node).await == Some(true) => (
                Escrow::Funded { is_final: true },
                "showed no escrow, though its own simulation found it funded",
            ),
            // The claim may have landed between the two questions, and the SOL seller must not miss its secret.
            Escrow::Funded { .. }
                if self.before.side == Side::SellBtc
                    && self.client.is_funded_on_trial(node).await == Some(false) =>
            {
                (
                    Escrow::Unfunded,
                    "showed the escrow as funded, though its own simulation did not",
                )
            }
            _ => return,
        };
        self.suspect(name(node), &fault, true);
        let corrected = SolanaView { escrow, ..view };
        self.heard
            .send_modify(|heard| heard.readings.solana[at] = Answer::Said(corrected));
    }
}

fn is_funded(view: &SolanaView) -> bool {
    matches!(view.escrow, Escrow::Funded { .. })
}

fn name(node: &Rpc) -> String {
    format!("the Solana endpoint {}", node.host())
}
