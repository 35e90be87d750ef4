//! `gloam token`: what the chain says of a mint.

use clap::Args;
use gloam_wallet::TokenQuery;
use gloam_wallet::view::{Balance, Launch, LaunchStatus, Token, TokenMetadata};
use serde_json::json;

use crate::context::Context;
use crate::output::{self, Failure, Reply, say};

#[derive(Args)]
pub struct TokenArgs {
    /// A mint, or a known symbol.
    mint: String,
    /// Print it again at each change, until stopped.
    #[arg(long)]
    watch: bool,
}

/// Runs `gloam token`. With `--watch` and `--json`, each change is a document on a line of its own.
pub async fn run(context: &Context, args: TokenArgs) -> Result<Reply, Failure> {
    let mut query = TokenQuery::new(context.network()?, &args.mint).await?;
    if query.is_unsure() {
        say(
            "No endpoint would search LaunchLab, so a curve that is not quoted in SOL would be missed.",
        );
    }
    let mut shown = query.read().await?;
    if !args.watch {
        return Ok(reply(&shown));
    }
    let mut refusals = Vec::new();
    while output::print(&reply(&shown), context.options.json) {
        let mut is_offline = false;
        shown = loop {
            query.changed().await;
            if refusals.is_empty() {
                refusals = query.feed_refusals();
                refusals.iter().for_each(say);
            }
            match query.read().await {
                Ok(token) if token != shown || is_offline => break token,
                Err(error) if !is_offline => {
                    is_offline = true;
                    say(format!("{error} Still trying."));
                }
                _ => {}
            }
        };
    }
    Err(Failure::closed())
}

fn reply(token: &Token) -> Reply {
    let mut rows = vec![("Mint", token.mint.clone())];
    if token.asset != token.mint {
        rows.push(("Known as", token.asset.clone()));
    }
    rows.extend(token.metadata.as_ref().map(|own| ("Name", name(own))));
    rows.push(("Decimals", token.decimals.to_string()));
    rows.extend(token.launch.iter().flat_map(launch));
    let lines = rows
        .iter()
        .map(|(label, text)| format!("{label:11}{text}\n"));
    Reply::new(json!(token), lines.collect::<String>())
}

/// What a row of balances says after its amounts.
pub fn remarks(balance: &Balance) -> String {
    let remarks = [
        (balance.frozen != "0").then(|| format!("{} frozen by its issuer", balance.frozen)),
        balance.raw.then(|| "in raw units".into()),
        balance
            .metadata
            .as_ref()
            .map(name)
            .filter(|it| !it.is_empty()),
    ];
    Vec::from_iter(remarks.into_iter().flatten()).join("; ")
}

/// What a token calls itself, in words that cannot be taken for the wallet's own.
fn name(metadata: &TokenMetadata) -> String {
    let claims = [&metadata.name, &metadata.symbol].into_iter().flatten();
    let claims: Vec<_> = claims.map(|claim| format!("{claim:?}")).collect();
    match &metadata.resembles {
        Some(asset) => format!("not {asset}, though its name looks like it"),
        None if claims.is_empty() => String::new(),
        None => format!("calls itself {}", claims.join(", ")),
    }
}

fn launch(launch: &Launch) -> Vec<(&'static str, String)> {
    let Launch {
        quote_asset,
        raised,
        target,
        raised_percent,
        ..
    } = launch;
    let status = match launch.status {
        LaunchStatus::Funding => "funding",
        LaunchStatus::AwaitingMigration => "funded, awaiting migration",
        LaunchStatus::Migrated => "migrated, so it now trades elsewhere",
    };
    let mut rows = vec![("LaunchLab", status.into())];
    let price = launch.price.as_ref();
    rows.extend(price.map(|price| ("Price", format!("{price} {quote_asset}, before fees"))));
    let progress = format!("{raised} of {target} {quote_asset} ({raised_percent}%)");
    rows.push(("Raised", progress));
    rows
}
