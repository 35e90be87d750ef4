//! Carrying a trade out. It is saved before it is sent, and from then on the outbox sees it through.

use gloam_solana::sender::{self, Outcome, Signed};

use super::job::{TradePlan, Trader, trade_sender};
use super::rehearse::{Rehearsed, is_price_move, refusal};
use super::token::Tradable;
use crate::context::Connection;
use crate::error::{PayError, Result};
use crate::money::{Lamports, Units};
use crate::outbox::{Likeness, Payment};
use crate::sync::trade_movement;
use crate::view::{EntryKind, PaymentResult, Stage, Status};

/// How many times it is signed, each after the last has expired.
const MAX_TRIES: u32 = 3;
/// The error of the system and token programs alike for a transfer of more than there is.
const INSUFFICIENT_FUNDS: u32 = 1;

impl Trader<'_> {
    /// The swap that is signed is the one that was reviewed: the API is not asked again.
    pub async fn execute(&self, id: &str, plan: &TradePlan) -> Result<PaymentResult> {
        let (_turn, solana) = self.context.begin_paying(plan.scope).await?;
        let trade = &plan.trade;
        let likeness = likeness_of(&trade.give, &trade.get, Some(trade.amount));
        self.outbox.refuse_repeat(&solana.store, &likeness)?;
        let mints = [plan.trade.give.asset.mint, plan.trade.get.asset.mint];
        self.mints.learn(&solana, mints.into()).await?;

        let (mut payment, mut signed) = self.sign(&solana, id, plan).await?;
        let mut signatures = Vec::new();
        let mut code = None;
        for tries in 1.. {
            self.context.report_stage(id, 0, Stage::Confirming);
            let ending = solana.sender.land(&signed, sender::UNTIL_DECIDED).await;
            conclude(&mut payment, &ending.outcome);
            match &ending.outcome {
                Outcome::Expired => {}
                outcome => {
                    let is_moved =
                        matches!(outcome, Outcome::Failed(failure) if is_price_move(failure));
                    code = is_moved.then(|| "price_moved".into());
                    signatures.push(ending.signature.to_string());
                    break;
                }
            }
            if tries == MAX_TRIES {
                break;
            }
            // If it can no longer be signed, what stands is that it expired.
            match self.sign(&solana, id, plan).await {
                Ok(again) => (payment, signed) = again,
                Err(_) => break,
            }
        }

        payment.name_silent_endpoints(&solana);
        self.outbox.save_ending(&solana, &payment);
        if payment.status != Status::Unknown {
            self.syncer.after_payment().await;
            self.outbox.tell(&solana.store, id);
        }
        self.context.changed();
        Ok(PaymentResult {
            status: payment.status,
            signatures,
            message: payment.message,
            code,
        })
    }

    /// Simulates again, since the chain has moved on, and then signs and saves.
    async fn sign(
        &self,
        solana: &Connection,
        id: &str,
        plan: &TradePlan,
    ) -> Result<(Payment, Signed)> {
        self.context.report_stage(id, 0, Stage::Preparing);
        let trade = &plan.trade;
        for token in [&trade.give, &trade.get] {
            self.mints.confirm_scale(&solana.rpc, &token.asset).await?;
        }
        let Rehearsed { funds, rent, .. } = trade.rehearse(solana).await?;
        if rent > plan.rent {
            return Err(PayError::Stale.into());
        }
        self.context.report_stage(id, 0, Stage::Sending);
        let before_tip = plan.costs()?.excess_over(Lamports(plan.bid.tip));
        let instructions = trade.instructions(&funds, before_tip)?;
        let prepared = trade_sender(solana)
            .prepare(self.context.signer()?, trade.order(&instructions), plan.bid)
            .await;
        let signed = prepared.map_err(refusal)?;
        let give = trade.give.asset.mint;
        let get = trade.get.asset.mint;
        let movement = trade_movement(give, trade.amount, get, trade.least);
        let payment = self
            .outbox
            .save_transfer(solana, id.into(), movement, &signed)?;
        self.context.changed();
        Ok((payment, signed))
    }
}

/// What makes another trade the same as this one.
pub(super) fn likeness_of(give: &Tradable, get: &Tradable, amount: Option<Units>) -> Likeness {
    Likeness {
        kind: EntryKind::Trade,
        mint: Some(give.asset.mint),
        amount: amount.filter(|_| !give.asset.is_scaled()),
        address: None,
        got: Some(get.asset.mint),
    }
}

fn conclude(payment: &mut Payment, outcome: &Outcome) {
    payment.conclude(outcome);
    let reason = match outcome {
        Outcome::Failed(failure) if is_price_move(failure) => {
            "The price moved by more than the slippage"
        }
        Outcome::Failed(failure) if failure.custom_code() == Some(INSUFFICIENT_FUNDS) => {
            "It would have left the wallet with less than was agreed"
        }
        _ => return,
    };
    payment.message = Some(format!(
        "{reason}, so nothing was traded. Only the network’s fees were spent."
    ));
}
