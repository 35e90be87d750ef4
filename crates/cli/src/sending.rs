//! Commands for routes, lookup tables and the nonce account.

use clap::Subcommand;
use gloam_wallet::view::{Problem, RouteStatus, RouteTest};
use gloam_wallet::{Upkeep, Wallet};
use serde_json::json;

use crate::context::Context;
use crate::output::{Exit, Failure, Reply, say};
use crate::pay::confirm;

const NO_ROUTES: &str = "This network has no routes, so transactions go by RPC.";

#[derive(Subcommand)]
pub enum RouteCommand {
    /// Print the network's routes, in order of preference.
    List,
    /// Reach each route, without sending a transaction.
    Test,
}

#[derive(Subcommand)]
pub enum TableCommand {
    /// Create a table of these addresses, or else of those that the pool's transactions name.
    Create { addresses: Vec<String> },
    /// Add addresses to a table of this wallet's.
    Extend {
        table: String,
        addresses: Vec<String>,
    },
    /// Print a table's addresses.
    Show { table: String },
}

#[derive(Subcommand)]
pub enum NonceCommand {
    /// Close the nonce account and take its rent back. The next race opens it again.
    Close,
}

pub async fn route(context: &Context, command: RouteCommand) -> Result<Reply, Failure> {
    let wallet = context.unlock()?;
    let routes = wallet.routes();
    match command {
        _ if routes.is_empty() => Ok(Reply::new(json!({"routes": []}), NO_ROUTES)),
        RouteCommand::List => {
            let lines: Vec<_> = (1..)
                .zip(&routes)
                .map(|(number, route)| format!("{number}. {}", describe(route)))
                .collect();
            Ok(Reply::new(json!({ "routes": routes }), lines.join("\n")))
        }
        RouteCommand::Test => Ok(test(&wallet, &routes).await),
    }
}

pub async fn table(context: &Context, command: TableCommand) -> Result<Reply, Failure> {
    let wallet = context.unlock()?;
    let (table, addresses, closing) = match command {
        TableCommand::Create { addresses } => (
            None,
            addresses,
            "Created. To use it, add it to lookup_tables in the sending settings:",
        ),
        TableCommand::Extend { table, addresses } => (Some(table), addresses, "Extended:"),
        TableCommand::Show { table } => {
            let addresses = wallet.lookup_table(&table).await?;
            return Ok(Reply::new(
                json!({ "addresses": addresses }),
                addresses.join("\n"),
            ));
        }
    };
    carry_out(
        context,
        wallet.propose_table(table.as_deref(), &addresses).await?,
        closing,
    )
    .await
}

pub async fn nonce(context: &Context, NonceCommand::Close: NonceCommand) -> Result<Reply, Failure> {
    let wallet = context.unlock()?;
    carry_out(context, wallet.propose_closing_nonce().await?, "Closed:").await
}

async fn carry_out(context: &Context, upkeep: Upkeep<'_>, closing: &str) -> Result<Reply, Failure> {
    let proposal = upkeep.proposal.clone();
    say(&proposal.summary);
    for fee in &proposal.fees {
        say(format!("  {}: {} {}", fee.label, fee.amount, fee.asset));
    }
    confirm(context)?;
    upkeep.execute().await?;
    Ok(Reply::new(
        json!({"status": "confirmed", "address": proposal.address}),
        format!("{closing}\n{}", proposal.address),
    ))
}

async fn test(wallet: &Wallet, routes: &[RouteStatus]) -> Reply {
    let (mut results, mut lines, mut failure) = (Vec::new(), Vec::new(), None);
    for ((number, settings), route) in (1..).zip(&wallet.network().sending.routes).zip(routes) {
        match wallet
            .test_route(number, settings)
            .await
            .map_err(Problem::from)
        {
            Ok(test) => {
                lines.push(format!("{number}. {}", verdict(&test)));
                results.push(json!(test));
            }
            Err(problem) => {
                lines.push(format!("{number}. {}", problem.message));
                results.push(json!({"name": route.name, "error": problem}));
                failure.get_or_insert(problem);
            }
        }
    }
    let mut reply = Reply::new(json!({ "routes": results }), lines.join("\n"));
    if let Some(problem) = failure {
        (reply.json["error"], reply.exit) = (json!(problem), Exit::Failed);
    }
    reply
}

fn describe(route: &RouteStatus) -> String {
    let tip =
        (route.min_tip != "0").then(|| format!("It is tipped at least {} SOL.", route.min_tip));
    sentences([
        Some(format!("{} ({}).", route.name, route.mode)),
        tip,
        route.unused.clone(),
        route.warning.clone(),
    ])
}

fn verdict(test: &RouteTest) -> String {
    sentences([
        Some(format!(
            "{} answered in {} ms.",
            test.name, test.milliseconds
        )),
        (!test.key_checked)
            .then(|| "It looks at the API key only when it is sent a transaction.".into()),
        test.certificate
            .as_ref()
            .map(|pin| format!("Its certificate's pin is {pin}.")),
        test.warning.clone(),
    ])
}

fn sentences(sentences: [Option<String>; 4]) -> String {
    sentences
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join(" ")
}
