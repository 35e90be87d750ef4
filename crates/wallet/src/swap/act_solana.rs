//! A swap's Solana transactions. Each is saved before it is sent.

use std::time::Duration;

use gloam_net::Circuit;
use gloam_solana::escrow::EscrowClient;
use gloam_solana::fees::{LAMPORTS_PER_SIGNATURE, Speed};
use gloam_solana::sender::{Bid, Order, Outcome, PrepareError};
use gloam_swap::Terms;
use gloam_swap::decide::Action;
use gloam_swap::timing::LOCK_DEPTH;
use solana_system_interface::instruction::transfer;

use super::SwapError;
use super::records::{SolanaStep, SwapRecord};
use crate::btc::Fresh;
use crate::service::{ClaimRequest, Relayed, Service};
use crate::wallet::Link;
use crate::{Result, Wallet, clock};

/// How long one round waits for a transaction. The next round carries on.
const PATIENCE: Duration = Duration::from_secs(6);
/// A claim into the pool, which is the dearest.
const UNITS: u32 = 35_000;
/// A relayer that has the secret could sit on it, so after this long the wallet claims for itself.
const RELAYER_SECONDS: i64 = 60;

impl Wallet {
    /// A swap has hours to spare, and must not depend on a relay.
    pub(super) async fn swap_bid(&self, link: &Link) -> Result<Bid> {
        let bids = link.sender.quote(&[self.public_address()], UNITS).await?;
        Ok(bids.at(Speed::Normal).untipped())
    }

    /// Sends the saved transaction again, and forgets it once it has landed or no longer can.
    pub(super) async fn follow_in_flight(&self, link: &Link, record: &mut SwapRecord) {
        let Some((step, signed)) = &record.in_flight else {
            return;
        };
        let note = match link.sender.land(signed, PATIENCE).await.outcome {
            Outcome::Confirmed => format!("{}: confirmed.", step.label()),
            Outcome::Failed(failure) => format!("{}: failed, because {failure}.", step.label()),
            Outcome::Expired => format!("{}: it did not land in time.", step.label()),
            // No node has the history to say, and none would take it any more. The escrow says the rest.
            Outcome::Unknown if link.sender.is_long_dead(signed).await => {
                format!("{}: its outcome is not on record.", step.label())
            }
            Outcome::Unknown => return,
        };
        record.in_flight = None;
        record.note(note);
    }

    /// Whether it sent something.
    pub(super) async fn act_on_solana(
        &self,
        link: &Link,
        bitcoin: Option<&Fresh>,
        record: &mut SwapRecord,
        terms: &Terms,
        action: Action,
    ) -> Result<bool> {
        let (client, own) = (
            EscrowClient::new(self.escrow_program()?, terms.escrow()),
            self.public_address(),
        );
        // A wallet restored on another path can claim and refund, but cannot sign for that address.
        let is_own = |address: [u8; 32]| address == own.to_bytes();
        let mut claim = None;
        let (step, instructions) = match action {
            _ if record.in_flight.is_some() => return Ok(false),
            Action::FundEscrow => {
                let Some((fresh, view)) = bitcoin.zip(record.bitcoin.as_ref()) else {
                    return Ok(false);
                };
                let Some(lock) = view.lock(terms) else {
                    return Ok(false);
                };
                fresh
                    .backend
                    .prove_depth(
                        lock.outpoint.txid,
                        (view.height + 1).saturating_sub(lock.depth),
                        LOCK_DEPTH,
                    )
                    .await?;
                let advance = (terms.claim.advance > 0)
                    .then(|| transfer(&own, &terms.btc_seller.solana.into(), terms.claim.advance));
                (
                    SolanaStep::Fund,
                    [client.fund()].into_iter().chain(advance).collect(),
                )
            }
            Action::ClaimSol => {
                let secret = self.swap_keys(&record.nonce)?.secret;
                let deposit = terms
                    .claim
                    .deposit
                    .map(|_| self.payout_deposit(&record.nonce, client.terms.amount.get()))
                    .transpose()?;
                claim = Some(ClaimRequest {
                    terms: bytemuck::bytes_of(&client.terms).into(),
                    secret,
                    deposit: deposit.clone().unwrap_or_default(),
                });
                (
                    SolanaStep::Claim,
                    vec![client.claim(
                        own,
                        &secret,
                        self.network.pool_program.zip(deposit.as_deref()),
                    )],
                )
            }
            Action::RefundSol => (SolanaStep::Refund, vec![client.refund(own)]),
            Action::ReleaseSol if is_own(terms.btc_seller.solana) => {
                (SolanaStep::Refund, vec![client.release()])
            }
            Action::CloseEscrow if is_own(terms.sol_seller.solana) => {
                (SolanaStep::Close, vec![client.close()])
            }
            _ => return Ok(false),
        };

        // All that could stop a claim from landing is settled before its secret is simulated.
        let (balance, rent) = futures::try_join!(link.rpc.lamports(&own), link.rpc.rent(0))?;
        let spare = balance
            .checked_sub(rent.saturating_add(LAMPORTS_PER_SIGNATURE))
            .ok_or(SwapError::NoFeeSol)?;
        let bid = self.swap_bid(link).await?.with_priority_at_most(spare);
        if step == SolanaStep::Claim && !std::mem::replace(&mut record.memory.has_revealed, true) {
            record.note("The escrow is final, so the secret is being revealed to claim it.");
            self.save_swap(record)?;
        }
        if let Some(claim) = claim.filter(|_| terms.claim.fee > 0) {
            if record.relayed_at.is_none() && self.relay_claim(link, record, &claim).await? {
                return Ok(true);
            } else if record
                .relayed_at
                .is_some_and(|at| clock::now() - at < RELAYER_SECONDS)
            {
                return Ok(false);
            }
        }
        let payees = [
            terms.btc_seller.solana.into(),
            terms.sol_seller.solana.into(),
        ];
        let order = Order {
            keep_static: &payees,
            ..Order::new(&instructions)
        };
        let signed = match link.sender.prepare(self.signer()?, order, bid).await {
            Ok(signed) => signed,
            Err(error @ (PrepareError::Rpc(_) | PrepareError::Shield(_))) => {
                return Err(error.into());
            }
            Err(refusal) => return Err(SwapError::Refused(refusal.to_string()).into()),
        };
        record.memory.has_locked |= step == SolanaStep::Fund;
        record.in_flight = Some((step, signed));
        self.save_swap(record)?;
        self.follow_in_flight(link, record).await;
        Ok(record.in_flight.is_none())
    }

    /// Whether a relayer took it.
    async fn relay_claim(
        &self,
        link: &Link,
        record: &mut SwapRecord,
        claim: &ClaimRequest,
    ) -> Result<bool> {
        for url in link.relayers() {
            if Service::new(url, &link.rpc.http().on(Circuit::OneOff))
                .post::<Relayed>("v1/relayer/claim", claim)
                .await
                .is_ok()
            {
                record.relayed_at = Some(clock::now());
                record.note("A relayer is making the claim.");
                self.save_swap(record)?;
                tokio::time::sleep(Duration::from_secs(1)).await;
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl SolanaStep {
    pub fn label(self) -> &'static str {
        match self {
            Self::Fund => "SOL lock",
            Self::Claim => "SOL claim",
            Self::Refund => "SOL refund",
            Self::Close => "Closing the escrow",
        }
    }
}
