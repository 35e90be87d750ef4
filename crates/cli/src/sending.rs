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
    /// Reach each route and any gRPC feed, without sending a transaction.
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
    let mut reply = match command {
        _ if routes.is_empty() => Reply::new(json!({"routes": []}), NO_ROUTES),
        RouteCommand::List => {
            let lines: Vec<_> = (1..)
                .zip(&routes)
                .map(|(number, route)| format!("{number}. {}", describe(route)))
                .collect();
            Reply::new(json!({ "routes": routes }), lines.join("\n"))
        }
        RouteCommand::Test => test(&wallet, &routes).await,
    };
    if matches!(command, RouteCommand::Test) {
        add_grpc_test(&wallet, &mut reply).await;
    }
    Ok(reply)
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
    let mut results = Vec::new();
    let mut lines = Vec::new();
    let mut failure = None;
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
        reply.json["error"] = json!(problem);
        reply.exit = Exit::Failed;
    }
    reply
}

async fn add_grpc_test(wallet: &Wallet, reply: &mut Reply) {
    let (line, result) = match wallet.test_grpc().await.map_err(Problem::from) {
        Ok(None) => return,
        Ok(Some(test)) => (verdict(&test), json!(test)),
        Err(problem) => {
            if reply.json["error"].is_null() {
                reply.fail(&problem.code, &problem.message);
            }
            (problem.message.clone(), json!({ "error": problem }))
        }
    };
    reply.text = format!("{}\n{line}", reply.text);
    reply.json["grpc"] = result;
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
