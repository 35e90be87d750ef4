//! A swap's Solana transactions. Each is saved before it is sent, and goes to every endpoint.
//!
//! Two tries at one step cannot both succeed, since the escrow moves one way. So a try is given up
//! after a while, and the next takes its blockhash and its fee from another endpoint.

use std::time::Duration;

use futures::future::join_all;
use gloam_interface::escrow::{Escrow as EscrowAccount, EscrowError};
use gloam_solana::Rpc;
use gloam_solana::sender::{Order, Outcome, PrepareError, Signed};
use gloam_swap::decide::{Action, Escrow};
use solana_sdk::instruction::Instruction;
use solana_system_interface::instruction::transfer;

use super::state::Round;
use crate::context::Connection;
use crate::error::{Error, Result, SwapError};
use crate::money::{Balances, Lamports, Money, SIGNATURE_FEE};
use crate::service::{ClaimRequest, Relayed};
use crate::swap::market::UNITS;
use crate::swap::records::{Relay, SwapRecord};
use crate::swap::step::SolanaStep;
use crate::system::Time;

/// How long one round waits for a transaction. The next round carries on.
const PATIENCE: Duration = Duration::from_secs(6);
/// A try is given up after this long, by when its blockhash has lapsed.
const TRY: Duration = Duration::from_secs(90);
/// A second funding could land after the escrow is closed, and open it again. So closing waits this
/// long after one is signed.
const SECOND_FUNDING_PAUSE: Duration = Duration::from_secs(600);
/// One try may spend only this fraction of what there is for fees, so that there is always another.
const TRIES_IN_RESERVE: u64 = 4;
/// A relayer that has the secret could sit on it, so after this long the wallet claims for itself.
const RELAYER_PATIENCE: Duration = Duration::from_secs(60);

pub fn is_on_solana(action: Action) -> bool {
    !matches!(
        action,
        Action::LockBtc | Action::ClaimBtc(..) | Action::RefundBtc(_)
    )
}

impl Round<'_> {
    /// Sends the saved transaction again. Returns whether that try is over.
    pub(super) async fn follow_in_flight(&self) -> Result<bool> {
        let Some((step, signed)) = self.state().record.in_flight.clone() else {
            return Ok(false);
        };
        let Ok(solana) = self.shared.connect().await else {
            return Ok(false);
        };
        let land = async |node: &Rpc| {
            solana
                .sender
                .through(node)
                .land(&signed, PATIENCE)
                .await
                .outcome
        };
        let outcomes = join_all(solana.rpc.witnesses().iter().map(land)).await;
        let decided = Vec::from_iter(outcomes.iter().filter(|it| !matches!(it, Outcome::Unknown)));
        let confirmed = decided
            .iter()
            .filter(|it| matches!(it, Outcome::Confirmed))
            .count();
        if decided.len() * 2 < outcomes.len() && self.is_within(TRY, self.state().record.signed_at)
        {
            return Ok(false);
        }
        let failure = decided.iter().find_map(|outcome| match outcome {
            Outcome::Failed(failure) if confirmed == 0 => Some(failure),
            _ => None,
        });
        let ending = match failure {
            Some(failure) => format!("failed, because {failure}"),
            None if decided.is_empty() => "no endpoint can say whether it landed".into(),
            None if confirmed == 0 => "it did not land in time".into(),
            None if confirmed < decided.len() => "the endpoints differ on whether it landed".into(),
            None => "confirmed".into(),
        };
        let has_failed = (decided.iter()).any(|outcome| matches!(outcome, Outcome::Failed(_)));
        self.save(|record| {
            record.in_flight = None;
            let may_have_landed = has_failed || confirmed > 0;
            if may_have_landed {
                record.repeats.count(step);
            }
            let is_wasted = has_failed || (may_have_landed && record.repeats.are_futile());
            record.failed_at = is_wasted.then(|| self.context.now());
            record.note(self.context.now(), format!("{}: {ending}.", step.label()));
            // From here on, an endpoint that shows no escrow does not mean that there is none.
            if step == SolanaStep::Fund
                && confirmed == outcomes.len()
                && record.memory.escrow == Escrow::Unfunded
            {
                record.memory.escrow = Escrow::Funded { is_final: true };
            }
        })?;
        self.state().has_sent = true;
        Ok(true)
    }

    /// Returns whether there is news to read.
    pub(super) async fn send_step(&self, action: Action) -> Result<bool> {
        let record = self.state().record.clone();
        let Some((step, instructions)) = self.instructions(action, &record)? else {
            return Ok(false);
        };
        let is_first_reveal = step == SolanaStep::Claim && !record.memory.has_revealed;
        let is_commitment =
            is_first_reveal || (step == SolanaStep::Fund && !record.memory.has_locked);
        if self.is_within(record.repeats.pause(step), record.failed_at)
            || (is_commitment && !self.is_approved())
        {
            return Ok(false);
        }
        let Ok(solana) = self.shared.connect().await else {
            return Ok(false);
        };
        let nodes = self.answering(&solana, record.tries);
        if action == Action::RefundSol && self.is_early(&solana, &nodes, &instructions).await {
            return Ok(false);
        }
        if is_first_reveal {
            // All that could stop the claim from landing is settled before any endpoint sees the secret.
            self.require_fee(&nodes).await?;
            self.save(|record| {
                record.memory.has_revealed = true;
                record.note(
                    self.context.now(),
                    "The escrow is final, so the secret is being revealed to claim it.",
                );
            })?;
        }
        if step == SolanaStep::Claim && self.terms.claim.fee > 0 {
            match record.relay {
                Relay::NotAsked if self.relay_claim(&solana).await? => return Ok(true),
                Relay::Taken(at) if self.is_within(RELAYER_PATIENCE, Some(at)) => return Ok(false),
                _ => {}
            }
        }

        self.state().record.tries = record.tries.wrapping_add(1);
        let mut first_error = None;
        for node in &nodes {
            match self.sign(&solana, node, step, &instructions).await {
                Ok(Some(signed)) => return self.send(step, signed).await,
                Ok(None) => {}
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
        first_error.map_or(Ok(false), Err)
    }

    /// A step's instructions, or `None` if the step is not this wallet's to take now.
    fn instructions(
        &self,
        action: Action,
        record: &SwapRecord,
    ) -> Result<Option<(SolanaStep, Vec<Instruction>)>> {
        let client = &self.client;
        let terms = &self.terms;
        let own = self.context.public_address();
        // A wallet restored on another path can claim and refund, but cannot sign for that address.
        let is_own = |address: [u8; 32]| address == own.to_bytes();
        Ok(Some(match action {
            Action::FundEscrow => {
                let advance = terms.claim.advance;
                let advance =
                    (advance > 0).then(|| transfer(&own, &terms.btc_seller.solana.into(), advance));
                (
                    SolanaStep::Fund,
                    [client.fund()].into_iter().chain(advance).collect(),
                )
            }
            Action::ClaimSol => {
                let claim = self.claim_request()?;
                let pool = self
                    .context
                    .network
                    .pool_program
                    .filter(|_| terms.claim.deposit.is_some());
                let deposit = pool.map(|program| (program, claim.deposit.as_slice()));
                (
                    SolanaStep::Claim,
                    vec![client.claim(own, &claim.secret, deposit)],
                )
            }
            Action::RefundSol => (SolanaStep::Refund, vec![client.refund(own)]),
            Action::ReleaseSol if is_own(terms.btc_seller.solana) => {
                (SolanaStep::Refund, vec![client.release()])
            }
            Action::CloseEscrow
                if is_own(terms.sol_seller.solana)
                    && !self.is_within(SECOND_FUNDING_PAUSE, record.funded_again_at) =>
            {
                (SolanaStep::Close, vec![client.close()])
            }
            _ => return Ok(None),
        }))
    }

    fn claim_request(&self) -> Result<ClaimRequest> {
        let nonce = &self.before.nonce;
        let amount = Lamports(self.client.terms.amount.get());
        let deposit = self
            .terms
            .claim
            .deposit
            .map(|_| self.swaps.payout_deposit(nonce, amount));
        Ok(ClaimRequest {
            terms: bytemuck::bytes_of(&self.client.terms).into(),
            secret: self.swaps.keys(nonce)?.secret,
            deposit: deposit.transpose()?.unwrap_or_default(),
        })
    }

    /// Whether something happened, and less than `span` ago.
    fn is_within(&self, span: Duration, at: Option<Time>) -> bool {
        at.is_some_and(|at| at.is_within(span, self.context.now()))
    }

    /// The endpoints that answered in this round. Each of the configured ones is first in turn,
    /// whichever of the others choose to answer.
    fn answering(&self, solana: &Connection, tries: u32) -> Vec<Rpc> {
        let heard = self.heard.borrow();
        let nodes = solana.rpc.witnesses().into_iter();
        let mut nodes = Vec::from_iter(nodes.zip(&heard.readings.solana));
        let first = (tries as usize).checked_rem(nodes.len()).unwrap_or(0);
        nodes.rotate_left(first);
        let answered = nodes
            .into_iter()
            .filter(|(_, answer)| answer.said().is_some());
        answered.map(|(node, _)| node).collect()
    }

    /// Whether this computer's clock and some endpoint both find that a refund is not due yet.
    async fn is_early(&self, solana: &Connection, nodes: &[Rpc], refund: &[Instruction]) -> bool {
        if self.context.now() >= Time(self.terms.offer.deadline) {
            return false;
        }
        let tries = nodes
            .iter()
            .map(|node| self.sign(solana, node, SolanaStep::Refund, refund));
        let tries = join_all(tries).await;
        tries.iter().any(|signed| matches!(signed, Ok(None)))
    }

    /// Every one of `nodes` must find that the wallet can pay a fee.
    async fn require_fee(&self, nodes: &[Rpc]) -> Result<()> {
        let spares = join_all(nodes.iter().map(|node| self.spare(node, SolanaStep::Claim))).await;
        spares.into_iter().try_for_each(|spare| spare.map(drop))
    }

    /// What the public balance has left for a priority fee, once the step is paid for.
    async fn spare(&self, node: &Rpc, step: SolanaStep) -> Result<Lamports> {
        let own = self.context.public_address();
        let (balance, rent) = futures::try_join!(node.sol_at(&own), node.rent_for(0))?;
        if step != SolanaStep::Fund {
            let spare = balance.checked_sub((rent + SIGNATURE_FEE)?);
            return Ok(spare.ok_or(SwapError::NoFeeSol)?);
        }
        // Enough must stay behind to refund the escrow and to close it.
        let escrow =
            (Lamports(self.terms.offer.lamports) + node.rent_for(EscrowAccount::LEN).await?)?;
        let needed = Lamports::sum([escrow, rent, (SIGNATURE_FEE * 3)?])?;
        balance.checked_sub(needed).ok_or_else(|| {
            let [available, needed] = [balance, needed].map(Money::Sol);
            SwapError::Short { available, needed }.into()
        })
    }

    /// Simulates and signs by one endpoint. `None` if it finds that a refund is not due yet.
    async fn sign(
        &self,
        solana: &Connection,
        node: &Rpc,
        step: SolanaStep,
        instructions: &[Instruction],
    ) -> Result<Option<Signed>> {
        let sender = solana.sender.through(node).with_least_limit(UNITS);
        let spare = self.spare(node, step).await?;
        let repeats = self.state().record.repeats;
        let share = Lamports(spare.get() / TRIES_IN_RESERVE);
        let most = share.min(repeats.most_priority(step).unwrap_or(share));
        let bid = self
            .swaps
            .bid(&sender)
            .await?
            .with_priority_at_most(most.get());
        let payees = [
            self.terms.btc_seller.solana.into(),
            self.terms.sol_seller.solana.into(),
        ];
        let order = Order {
            keep_static: &payees,
            ..Order::new(instructions)
        };
        match sender.prepare(self.context.signer()?, order, bid).await {
            Ok(signed) => Ok(Some(signed)),
            Err(PrepareError::Rejected(failure))
                if failure.escrow_error() == Some(EscrowError::BeforeDeadline) =>
            {
                Ok(None)
            }
            Err(error @ (PrepareError::Rpc(_) | PrepareError::Shield(_))) => {
                Err(Error::from(error))
            }
            Err(refusal) => Err(SwapError::Refused(refusal).into()),
        }
    }

    async fn send(&self, step: SolanaStep, signed: Signed) -> Result<bool> {
        // The lock is saved with the funding, so that its claim can be built from the record alone.
        let (chains, _) = self.judge()?;
        self.save(|record| {
            if step == SolanaStep::Fund {
                record.funded_again_at = record.memory.has_locked.then(|| self.context.now());
                record.memory.has_locked = true;
                record.bitcoin = chains.bitcoin.or(record.bitcoin.take());
            }
            record.note_signature(signed.signature);
            record.signed_at = Some(self.context.now());
            record.in_flight = Some((step, signed));
        })?;
        self.follow_in_flight().await
    }

    /// Whether a relayer took it.
    async fn relay_claim(&self, solana: &Connection) -> Result<bool> {
        let claim = self.claim_request()?;
        // Saved first, so that a relayer that never answers is not asked again and again.
        self.save(|record| record.relay = Relay::NotTaken)?;
        for url in solana.relayers() {
            let relayer = solana.service(url);
            if let Ok(Relayed { signature }) = relayer.post("v1/relayer/claim", &claim).await {
                self.save(|record| {
                    record.relay = Relay::Taken(self.context.now());
                    if let Ok(signature) = signature.parse() {
                        record.note_signature(signature);
                    }
                    record.note(self.context.now(), "A relayer is making the claim.");
                })?;
                tokio::time::sleep(Duration::from_secs(1)).await;
                return Ok(true);
            }
        }
        Ok(false)
    }
}
