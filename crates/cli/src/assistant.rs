//! `gloam assistant`: what assistants may do, and a wallet for them to reach without the app.

use std::sync::Arc;

use clap::Subcommand;
use gloam_wallet::Wallet;
use gloam_wallet::assistant::configuration;
use gloam_wallet::assistant::socket::Listener;
use gloam_wallet::view::{GrantRequest, LimitRequest, SpendingLimit};
use serde_json::json;

use crate::context::Context;
use crate::output::{Failure, Reply, say, table};

#[derive(Subcommand)]
pub enum Command {
    /// Let assistants spend an asset on this network. Other assets keep their limits.
    Grant {
        /// SOL, a known symbol such as USDC, or a mint.
        asset: String,
        /// The most for one payment, fees included.
        #[arg(long, value_name = "AMOUNT", allow_negative_numbers = true)]
        per_payment: String,
        /// The most in any 24 hours, fees included.
        #[arg(long, value_name = "AMOUNT", allow_negative_numbers = true)]
        per_day: String,
        /// Allow only this recipient, for every asset. Repeat it for more. It replaces the list.
        #[arg(long, value_name = "ADDRESS")]
        to: Vec<String>,
        /// Drop the list of recipients.
        #[arg(long, conflicts_with = "to")]
        to_anyone: bool,
    },
    /// Print this network's limits, and what is left of them.
    Show,
    /// Make assistants read-only again, on every network.
    Revoke,
    /// Print the configuration for an MCP client. It holds no password.
    Config,
    /// Answer `gloam mcp` in place of the app, until stopped.
    Serve,
}

pub async fn run(context: &Context, command: Command) -> Result<Reply, Failure> {
    match command {
        Command::Grant {
            asset,
            per_payment,
            per_day,
            to,
            to_anyone,
        } => {
            let limit = LimitRequest {
                asset,
                per_payment,
                per_day,
            };
            let recipients = (to_anyone || !to.is_empty()).then_some(to);
            grant(&context.unlock()?, limit, recipients).await
        }
        Command::Show => {
            let wallet = context.unlock()?;
            // Limits belong to a chain, and a network's name may since have moved to another.
            if let Err(error) = wallet.rpc().await {
                say(format!(
                    "{error} This is for the chain that it last led to."
                ));
            }
            show(&wallet)
        }
        Command::Revoke => {
            context.unlock()?.revoke_spending()?;
            let text = "Assistants can now only read, on every network.";
            Ok(Reply::new(json!({ "revoked": true }), text))
        }
        Command::Config => {
            let text = configuration(context.home.dir());
            Ok(Reply::new(
                serde_json::from_str(&text).unwrap_or_default(),
                text,
            ))
        }
        Command::Serve => {
            let wallet = Arc::new(context.unlock()?);
            let listener = Listener::bind(context.home.dir())?;
            let network = &wallet.network().name;
            say(format!(
                "Answering assistants on {network}. Stop this to lock the wallet."
            ));
            match listener.serve(|| async { Ok(wallet.clone()) }).await {}
        }
    }
}

/// Sets an assistant's limit. With no `recipients`, the list of them stays as it is.
async fn grant(
    wallet: &Wallet,
    limit: LimitRequest,
    recipients: Option<Vec<String>>,
) -> Result<Reply, Failure> {
    wallet.rpc().await?;
    let access = wallet.assistant_access()?;
    let name = wallet.asset_name(&limit.asset)?;
    let others = access.limits.into_iter().filter(|old| old.asset != name);
    let others = others.map(|old| LimitRequest {
        asset: old.asset,
        per_payment: old.per_payment,
        per_day: old.per_day,
    });
    let request = GrantRequest {
        limits: others.chain([limit]).collect(),
        recipients: recipients.unwrap_or(access.recipients),
    };
    wallet.grant_spending(&request).await?;
    if request.limits.len() == 1 && name != "SOL" {
        say(
            "Until SOL is granted too, only payments that a relayer submits can be made: all others pay fees in SOL.",
        );
    }
    show(wallet)
}

fn show(wallet: &Wallet) -> Result<Reply, Failure> {
    let access = wallet.assistant_access()?;
    let network = &wallet.network().name;
    let row = |limit: &SpendingLimit| {
        [
            &limit.asset,
            &limit.per_payment,
            &limit.per_day,
            &limit.left,
        ]
        .map(String::clone)
    };
    let header = ["Asset", "Per payment", "Per day", "Left"];
    let limits = table(header, access.limits.iter().map(row));
    let text = match (access.limits.is_empty(), access.recipients.is_empty()) {
        (true, _) => "Assistants can only read on this network.".into(),
        (false, true) => format!("{limits}\nAnyone can be paid."),
        (false, false) => format!(
            "{limits}\nOnly this wallet and these can be paid:\n{}",
            access.recipients.join("\n")
        ),
    };
    let json =
        json!({ "network": network, "limits": access.limits, "recipients": access.recipients });
    Ok(Reply::new(json, text))
}
