//! Trading tokens through Jupiter.

use clap::{Args, Subcommand};
use gloam_wallet::Wallet;
use gloam_wallet::view::{Hop, RoundTrip, Scan, ScanRequest, ScanTip, TradeProposal, TradeRequest};
use serde_json::json;

use crate::context::{Context, notices};
use crate::options::Speed;
use crate::output::{Failure, Reply, say, table};
use crate::pay::{confirm, reply, review};

#[derive(Args)]
#[command(subcommand_negates_reqs = true)]
pub struct TradeArgs {
    #[command(subcommand)]
    command: Option<TradeCommand>,
    /// What you give.
    #[arg(
        required = true,
        value_name = "AMOUNT|max",
        allow_negative_numbers = true
    )]
    amount: Option<String>,
    /// SOL, a known symbol such as USDC, or a mint.
    #[arg(required = true)]
    asset: Option<String>,
    /// The asset that you get.
    #[arg(long = "for", required = true, value_name = "ASSET")]
    get: Option<String>,
    /// How far below the quote the trade may end. The default is 0.5.
    #[arg(long, value_name = "PERCENT", allow_negative_numbers = true)]
    slippage: Option<String>,
    /// Refuse a trade that could bring less. With --yes, nothing else checks the price.
    #[arg(long, value_name = "AMOUNT", allow_negative_numbers = true)]
    at_least: Option<String>,
    /// How much to pay for a quick confirmation.
    #[arg(long)]
    speed: Option<Speed>,
    /// Print the proposal, and trade nothing.
    #[arg(long)]
    dry_run: bool,
}

#[derive(Subcommand)]
enum TradeCommand {
    /// Quote round trips over a range of sizes, and report those that make a profit.
    Scan(ScanArgs),
}

#[derive(Args)]
struct ScanArgs {
    /// The asset that a trip starts and ends in. Sizes and profits are in it.
    asset: String,
    /// The asset that it passes through.
    #[arg(long, value_name = "ASSET")]
    through: String,
    /// The smallest size.
    #[arg(long, value_name = "AMOUNT", allow_negative_numbers = true)]
    from: String,
    /// The largest size.
    #[arg(long, value_name = "AMOUNT", allow_negative_numbers = true)]
    to: String,
    /// How many sizes to try, up to 30.
    #[arg(long, value_name = "COUNT", default_value_t = 5)]
    steps: u32,
    /// What the profit must be above, after fees, rent and the tip.
    #[arg(
        long,
        value_name = "AMOUNT",
        default_value = "0",
        allow_negative_numbers = true
    )]
    min_profit: String,
    /// A fixed tip.
    #[arg(long, value_name = "SOL", allow_negative_numbers = true)]
    tip: Option<String>,
    /// Tip this share of the gain instead.
    #[arg(
        long,
        value_name = "PERCENT",
        conflicts_with = "tip",
        allow_negative_numbers = true
    )]
    tip_share: Option<String>,
    /// How much to pay for a quick confirmation.
    #[arg(long)]
    speed: Option<Speed>,
    /// Make the most profitable trip that the wallet can afford.
    #[arg(long)]
    execute: bool,
}

pub async fn run(context: &Context, args: TradeArgs) -> Result<Reply, Failure> {
    if let Some(TradeCommand::Scan(scan_args)) = args.command {
        // Clap's own rule for this would refuse `trade --json scan` too.
        let texts = [args.amount, args.get, args.slippage, args.at_least];
        if args.dry_run || args.speed.is_some() || texts.iter().any(Option::is_some) {
            return Err(Failure::usage(
                "A scan takes only its own options, after the word scan.",
            ));
        }
        return scan(context, &context.unlock()?, scan_args).await;
    }
    let wallet = context.unlock()?;
    let request = TradeRequest {
        amount: args.amount.unwrap_or_default(),
        asset: args.asset.unwrap_or_default(),
        get: args.get.unwrap_or_default(),
        slippage: args.slippage,
        at_least: args.at_least,
        speed: args.speed.map(Into::into),
    };
    let proposal = wallet.propose_trade(&request).await;
    notices(&wallet)?;
    let proposal = proposal?;
    show(&proposal);
    if args.dry_run {
        return Ok(Reply::new(
            json!({ "proposal": proposal }),
            "This was a dry run, so nothing was traded.",
        ));
    }
    execute(context, &wallet, &proposal).await
}

async fn scan(context: &Context, wallet: &Wallet, args: ScanArgs) -> Result<Reply, Failure> {
    let tip = args
        .tip
        .map(ScanTip::Fixed)
        .or(args.tip_share.map(ScanTip::Share));
    let request = ScanRequest {
        asset: args.asset,
        through: args.through,
        sizes: [args.from, args.to],
        steps: args.steps,
        min_profit: args.min_profit,
        tip: tip.unwrap_or(ScanTip::Usual),
        speed: args.speed.map(Into::into),
    };
    say("Getting two quotes for each size. Jupiter's rate limit can hold this up for a minute.");
    let scan = wallet.scan_round_trips(&request).await?;
    scan.warnings.iter().for_each(say);
    let report = report(&scan);
    if !args.execute || scan.best.is_empty() {
        return Ok(Reply::new(json!({ "scan": scan }), report));
    }
    report.lines().for_each(say);

    let mut sizes = scan.best.iter().peekable();
    let proposal = loop {
        let size = sizes.next().expect("the last size ends the loop");
        match wallet.propose_round_trip(&request, size).await {
            Err(error) if error.code() == "insufficient_funds" && sizes.peek().is_some() => {}
            proposal => break proposal,
        }
    };
    notices(wallet)?;
    let proposal = proposal?;
    show(&proposal);
    let mut reply = execute(context, wallet, &proposal).await?;
    reply.json["scan"] = json!(scan);
    Ok(reply)
}

fn report(scan: &Scan) -> String {
    let row = |trip: &RoundTrip| {
        let mark = if trip.profitable { "yes" } else { "no" };
        let [fee, tip, rent] =
            [&trip.network_fee, &trip.tip, &trip.rent].map(|sol| format!("{sol} SOL"));
        let [size, returned, profit] =
            [&trip.size, &trip.returned, &trip.profit].map(String::clone);
        [size, returned, fee, tip, rent, profit, mark.into()]
    };
    let header = ["Size", "Returned", "Fee", "Tip", "Rent", "Profit", "Enough"];
    let mut lines = vec![table(header, scan.trips.iter().map(row))];
    if !scan.unrouted.is_empty() {
        lines.push(format!("No route for {}.", scan.unrouted.join(", ")));
    }
    lines.push(match scan.best.first() {
        Some(size) => format!("The best size is {size} {}.", scan.asset),
        None => "No size makes more than the minimum profit.".into(),
    });
    lines.join("\n")
}

fn show(proposal: &TradeProposal) {
    let TradeProposal { quoted, least, .. } = proposal;
    let hop = |Hop {
                   venue,
                   from,
                   to,
                   percent,
               }: &Hop| format!("  Route: {from} to {to} on {venue} ({percent}%)");
    let impact = proposal.price_impact.as_ref();
    let terms = [
        format!("  For about: {} {}", quoted.amount, quoted.asset),
        format!("  At least: {} {}", least.amount, least.asset),
        format!("  Slippage: {}%", proposal.slippage),
        format!(
            "  Price impact: {}",
            impact.map_or("not given".into(), |impact| format!("{impact}%"))
        ),
    ];
    // The terms stand in place of a payment's recipient.
    let mut lines = review(&proposal.payment);
    lines.splice(
        1..2,
        terms.into_iter().chain(proposal.route.iter().map(hop)),
    );
    lines.iter().for_each(say);
}

async fn execute(
    context: &Context,
    wallet: &Wallet,
    proposal: &TradeProposal,
) -> Result<Reply, Failure> {
    confirm(context)?;
    let result = wallet.execute(&proposal.payment.id).await?;
    // Only the chain knows what came back, and the history has it once a sync has got that far.
    let entry = wallet
        .history()
        .unwrap_or_default()
        .into_iter()
        .find(|entry| {
            entry.id != proposal.payment.id
                && entry
                    .signature
                    .as_ref()
                    .is_some_and(|signature| result.signatures.contains(signature))
        });
    let got = entry.and_then(|entry| entry.got);
    let mut reply = reply(result, &proposal.payment);
    if let Some(got) = &got {
        reply.text = format!("You got {} {}. {}", got.amount, got.asset, reply.text);
    }
    reply.json["got"] = json!(got);
    reply.json["least"] = json!(proposal.least);
    Ok(reply)
}
