//! `gloam btc`: bumping or cancelling a send, and the tools for a node of the user's own.

use std::time::Duration;

use gloam_wallet::NodeTools;
use gloam_wallet::view::{CoinChange, CoinState, TunnelAction, TunnelState};
use serde_json::json;

use crate::args::{BtcCommand, Tunnel};
use crate::context::Context;
use crate::output::{self, Failure, Reply, say};
use crate::pay;

pub async fn run(context: &Context, command: BtcCommand) -> Result<Reply, Failure> {
    let tools =
        async || Ok::<_, Failure>(NodeTools::new(&context.network()?, context.home.dir()).await?);
    match command {
        BtcCommand::Bump { txid, speed } => {
            let wallet = context.unlock()?;
            pay::review_and_execute(
                context,
                &wallet,
                wallet.propose_bump(&txid, speed.map(Into::into)).await?,
            )
            .await
        }
        BtcCommand::Cancel { txid, speed } => {
            let wallet = context.unlock()?;
            let proposal = wallet.propose_cancel(&txid, speed.map(Into::into)).await?;
            pay::review_and_execute(context, &wallet, proposal).await
        }
        BtcCommand::Tunnel { action } => tunnel(&tools().await?, action).await,
        BtcCommand::Rpc {
            wallet,
            method,
            params,
        } => {
            let result = tools()
                .await?
                .call(&method, &params.unwrap_or_default(), wallet)
                .await?;
            let lines: Vec<_> = format!("{result:#}")
                .lines()
                .map(gloam_wallet::export::printable)
                .collect();
            Ok(Reply::new(result, lines.join("\n")))
        }
        BtcCommand::Watch { address, interval } => {
            watch(&tools().await?, &address, interval, context.options.json).await
        }
    }
}

async fn tunnel(tools: &NodeTools<'_>, action: Tunnel) -> Result<Reply, Failure> {
    let action = match action {
        Tunnel::Up => TunnelAction::Up,
        Tunnel::Down => TunnelAction::Down,
        Tunnel::Status => TunnelAction::Status,
        Tunnel::Restart => TunnelAction::Restart,
    };
    let report = tools.tunnel(action).await?;
    let mut reply = Reply::new(
        json!(report),
        gloam_wallet::export::printable(&report.summary),
    );
    if action == TunnelAction::Status && report.node.is_none() {
        let code = if report.tunnel == TunnelState::Down {
            "tunnel_down"
        } else {
            "node_down"
        };
        reply.fail(code, &report.summary);
    }
    Ok(reply)
}

/// Runs until it is stopped. With `--json`, each change is a document on a line of its own.
async fn watch(
    tools: &NodeTools<'_>,
    address: &str,
    seconds: u64,
    as_json: bool,
) -> Result<Reply, Failure> {
    let mut watch = tools.watch(address)?;
    let mut trouble = None;
    loop {
        let changes = watch.changes().await.map_err(|error| error.to_string());
        if changes.as_ref().err() != trouble.as_ref() {
            trouble = changes.as_ref().err().cloned();
            say(trouble.as_deref().unwrap_or("The back end answers again."));
        }
        for change in changes.unwrap_or_default() {
            if !output::print(&Reply::new(json!(change), describe(&change)), as_json) {
                return Err(Failure::closed());
            }
        }
        tokio::time::sleep(Duration::from_secs(seconds)).await;
    }
}

fn describe(change: &CoinChange) -> String {
    let depth = match change.confirmations {
        0 => "in the mempool".into(),
        1 => "1 confirmation".into(),
        count => format!("{count} confirmations"),
    };
    let state = match change.state {
        CoinState::Mempool | CoinState::Confirmed => depth,
        CoinState::Spent => format!(
            "spent by {}, {depth}",
            change.spent_by.as_deref().unwrap_or("an unread block")
        ),
        CoinState::Dropped => "dropped".into(),
    };
    format!("{}  {} BTC  {state}", change.output, change.amount)
}
