//! Commands that pay: propose, review, execute.

use std::io::{IsTerminal, stdin};

use gloam_wallet::Wallet;
use gloam_wallet::view::{
    self, Action, PaymentKind, PaymentRequest, PaymentResult, Proposal, SpeedPrice, Status,
};
use serde_json::json;

use crate::context::{Context, notices};
use crate::options::{Delivery, Payment, Via};
use crate::output::{Exit, Failure, Reply, say, word};

pub async fn pay(
    context: &Context,
    action: Action,
    payment: Payment,
    delivery: Delivery,
    memo: Option<String>,
) -> Result<Reply, Failure> {
    let wallet = context.unlock()?;
    let Payment {
        amount,
        asset,
        speed,
        fee_rate,
        dry_run,
    } = payment;
    let contact = wallet.contact(delivery.to.as_deref().unwrap_or_default())?;
    let request = PaymentRequest {
        action,
        asset,
        amount,
        to: contact.map(|contact| contact.address).or(delivery.to),
        memo,
        allow_off_curve: delivery.allow_off_curve,
        via: delivery.via.map(|via| {
            if via == Via::Own {
                view::Via::Own
            } else {
                view::Via::Relayer
            }
        }),
        speed: speed.map(Into::into),
        fee_rate,
    };
    propose_and_execute(context, &wallet, &request, dry_run).await
}

pub async fn propose_and_execute(
    context: &Context,
    wallet: &Wallet,
    request: &PaymentRequest,
    dry_run: bool,
) -> Result<Reply, Failure> {
    let proposal = wallet.propose(request).await;
    notices(wallet)?;
    let proposal = proposal?;
    if dry_run {
        review(&proposal).iter().for_each(say);
        return Ok(Reply::new(
            json!({ "proposal": proposal }),
            "This was a dry run, so this payment was not sent.",
        ));
    }
    review_and_execute(context, wallet, proposal).await
}

pub async fn review_and_execute(
    context: &Context,
    wallet: &Wallet,
    proposal: Proposal,
) -> Result<Reply, Failure> {
    review(&proposal).iter().for_each(say);
    wallet.prove_ahead(&proposal.id).await;
    confirm(context)?;
    let result = wallet.execute(&proposal.id).await?;
    // The outcome matters more than a notice that cannot be read.
    let _ = notices(wallet);
    Ok(reply(result, &proposal))
}

pub fn review(proposal: &Proposal) -> Vec<String> {
    let verb = match proposal.kind {
        PaymentKind::Deposit => "Deposit",
        PaymentKind::Withdraw => "Withdraw",
        PaymentKind::ShieldedSend => "Send privately",
        PaymentKind::PublicSend | PaymentKind::BitcoinSend => "Send publicly",
        PaymentKind::Trade => "Trade",
    };
    let own = if proposal.to_self {
        " (this wallet)"
    } else {
        ""
    };
    let mut lines = vec![
        format!("{verb}: {} {}", proposal.amount, proposal.asset),
        format!("  To: {}{own}", proposal.to),
    ];
    lines.extend(proposal.memo.iter().map(|memo| format!("  Memo: {memo}")));
    if proposal.steps.len() > 1 {
        lines.extend(
            (1..)
                .zip(&proposal.steps)
                .map(|(number, step)| format!("  Step {number}: {step}")),
        );
    }
    lines.extend(
        proposal
            .fees
            .iter()
            .map(|fee| format!("  {}: {} {}", fee.label, fee.amount, fee.asset)),
    );
    if !proposal.speeds.is_empty() {
        let price = |price: &SpeedPrice| {
            format!(
                "{} {} SOL{}",
                word(price.speed),
                price.amount,
                if price.chosen { " (chosen)" } else { "" }
            )
        };
        let prices: Vec<_> = proposal.speeds.iter().map(price).collect();
        lines.push(format!("  Speeds: {}", prices.join(", ")));
    }
    lines.extend(
        proposal
            .routes
            .iter()
            .map(|route| format!("  Sent by: {route}")),
    );
    lines.extend(proposal.totals.iter().map(|total| {
        format!(
            "  At most, from the {} balance: {} {}",
            word(total.from),
            total.amount,
            total.asset
        )
    }));
    lines.push(format!("  {}", proposal.disclosure));
    lines.extend(crate::output::warnings(&proposal.warnings));
    lines
}

pub fn confirm(context: &Context) -> Result<(), Failure> {
    if context.options.yes {
        return Ok(());
    }
    if !stdin().is_terminal() {
        return Err(Failure::usage(
            "There is no terminal to confirm on, so nothing was sent. Add --yes to go ahead without being asked.",
        ));
    }
    say("Go ahead? [y/N]");
    let answer = stdin()
        .lines()
        .next()
        .and_then(Result::ok)
        .unwrap_or_default();
    let is_yes = matches!(answer.trim().to_lowercase().as_str(), "y" | "yes");
    if !is_yes {
        return Err(Failure::new("cancelled", "Nothing was sent.", Exit::Failed));
    }
    Ok(())
}

pub fn reply(result: PaymentResult, proposal: &Proposal) -> Reply {
    let mut reply = outcome(result);
    reply.json["amount"] = json!(proposal.amount);
    reply.json["asset"] = json!(proposal.asset);
    reply
}

pub fn outcome(result: PaymentResult) -> Reply {
    let mut json = json!(result);
    let exit = match result.status {
        Status::Confirmed | Status::Pending => Exit::Done,
        Status::Unknown => Exit::Unknown,
        Status::Failed | Status::Expired => {
            json["error"] = json!({ "code": result.code.clone().unwrap_or(word(result.status)), "message": result.message });
            Exit::Failed
        }
    };
    let headline = result.message.unwrap_or_else(|| "Confirmed.".into());
    let lines: Vec<_> = [headline].into_iter().chain(result.signatures).collect();
    Reply {
        json,
        text: lines.join("\n"),
        exit,
    }
}
