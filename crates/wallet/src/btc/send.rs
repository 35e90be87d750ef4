//! Sending BTC, and bumping a send's fee.

use bitcoin::{Address, Amount, FeeRate};
use gloam_bitcoin::{BackendError, Fate, Fault, Outgoing, Payee};

use super::records::{BitcoinPayment, Purpose};
use super::{BTC, BTC_DECIMALS, Fresh, btc};
use crate::input::{Wanted, format_amount, parse_amount, parse_bitcoin_address};
use crate::pay::{PayError, Proposed};
use crate::view::{
    Action, Fee, PaymentKind, PaymentRequest, Progress, Proposal, Receipt, Side, Speed, Stage,
    Status, Total, Via,
};
use crate::wallet::Event;
use crate::{Result, Wallet, clock};

/// In thousandths of a sat/vB.
const RATES: std::ops::RangeInclusive<u64> = 1_000..=1_000_000;

pub struct BitcoinPlan {
    payee: Payee,
    rate: FeeRate,
    /// As reviewed: exactly this amount, for at most this fee.
    amount: Amount,
    fee: Amount,
    /// The id of the payment that it bumps.
    replaces: Option<String>,
}

impl Wallet {
    pub(crate) async fn propose_bitcoin(&self, request: &PaymentRequest) -> Result<Proposal> {
        if request.action != Action::Send {
            return Err(PayError::BitcoinNotPooled.into());
        }
        if request.memo.as_ref().is_some_and(|memo| !memo.is_empty()) {
            return Err(PayError::BitcoinMemo.into());
        }
        let address = parse_bitcoin_address(
            request.to.as_deref().unwrap_or_default(),
            self.network.bitcoin_chain,
        )?;
        let amount = match Wanted::parse(&request.amount, BTC_DECIMALS)? {
            Wanted::Exactly(sats) => Some(Amount::from_sat(sats.min(Amount::MAX_MONEY.to_sat()))),
            Wanted::Max => None,
        };
        let rate = request.fee_rate.as_deref().map(parse_rate).transpose()?;
        let fresh = self.fresh_bitcoin().await?;
        let rate = match rate {
            Some(rate) => rate,
            None => fresh.rate(request.speed.unwrap_or_default()).await?,
        };
        self.review_bitcoin(
            &fresh,
            Payee {
                script: address.script_pubkey(),
                amount,
            },
            rate,
            None,
        )
    }

    /// Proposes a higher fee for an unconfirmed send, named by its transaction id.
    pub async fn propose_bump(&self, txid: &str, speed: Option<Speed>) -> Result<Proposal> {
        let fresh = self.fresh_bitcoin().await?;
        let is_named = |payment: &&BitcoinPayment| {
            payment
                .outgoing
                .versions()
                .any(|(version, _)| version.to_string() == txid.trim())
        };
        let payment = fresh
            .stored
            .payments
            .iter()
            .find(is_named)
            .ok_or(PayError::NotBumpable)?;
        let Purpose::Send(payee) = &payment.purpose else {
            return Err(PayError::NotBumpable.into());
        };
        let rate = fresh.rate(speed.unwrap_or(Speed::Fast)).await?;
        self.review_bitcoin(&fresh, payee.clone(), rate, Some(payment.id.clone()))
    }

    fn review_bitcoin(
        &self,
        fresh: &Fresh,
        payee: Payee,
        rate: FeeRate,
        replaces: Option<String>,
    ) -> Result<Proposal> {
        let outgoing = self.build_bitcoin(fresh, &payee, rate, replaces.as_deref())?;
        let (amount, fee) = (
            outgoing.paid_to(&payee.script).unwrap_or_default(),
            outgoing.fee,
        );
        let is_repeat = |payment: &BitcoinPayment| {
            let is_unconfirmed = matches!(
                payment.outgoing.fate(&fresh.stored.ledger),
                Fate::Absent
                    | Fate::Seen {
                        confirmations: 0,
                        ..
                    }
            );
            !payment.is_closed
                && is_unconfirmed
                && payment.outgoing.paid_to(&payee.script) == Some(amount)
        };
        let warnings = [
            (
                replaces.is_none() && fresh.stored.payments.iter().any(is_repeat),
                "The same payment was already sent, and is waiting to confirm. This would pay a second time: to hurry the first, bump it.",
            ),
            (
                replaces.is_some() && payee.amount.is_none(),
                "This payment was the whole balance, so the higher fee comes out of what the recipient gets.",
            ),
            (
                fee > amount / 10,
                "The fee is more than a tenth of the amount.",
            ),
        ];
        let to = Address::from_script(&payee.script, self.network.bitcoin_chain)
            .map(|to| to.to_string())
            .unwrap_or_default();
        let step = if replaces.is_some() {
            "Replace the payment with one that pays a higher fee".into()
        } else {
            format!("Send {} BTC", btc(amount))
        };
        let proposal = Proposal {
speeds: Vec::new(), routes: Vec::new(),
            id: String::new(),
            kind: PaymentKind::BitcoinSend,
            asset: BTC.into(),
            amount: btc(amount),
            to_self: self.account()?.scripts(&fresh.stored.ledger, 1).contains(&payee.script),
            to,
            via: Via::Own,
            memo: None,
            fees: vec![Fee { label: format!("Network fee, at {} sat/vB", format_rate(outgoing.rate())), asset: BTC.into(), amount: btc(fee) }],
            totals: vec![Total { from: Side::Public, asset: BTC.into(), amount: btc(amount + fee) }],
            steps: vec![step],
            disclosure: "Everything on Bitcoin is public: the coins that you spend, the recipient's address and the amount.".into(),
            warnings: warnings.into_iter().filter(|(applies, _)| *applies).map(|(_, warning)| warning.into()).collect(),
        };
        Ok(Proposal {
            id: self.remember(Proposed::Bitcoin(BitcoinPlan {
                payee,
                rate,
                amount,
                fee,
                replaces,
            })),
            ..proposal
        })
    }

    fn build_bitcoin(
        &self,
        fresh: &Fresh,
        payee: &Payee,
        rate: FeeRate,
        replaces: Option<&str>,
    ) -> Result<Outgoing> {
        let book = fresh.stored.book(self.account()?);
        let Some(id) = replaces else {
            return Ok(book.pay(payee, rate)?);
        };
        let is_waiting = |old: &&Outgoing| {
            matches!(
                old.fate(&fresh.stored.ledger),
                Fate::Absent
                    | Fate::Seen {
                        confirmations: 0,
                        ..
                    }
            )
        };
        let old = fresh
            .stored
            .payments
            .iter()
            .find(|payment| payment.id == id && !payment.is_closed)
            .map(|payment| &payment.outgoing);
        Ok(book.replace(
            old.filter(is_waiting).ok_or(PayError::NotBumpable)?,
            payee,
            rate,
        )?)
    }

    pub(crate) async fn execute_bitcoin(&self, id: &str, plan: BitcoinPlan) -> Result<Receipt> {
        let progress = |stage| {
            (self.observer)(Event::Progress(Progress {
                id: id.into(),
                step: 0,
                stage,
            }))
        };
        progress(Stage::Preparing);
        let mut fresh = self.fresh_bitcoin().await?;
        let outgoing =
            self.build_bitcoin(&fresh, &plan.payee, plan.rate, plan.replaces.as_deref())?;
        if outgoing.fee > plan.fee || outgoing.paid_to(&plan.payee.script) != Some(plan.amount) {
            return Err(PayError::Stale.into());
        }

        progress(Stage::Sending);
        let signatures = vec![outgoing.txid().to_string()];
        let id = plan.replaces.unwrap_or_else(|| id.into());
        let old = fresh
            .stored
            .payments
            .iter()
            .find(|payment| payment.id == id)
            .cloned();
        let payment = BitcoinPayment {
            id,
            purpose: Purpose::Send(plan.payee),
            outgoing,
            time: clock::now(),
            is_closed: false,
        };
        let (status, message) = match self.broadcast(&mut fresh, payment.clone()).await? {
            Ok(()) => (Status::Pending, "It is on its way, and should confirm within about an hour. Until then its fee can be bumped.".into()),
            Err(error @ BackendError { fault: Fault::Refused { .. }, .. }) => {
                let undone = old.map(|old| BitcoinPayment { outgoing: payment.outgoing.replaced_by(old.outgoing.clone()), ..old });
                self.save_payment(&mut fresh.stored, undone.unwrap_or(BitcoinPayment { is_closed: true, ..payment }))?;
                (Status::Failed, format!("Bitcoin refused it: {error}. This transaction moved nothing."))
            }
            Err(error) => (Status::Unknown, format!("It may not have been delivered: {error}. Do not send it again: the wallet does that at each sync.")),
        };
        drop(fresh);
        // The outcome stands whether or not this works.
        let _ = self.sync_bitcoin().await;
        (self.observer)(Event::Changed);
        Ok(Receipt {
            status,
            signatures,
            message: Some(message),
            code: None,
        })
    }
}

fn parse_rate(text: &str) -> Result<FeeRate, PayError> {
    let rate = parse_amount(text, 3)
        .ok()
        .filter(|rate| RATES.contains(rate));
    rate.map(|rate| FeeRate::from_sat_per_kwu(rate.div_ceil(4)))
        .ok_or(PayError::FeeRate)
}

/// In sat/vB, to the nearest tenth.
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
