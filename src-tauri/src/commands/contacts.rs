//! The address book.

use gloam_wallet::Session;
use gloam_wallet::view::Contact;
use tauri::State;

use super::types::Reply;

/// Adds a contact, and replies with a warning if its address looks like another.
#[tauri::command]
#[specta::specta]
pub async fn add_contact(session: State<'_, Session>, contact: Contact) -> Reply<Option<String>> {
    let wallet = session.wallet().await?;
    let (_, warning) = wallet.add_contact(&contact.name, &contact.address)?;
    Ok(warning)
}

#[tauri::command]
#[specta::specta]
pub async fn remove_contact(session: State<'_, Session>, name: String) -> Reply {
    Ok(session.wallet().await?.remove_contact(&name)?)
}
