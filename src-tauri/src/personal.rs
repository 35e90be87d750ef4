//! Commands for contacts, labels, links, sweeps, backups and the screen's settings.
//! `ui/src/personal/api.ts` is the other side of these.

use std::sync::Arc;

use gloam_wallet::view::*;
use gloam_wallet::{AutoLock, Log, Session};
use tauri::State;
use zeroize::Zeroizing;

type Reply<T = ()> = Result<T, Problem>;

/// Replies with a warning, if the address looks like another.
#[tauri::command]
pub async fn add_contact(session: State<'_, Session>, contact: Contact) -> Reply<Option<String>> {
    Ok(session
        .wallet()
        .await?
        .add_contact(&contact.name, &contact.address)?
        .1)
}

#[tauri::command]
pub async fn remove_contact(session: State<'_, Session>, name: String) -> Reply {
    Ok(session.wallet().await?.remove_contact(&name)?)
}

#[tauri::command]
pub async fn set_label(session: State<'_, Session>, id: String, text: String) -> Reply {
    Ok(session.wallet().await?.set_label(&id, &text).map(drop)?)
}

/// The window names an entry, and never a URL.
#[tauri::command]
pub async fn open_explorer(session: State<'_, Session>, id: String) -> Reply {
    let history = session.wallet().await?.history()?;
    let url = history.into_iter().find(|entry| entry.id == id);
    let url = url.and_then(|entry| entry.explorer_url);
    let opened = url
        .ok_or(std::io::ErrorKind::NotFound.into())
        .and_then(open::that_detached);
    opened.map_err(|error| Problem {
        code: "no_browser".into(),
        message: "The browser could not be opened. Copy the link instead.".into(),
        detail: Some(error.to_string()),
    })
}

#[tauri::command]
pub async fn read_link(session: State<'_, Session>, link: String) -> Reply<PaymentLink> {
    Ok(session.wallet().await?.read_link(&link)?)
}

#[tauri::command]
pub async fn make_link(session: State<'_, Session>, wanted: PaymentLink) -> Reply<String> {
    Ok(session.wallet().await?.make_link(&wanted)?)
}

/// `key` is what was typed, or the bytes of a file.
#[tauri::command]
pub async fn propose_sweep(
    session: State<'_, Session>,
    key: Zeroizing<Vec<u8>>,
) -> Reply<SweepProposal> {
    let key =
        gloam_wallet::input::read_text("The key", &key[..]).map_err(gloam_wallet::Error::from)?;
    Ok(session.wallet().await?.propose_sweep(&key).await?)
}

#[tauri::command]
pub async fn save_backup(session: State<'_, Session>) -> Reply<String> {
    Ok(session.save_backup().await?)
}

#[tauri::command]
pub async fn restore_backup(session: State<'_, Session>, bytes: Vec<u8>) -> Reply<RestoredBackup> {
    Ok(session.restore_backup(&bytes).await?)
}

#[tauri::command]
pub async fn set_screen_settings(session: State<'_, Session>, settings: ScreenSettings) -> Reply {
    Ok(session.wallet().await?.set_screen_settings(&settings)?)
}

#[tauri::command]
pub fn touch(auto_lock: State<'_, AutoLock>) {
    auto_lock.touch();
}

#[tauri::command]
pub async fn log_failure(log: State<'_, Arc<Log>>, code: String) -> Reply {
    log.failed(&code);
    Ok(())
}

#[tauri::command]
pub async fn save_log(session: State<'_, Session>) -> Reply<String> {
    Ok(session.save_log()?)
}
