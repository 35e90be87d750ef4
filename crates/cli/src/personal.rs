//! What the user keeps beside the funds: contacts, labels, and their backup.

use std::fs::File;
use std::path::PathBuf;

use clap::{Args, Subcommand};
use gloam_wallet::files::{self, FileError};
use gloam_wallet::view::Contact;
use serde_json::json;

use crate::context::Context;
use crate::output::{Failure, Reply, say, table};

#[derive(Subcommand)]
pub enum ContactCommand {
    /// Print the address book.
    List,
    /// Add a shielded, Solana or Bitcoin address. Its name can then be given to --to.
    Add { name: String, address: String },
    /// Remove a contact.
    Remove { name: String },
}

#[derive(Args)]
pub struct LabelArgs {
    /// The entry's id or signature, as `history --csv` or `--json` shows it.
    id: String,
    /// Up to 100 characters. Without it, the label is taken off.
    #[arg(allow_hyphen_values = true)]
    text: Option<String>,
}

#[derive(Subcommand)]
pub enum BackupCommand {
    /// Write a backup to a new file. The recovery phrase opens it.
    Export { file: PathBuf },
    /// Add what a backup has and this wallet lacks.
    Import { file: PathBuf },
}

pub fn contact(context: &Context, command: ContactCommand) -> Result<Reply, Failure> {
    let wallet = context.unlock()?;
    let warning = match command {
        ContactCommand::List => None,
        ContactCommand::Add { name, address } => wallet.add_contact(&name, &address)?.1,
        ContactCommand::Remove { name } => wallet.remove_contact(&name).map(|()| None)?,
    };
    warning.iter().for_each(say);
    let contacts = wallet.contacts()?;
    let json = json!({ "contacts": contacts, "warnings": warning.as_slice() });
    let row = |Contact { name, address }| [name, address];
    let text = match contacts.is_empty() {
        true => "The address book is empty.".into(),
        false => table(["Name", "Address"], contacts.into_iter().map(row)),
    };
    Ok(Reply::new(json, text))
}

pub async fn label(context: &Context, args: LabelArgs) -> Result<Reply, Failure> {
    let wallet = context.unlock()?;
    let text = args.text.unwrap_or_default();
    let entry = match wallet.set_label(&args.id, &text) {
        // A balance can show a payment that the history has not read yet.
        Err(_)
            if crate::report::try_sync_history(&wallet, false)
                .await
                .is_ok() =>
        {
            wallet.set_label(&args.id, &text)?
        }
        labelled => labelled?,
    };
    let text = match entry.label {
        Some(_) => "The label is saved.",
        None => "The entry has no label.",
    };
    Ok(Reply::new(json!(entry), text))
}

pub async fn backup(context: &Context, command: BackupCommand) -> Result<Reply, Failure> {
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
