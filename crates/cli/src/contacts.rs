//! The address book.

use clap::Subcommand;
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

pub fn run(context: &Context, command: ContactCommand) -> Result<Reply, Failure> {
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
    let text = if contacts.is_empty() {
        "The address book is empty.".into()
    } else {
        table(["Name", "Address"], contacts.into_iter().map(row))
    };
    Ok(Reply::new(json, text))
}
