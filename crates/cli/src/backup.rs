//! Saving and restoring what the phrase alone cannot bring back.

use std::fs::File;
use std::path::PathBuf;

use clap::Subcommand;
use gloam_wallet::files::{self, FileError};
use serde_json::json;

use crate::context::Context;
use crate::output::{Failure, Reply, say};

#[derive(Subcommand)]
pub enum BackupCommand {
    /// Write a backup to a new file. The recovery phrase opens it.
    Export { file: PathBuf },
    /// Add what a backup has and this wallet lacks.
    Import { file: PathBuf },
}

pub async fn run(context: &Context, command: BackupCommand) -> Result<Reply, Failure> {
    match command {
        BackupCommand::Export { file } => {
            let wallet = context.unlock()?;
            files::create(&file, wallet.backup()?.as_bytes())?;
            let file = file.display().to_string();
            let text = format!(
                "The backup is in {file}. The recovery phrase opens it. Of open swaps, it has only those on the network {}.",
                wallet.network().name
            );
            Ok(Reply::new(json!({ "file": file }), text))
        }
        BackupCommand::Import { file } => {
            let name = file.display().to_string();
            let file = File::open(file).map_err(|source| FileError::Input { name, source })?;
            let restored = context.unlock()?.restore_backup(file).await?;
            restored.warnings.iter().for_each(say);
            let endpoints = if restored.endpoints {
                "restored"
            } else {
                "unchanged"
            };
            let text = format!(
                "Contacts added: {}. Labels added: {}. Swaps taken up: {}. Endpoints: {endpoints}.",
                restored.contacts, restored.labels, restored.swaps
            );
            Ok(Reply::new(json!(restored), text))
        }
    }
}
