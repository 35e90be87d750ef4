//! `gloam close-accounts` and `gloam unwrap`: taking SOL back out of token accounts.

use clap::Args;
use gloam_wallet::Wallet;
use gloam_wallet::view::ClosingProposal;
use serde_json::json;

use crate::context::Context;
use crate::output::{Failure, Reply, say, warnings};
use crate::pay;

#[derive(Args)]
pub struct ClosingArgs {
    /// Print the proposal, and close nothing.
    #[arg(long)]
    dry_run: bool,
}

pub async fn close_accounts(context: &Context, args: ClosingArgs) -> Result<Reply, Failure> {
    let wallet = context.unlock()?;
    let proposal = wallet.propose_closing_accounts().await?;
    carry_out(context, &wallet, proposal, args).await
}

pub async fn unwrap(context: &Context, args: ClosingArgs) -> Result<Reply, Failure> {
    let wallet = context.unlock()?;
    let proposal = wallet.propose_unwrap().await?;
    carry_out(context, &wallet, proposal, args).await
}

async fn carry_out(
    context: &Context,
    wallet: &Wallet,
    proposal: ClosingProposal,
    args: ClosingArgs,
) -> Result<Reply, Failure> {
    say(&proposal.summary);
    say(format!(
        "  Comes back, with rent: {} SOL",
        proposal.returned
    ));
    for fee in &proposal.fees {
        say(format!("  {}: {} {}", fee.label, fee.amount, fee.asset));
    }
    warnings(&proposal.warnings).for_each(say);
    if args.dry_run {
        let text = "This was a dry run, so nothing was closed.";
        return Ok(Reply::new(json!({ "proposal": proposal }), text));
    }
    pay::confirm(context)?;
    let mut reply = pay::outcome(wallet.execute(&proposal.id).await?);
    reply.json["accounts"] = json!(proposal.accounts);
    reply.json["returned"] = json!(proposal.returned);
    Ok(reply)
}
