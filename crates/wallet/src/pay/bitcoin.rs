//! Sending BTC, and bumping or cancelling a send.

use bitcoin::{Address, Amount, FeeRate};
use gloam_bitcoin::{OutgoingStatus, Payee};

use crate::btc::{BitcoinPayment, BitcoinTurn, BitcoinWallet, Purpose, Stored};
use crate::context::Context;
use crate::error::{PayError, Result};
use crate::input::{format_amount, parse_amount, parse_bitcoin_address};
use crate::money::{BTC, BTC_DECIMALS, Wanted, btc, btc_fee_line};
use crate::view::{
    Action, PaymentKind, PaymentRequest, PaymentResult, Proposal, Side, Speed, Stage, Status,
    Total, Via,
};

/// In thousandths of a sat/vB.
const RATES: std::ops::RangeInclusive<u64> = 1_000..=1_000_000;

pub struct BitcoinPlan {
    intent: Intent,
    rate: FeeRate,
    /// The amount that was reviewed, which is paid exactly, for at most the `fee`.
    amount: Amount,
    fee: Amount,
}

/// A payment that is bumped or cancelled is named by its id.
pub enum Intent {
    Send(Payee),
    Bump(String),
    Cancel(String),
}

/// Proposes and makes payments in BTC.
pub struct BitcoinPayer<'a> {
    pub context: &'a Context,
    pub bitcoin: BitcoinWallet<'a>,
}

impl BitcoinPayer<'_> {
    pub async fn propose(&self, request: &PaymentRequest) -> Result<(Proposal, BitcoinPlan)> {
        if request.action != Action::Send {
            return Err(PayError::BitcoinNotPooled.into());
        }
        if request.memo.as_ref().is_some_and(|memo| !memo.is_empty()) {
            return Err(PayError::BitcoinMemo.into());
        }
        let address = parse_bitcoin_address(
            request.to.as_deref().unwrap_or_default(),
            self.context.network.bitcoin_chain,
        )?;
        let sats = Wanted::parse(&request.amount, |text| parse_amount(text, BTC_DECIMALS))?;
        let amount = sats
            .exact()
            .map(|sats| Amount::from_sat(sats).min(Amount::MAX_MONEY));
        let rate = request.fee_rate.as_deref().map(parse_rate).transpose()?;
        let turn = self.bitcoin.synced_turn().await?;
        let rate = match rate {
            Some(rate) => rate,
            None => turn.rate(request.speed.unwrap_or_default()).await?,
        };
        let payee = Payee {
            script: address.script_pubkey(),
            amount,
        };
        let intent = match turn.stored.undelivered(&payee) {
            Some(first_try) => Intent::Bump(first_try.id.clone()),
            None => Intent::Send(payee),
        };
        self.review(&turn.stored, intent, rate)
    }

    /// Proposes replacing the unconfirmed send that has this transaction id.
    pub async fn propose_replacement(
        &self,
        txid: &str,
        speed: Option<Speed>,
        intent: fn(String) -> Intent,
    ) -> Result<(Proposal, BitcoinPlan)> {
        let turn = self.bitcoin.synced_turn().await?;
        let payment = turn.stored.send_named(txid).ok_or(PayError::NotBumpable)?;
        let rate = turn.rate(speed.unwrap_or(Speed::Fast)).await?;
        self.review(&turn.stored, intent(payment.id.clone()), rate)
    }

    fn review(
        &self,
        stored: &Stored,
        intent: Intent,
        rate: FeeRate,
    ) -> Result<(Proposal, BitcoinPlan)> {
        let payment = self.build(stored, "", &intent, rate)?;
        let paid = payment.paid();
        let amount = paid.value;
        let fee = payment.outgoing.fee;
        let (step, total) = match intent {
            Intent::Send(_) => (format!("Send {} BTC", btc(amount)), amount + fee),
            Intent::Bump(_) => (
                "Replace the payment with one that pays a higher fee".into(),
                amount + fee,
            ),
            Intent::Cancel(_) => ("Replace the payment with one to this wallet".into(), fee),
        };
        let to = Address::from_script(&paid.script_pubkey, self.context.network.bitcoin_chain);
        let own = self.bitcoin.account()?.scripts(&stored.ledger, 20);
        let disclosure = match intent {
            Intent::Cancel(_) => {
                "Anyone can see that the payment was replaced, and which coins it spent."
            }
            _ => {
                "Everything on Bitcoin is public: the coins that you spend, the recipient's address and the amount."
            }
        };
        let label = format!(
            "Network fee, at {} sat/vB",
            format_rate(payment.outgoing.rate())
        );
        let proposal = Proposal {
            id: String::new(),
            kind: PaymentKind::BitcoinSend,
            asset: BTC.into(),
            amount: btc(amount),
            to: to.map(|to| to.to_string()).unwrap_or_default(),
            to_self: matches!(intent, Intent::Cancel(_)) || own.contains(&paid.script_pubkey),
            via: Via::Own,
            memo: None,
            fees: vec![btc_fee_line(&label, fee)],
            speeds: Vec::new(),
            routes: Vec::new(),
            totals: vec![Total {
                from: Side::Public,
                asset: BTC.into(),
                amount: btc(total),
            }],
            steps: vec![step],
            disclosure: disclosure.into(),
            warnings: self.warnings(stored, &intent, &payment)?,
        };
        let plan = BitcoinPlan {
            intent,
            rate,
            amount,
            fee,
        };
        Ok((proposal, plan))
    }

    fn warnings(
        &self,
        stored: &Stored,
        intent: &Intent,
        payment: &BitcoinPayment,
    ) -> Result<Vec<String>> {
        let book = stored.book(self.bitcoin.account()?);
        let paid = payment.paid();
        let fee = payment.outgoing.fee;
        let mut warnings: Vec<String> = Vec::new();
        match intent {
            Intent::Send(payee) => {
                if !stored.waiting(payee).is_empty() {
                    warnings.push("The same payment was already sent, and is waiting to confirm. This would pay a second time: to hurry the first, bump it.".into());
                } else if stored.revived(payee).is_some() {
                    warnings.push("The same payment was refused earlier, and may be paid after all. This would pay a second time.".into());
                }
                // The lock needs a fee of about this one's size too.
                let promised = self.context.reserved()?.bitcoin;
                if promised > Amount::ZERO
                    && book.balance().spendable < paid.value + fee + promised + fee
                {
                    warnings.push(format!("A swap that is agreed still has to lock {} BTC, and this would leave too little for it.", btc(promised)));
                }
            }
            Intent::Bump(_) if payment.payee().is_some_and(|payee| payee.amount.is_none()) => {
                warnings.push("This payment was the whole balance, so the higher fee comes out of what the recipient gets.".into());
            }
            Intent::Bump(_) => {}
            Intent::Cancel(id) => {
                warnings.push("A miner may still take the first payment. Do not pay again until this one has confirmed.".into());
                let later = stored
                    .payment(id)
                    .map(|old| book.descendants(&old.outgoing));
                if later.is_some_and(|later| !later.is_empty()) {
                    warnings.push(
                        "Later payments spend this one's change, so they are cancelled with it."
                            .into(),
                    );
                }
            }
        }
        if fee > paid.value / 10 {
            warnings.push("The fee is more than a tenth of the amount.".into());
        }
        Ok(warnings)
    }

    /// Signs a payment, without saving it. `id` is for a payment that is new.
    fn build(
        &self,
        stored: &Stored,
        id: &str,
        intent: &Intent,
        rate: FeeRate,
    ) -> Result<BitcoinPayment> {
        let account = self.bitcoin.account()?;
        let now = self.context.now();
        let undecided = |id: &str| match stored.with_status(id) {
            Some((payment, status)) if status.is_undecided() => Ok((payment, status)),
            _ => Err(PayError::NotBumpable),
        };
        match intent {
            Intent::Send(payee) => {
                let outgoing =
                    stored
                        .book(account)
                        .pay_instead_of(&stored.refused(), payee, rate)?;
                Ok(BitcoinPayment::new(
                    id.into(),
                    Purpose::Send(payee.clone()),
                    outgoing,
                    now,
                ))
            }
            Intent::Bump(id) => {
                let (old, status) = undecided(id)?;
                let is_live = !old.is_closed
                    && !matches!(status, OutgoingStatus::Displaced { .. })
                    && stored.cancellation_of(id).is_none();
                let payee = old
                    .payee()
                    .filter(|_| is_live)
                    .ok_or(PayError::NotBumpable)?;
                let outgoing = stored.book(account).replace(&old.outgoing, payee, rate)?;
                Ok(BitcoinPayment::new(
                    id.clone(),
                    old.purpose.clone(),
                    outgoing,
                    now,
                ))
            }
            Intent::Cancel(id) => stored.cancel(account, undecided(id)?.0, rate, now),
        }
    }

    pub async fn execute(&self, id: &str, plan: BitcoinPlan) -> Result<PaymentResult> {
        let progress = |stage| self.context.report_stage(id, 0, stage);
        progress(Stage::Preparing);
        let mut turn = self.bitcoin.synced_turn().await?;
        if let Intent::Send(payee) = &plan.intent {
            self.refuse_revived(&mut turn.stored, payee)?;
        }
        let payment = self.build(&turn.stored, id, &plan.intent, plan.rate)?;
        if payment.outgoing.fee > plan.fee || payment.paid().value != plan.amount {
            return Err(PayError::Stale.into());
        }

        progress(Stage::Sending);
        let signatures = vec![payment.outgoing.txid().to_string()];
        let (status, message) = self.deliver(&mut turn, &plan.intent, payment).await?;
        drop(turn);
        // The outcome stands whether or not this works.
        let _ = self.bitcoin.sync().await;
        self.context.changed();
        Ok(PaymentResult {
            status,
            signatures,
            message: Some(message),
            code: None,
        })
    }

    /// Stops a payment that repeats one which the user believes has failed.
    fn refuse_revived(&self, stored: &mut Stored, payee: &Payee) -> Result<()> {
        let Some((first_try, status)) = stored.revived(payee) else {
            return match stored.undelivered(payee) {
                Some(_) => Err(PayError::RepeatOfOpen.into()),
                None => Ok(()),
            };
        };
        let id = first_try.id.clone();
        if matches!(status, OutgoingStatus::Seen { .. }) {
            // The user has now been told, so paying again is a choice.
            stored.edit_payment(&id, |payment| payment.is_refused = false)?;
        }
        Err(match status {
            OutgoingStatus::Seen {
                confirmations: 1.., ..
            } => PayError::RepeatOfLanded.into(),
            _ => PayError::RepeatOfOpen.into(),
        })
    }

    /// Saves and sends a payment, and says how that went.
    async fn deliver(
        &self,
        turn: &mut BitcoinTurn,
        intent: &Intent,
        payment: BitcoinPayment,
    ) -> Result<(Status, String)> {
        let old = turn.stored.payment(&payment.id).cloned();
        let error = match (self.bitcoin.broadcast(turn, payment.clone()).await?, intent) {
            (Ok(()), Intent::Cancel(_)) => {
                return Ok((
                    Status::Pending,
                    "The payment is cancelled once this transaction confirms.".into(),
                ));
            }
            (Ok(()), _) => {
                return Ok((Status::Pending, "It is on its way, and should confirm within about an hour. Until then its fee can be bumped.".into()));
            }
            (Err(error), _) => error,
        };
        if error.fault.rejection().is_none() {
            return Ok((
                Status::Unknown,
                format!(
                    "It may not have been delivered: {error}. Do not send it again: the wallet does that at each sync."
                ),
            ));
        }
        // The refused version stays on record, since it may yet turn up in a block.
        let undone = match old {
            Some(old) => BitcoinPayment {
                outgoing: payment.outgoing.replaced_by(old.outgoing.clone()),
                ..old
            },
            None => BitcoinPayment {
                is_closed: true,
                is_refused: true,
                ..payment
            },
        };
        turn.stored.save_payment(undone)?;
        let outlook = match intent {
            Intent::Send(_) => {
                "Nothing has moved. In case it is passed on later, your next payment spends one of the same coins, so that only one of the two can be paid."
            }
            Intent::Bump(_) | Intent::Cancel(_) => "The payment stands as it was.",
        };
        Ok((
            Status::Failed,
            format!("Bitcoin refused it: {error}. {outlook}"),
        ))
    }
}

fn parse_rate(text: &str) -> Result<FeeRate, PayError> {
    let rate = parse_amount(text, 3)
        .ok()
        .filter(|rate| RATES.contains(rate));
    rate.map(|rate| FeeRate::from_sat_per_kwu(rate.div_ceil(4)))
        .ok_or(PayError::FeeRate)
}

/// A fee rate in sat/vB, to the nearest tenth.
fn format_rate(rate: FeeRate) -> String {
    format_amount(rate.to_sat_per_kwu().saturating_add(12) / 25, 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rate_is_shown_as_it_was_typed() {
        for (typed, shown) in [("1,5", "1.5"), (" 2. ", "2"), ("999.99", "1000")] {
            assert_eq!(format_rate(parse_rate(typed).unwrap()), shown);
        }
    }
}
