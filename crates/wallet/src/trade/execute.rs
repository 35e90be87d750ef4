//! Carrying a trade out. It is saved before it is sent, and from then on the outbox sees it through.

use gloam_solana::sender::{self, Outcome, Signed};

use super::rehearse::{Rehearsed, refusal};
use super::{Token, TradePlan, history, is_price_move};
use crate::error::{PayError, Result};
use crate::files::{Access, Lock};
use crate::pay::{Terms, outbox};
use crate::store::records::Payment;
use crate::view::{EntryKind, Progress, Receipt, Stage, Status};
use crate::wallet::{Event, Link, Wallet};

/// How many times it is signed, each after the last has expired.
const MAX_TRIES: u32 = 3;
/// The error of the system and token programs alike for a transfer of more than there is.
const INSUFFICIENT_FUNDS: u32 = 1;

impl Wallet {
    /// The swap that is signed is the one that was reviewed: the API is not asked again.
    pub(crate) async fn execute_trade(&self, id: &str, plan: &TradePlan) -> Result<Receipt> {
        let _turn = Lock::take(&self.pay_lock(), Access::Exclusive).await?;
        let link = self.link().await?;
        if link.store.scope != plan.scope {
            return Err(PayError::UnknownProposal.into());
        }
        let trade = &plan.trade;
        self.refuse_repeat(
            link.store.scope,
            &terms(&trade.give, &trade.get, Some(trade.amount)),
        )?;
        let mints = [plan.trade.give.asset.mint, plan.trade.get.asset.mint];
        self.learn_mints(&link, mints.into()).await?;

        let (mut payment, mut signed) = self.sign_trade(&link, id, plan).await?;
        let (mut signatures, mut code) = (Vec::new(), None);
        for tries in 1.. {
            self.report_stage(id, Stage::Confirming);
            let ending = link.sender.land(&signed, sender::UNTIL_DECIDED).await;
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
            match self.sign_trade(&link, id, plan).await {
                Ok(again) => (payment, signed) = again,
                Err(_) => break,
            }
        }

        payment.name_silent_endpoints(&link);
        self.save_ending(&link, &payment);
        if payment.status != Status::Unknown {
            self.sync_after_payment().await;
            self.tell(link.store.scope, id);
        }
        (self.observer)(Event::Changed);
        Ok(Receipt {
            status: payment.status,
            signatures,
            message: payment.message,
            code,
        })
    }

    /// Simulates again, since the chain has moved on, and then signs and saves.
    async fn sign_trade(
        &self,
        link: &Link,
        id: &str,
        plan: &TradePlan,
    ) -> Result<(Payment, Signed)> {
        self.report_stage(id, Stage::Preparing);
        let trade = &plan.trade;
        for token in [&trade.give, &trade.get] {
            self.confirm_scale(&link.rpc, &token.asset).await?;
        }
        let Rehearsed { funds, rent, .. } = trade.rehearse(link).await?;
        if rent > plan.rent {
            return Err(PayError::Stale.into());
        }
        self.report_stage(id, Stage::Sending);
        let instructions = trade.instructions(&funds, plan.costs() - plan.bid.tip);
        let prepared = super::trade_sender(link)
            .prepare(self.signer()?, trade.order(&instructions), plan.bid)
            .await;
        let signed = prepared.map_err(refusal)?;
        let (give, get) = (trade.give.asset.mint, trade.get.asset.mint);
        let movement = history::movement(give, trade.amount, get, trade.least);
        let payment = Payment::in_one(id.into(), movement, &signed);
        link.store.write(|tables| outbox::save(tables, &payment))?;
        (self.observer)(Event::Changed);
        Ok((payment, signed))
    }

    fn report_stage(&self, id: &str, stage: Stage) {
        let id = id.into();
        (self.observer)(Event::Progress(Progress { id, step: 0, stage }));
    }
}

/// What makes another trade the same as this one.
pub(super) fn terms(give: &Token, get: &Token, amount: Option<u64>) -> Terms {
    Terms {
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
