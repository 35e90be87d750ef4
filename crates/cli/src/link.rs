//! Paying and making payment links.

use clap::Args;
use gloam_wallet::view::{PaymentLink, PaymentRequest};
use serde_json::json;

use crate::context::Context;
use crate::output::{Failure, Reply, say};
use crate::pay;

#[derive(Args)]
pub struct PayArgs {
    /// A solana:, bitcoin: or gloam: link.
    link: String,
    /// For a link that names no amount.
    #[arg(long, value_name = "AMOUNT|max", allow_negative_numbers = true)]
    amount: Option<String>,
    /// Print the proposal, and pay nothing.
    #[arg(long)]
    dry_run: bool,
}

#[derive(Args)]
pub struct RequestArgs {
    /// `any` leaves it to the payer.
    #[arg(value_name = "AMOUNT|any", allow_negative_numbers = true)]
    amount: String,
    /// SOL, BTC, a known symbol or the mint of a token that the wallet has seen.
    asset: String,
    /// Ask for a shielded payment, which only Gloam can make.
    #[arg(long)]
    shielded: bool,
    /// Who is asking, for the payer's wallet to show.
    #[arg(long, value_name = "TEXT")]
    label: Option<String>,
    /// What it is for, for the payer's wallet to show.
    #[arg(long, value_name = "TEXT")]
    message: Option<String>,
    /// A memo for the payment to carry.
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    memo: Option<String>,
}

pub async fn pay(context: &Context, args: PayArgs) -> Result<Reply, Failure> {
    let wallet = context.unlock()?;
    let asked = wallet.read_link(&args.link)?;
    for text in [&asked.label, &asked.message].into_iter().flatten() {
        say(format!("The link says, unchecked: {text:?}"));
    }
    let missing = || Failure::usage("The link names no amount. Give one with --amount.");
    let request = PaymentRequest {
        asset: asked.asset.unwrap_or("SOL".into()),
        amount: args.amount.or(asked.amount).ok_or_else(missing)?,
        to: Some(args.link),
        ..Default::default()
    };
    pay::propose_and_execute(context, &wallet, &request, args.dry_run).await
}

pub fn request(context: &Context, args: RequestArgs) -> Result<Reply, Failure> {
    let wallet = context.unlock()?;
    let own = wallet.addresses()?;
    let address = match (args.shielded, args.asset.trim().eq_ignore_ascii_case("BTC")) {
        (true, _) => own.shielded,
        (false, _) if wallet.is_watch_only() => return Err(gloam_wallet::Error::WatchOnly.into()),
        (false, true) => own.bitcoin,
        (false, false) => own.solana,
    };
    let link = wallet.make_link(&PaymentLink {
        address,
        asset: Some(args.asset),
        amount: Some(args.amount).filter(|amount| !amount.eq_ignore_ascii_case("any")),
        memo: args.memo,
        label: args.label,
        message: args.message,
    })?;
    Ok(Reply::new(json!({ "link": link }), link))
}
