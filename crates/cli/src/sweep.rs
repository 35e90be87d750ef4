//! `gloam sweep`: moving funds in from another Solana key.

use std::path::PathBuf;

use clap::Args;
use gloam_wallet::files::FileError;
use gloam_wallet::input::read_text_file;
use gloam_wallet::view::SweepProposal;
use serde_json::json;

use crate::context::{Context, read_secret};
use crate::output::{Failure, Reply, say};
use crate::pay;

#[derive(Args)]
pub struct SweepArgs {
    /// A solana-keygen file, or one that holds a base58 key. The default is standard input.
    #[arg(long, value_name = "FILE")]
    key_file: Option<PathBuf>,
    /// Print the proposal, and move nothing.
    #[arg(long)]
    dry_run: bool,
}

pub async fn run(context: &Context, args: SweepArgs) -> Result<Reply, Failure> {
    let key = match &args.key_file {
        // The key itself may have been given in place of its file's name.
        Some(file) => read_text_file(file).map_err(|error| match error {
            FileError::Input { source, .. } | FileError::Io { source, .. } => FileError::Input {
                name: "The key's file".into(),
                source,
            },
        })?,
        None => read_secret("Private key (it is not shown): ")?,
    };
    let wallet = context.unlock()?;
    let proposal = wallet.propose_sweep(&key).await?;
    drop(key);
    review(&proposal);
    if args.dry_run {
        let text = "This was a dry run, so nothing was moved.";
        return Ok(Reply::new(json!({ "proposal": proposal }), text));
    }
    pay::confirm(context)?;
    let mut reply = pay::outcome(wallet.execute(&proposal.id).await?);
    reply.json["amounts"] = json!(proposal.amounts);
    Ok(reply)
}

fn review(proposal: &SweepProposal) {
    say(format!("Move in from: {}", proposal.from));
    say(format!("  To: {} (this wallet)", proposal.to));
    for moved in &proposal.amounts {
        say(format!("  Arrives: {} {}", moved.amount, moved.asset));
    }
    for fee in &proposal.fees {
        say(format!(
            "  {}, from that address: {} {}",
            fee.label, fee.amount, fee.asset
        ));
    }
    say(format!("  {}", proposal.disclosure));
    crate::output::warnings(&proposal.warnings).for_each(say);
}
