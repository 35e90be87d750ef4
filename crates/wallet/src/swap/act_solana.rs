//! A swap's Solana transactions. Each is saved before it is sent.

use std::time::Duration;

use gloam_solana::escrow::EscrowClient;
use gloam_solana::fees::{LAMPORTS_PER_SIGNATURE, Priority};
use gloam_solana::sender::{self, Outcome, PrepareError};
use gloam_swap::Terms;
use gloam_swap::decide::Action;
use gloam_swap::timing::LOCK_DEPTH;
use solana_system_interface::instruction::transfer;

use super::SwapError;
use super::records::{SolanaStep, SwapRecord};
use crate::btc::Fresh;
use crate::wallet::Link;
use crate::{Result, Wallet};

/// How long one round waits for a transaction. The next round carries on.
const PATIENCE: Duration = Duration::from_secs(6);
/// A claim into the pool, which is the dearest.
const UNITS: u32 = 35_000;

impl Wallet {
    pub(super) async fn swap_priority(&self, link: &Link) -> Result<u64> {
        let policy = self.network.fees;
        Ok(policy.priority_fee(
            policy.price(&link.rpc, &[self.public_address()]).await?,
            UNITS,
        ))
    }

    /// Sends the saved transaction again, and forgets it once it has landed or no longer can.
    pub(super) async fn follow_in_flight(&self, link: &Link, record: &mut SwapRecord) {
        let Some((step, signed)) = &record.in_flight else {
            return;
        };
        let note = match sender::land(&link.rpc, signed, PATIENCE).await {
            Outcome::Confirmed => format!("{}: confirmed.", step.label()),
            Outcome::Failed(failure) => format!("{}: failed, because {failure}.", step.label()),
            Outcome::Expired => format!("{}: it did not land in time.", step.label()),
            // No node has the history to say, and none would take it any more. The escrow says the rest.
            Outcome::Unknown if sender::is_long_dead(&link.rpc, signed).await => {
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
                let deposit = terms
                    .claim
                    .deposit
                    .map(|_| self.payout_deposit(&record.nonce, client.terms.amount.get()));
                let deposit = self.network.pool_program.zip(deposit.as_deref());
                (
                    SolanaStep::Claim,
                    vec![client.claim(own, &self.swap_keys(&record.nonce).secret, deposit)],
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
        let priority = Priority::AtMost(self.swap_priority(link).await?.min(spare));
        if step == SolanaStep::Claim && !std::mem::replace(&mut record.memory.has_revealed, true) {
            record.note("The escrow is final, so the secret is being revealed to claim it.");
            self.save_swap(record)?;
        }
        let signed = match sender::prepare(
            &link.rpc,
            &self.unlocked.keys.solana,
            &instructions,
            &self.network.fees,
            priority,
        )
        .await
        {
            Ok(signed) => signed,
            Err(PrepareError::Rpc(error)) => return Err(error.into()),
            Err(refusal) => return Err(SwapError::Refused(refusal.to_string()).into()),
        };
        record.memory.has_locked |= step == SolanaStep::Fund;
        record.in_flight = Some((step, signed));
        self.save_swap(record)?;
        self.follow_in_flight(link, record).await;
        Ok(record.in_flight.is_none())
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
