//! Balances, the history and its receipts.

use std::io;

use gloam_wallet::Session;
use gloam_wallet::view::{CheckedReceipt, HistoryPage, Overview, Problem};
use tauri::State;

use super::types::Reply;

#[tauri::command]
#[specta::specta]
pub async fn overview(session: State<'_, Session>) -> Reply<Overview> {
    Ok(session.wallet().await?.overview()?)
}

#[tauri::command]
#[specta::specta]
pub async fn refresh(session: State<'_, Session>) -> Reply {
    Ok(session.refresh().await?)
}

#[tauri::command]
#[specta::specta]
pub async fn dismiss_notices(session: State<'_, Session>) -> Reply {
    Ok(session.dismiss_notices().await?)
}

/// One page of the history. Only a `spam` of `false` leaves out the entries that are folded away.
#[tauri::command]
#[specta::specta]
pub async fn history(
    session: State<'_, Session>,
    page: usize,
    spam: Option<bool>,
) -> Reply<HistoryPage> {
    let wallet = session.wallet().await?;
    if spam == Some(false) {
        return Ok(wallet.history_page_without_spam(page)?);
    }
    Ok(wallet.history_page(page)?)
}

#[tauri::command]
#[specta::specta]
pub async fn set_label(session: State<'_, Session>, id: String, text: String) -> Reply {
    Ok(session.wallet().await?.set_label(&id, &text).map(drop)?)
}

/// Opens a history entry's explorer page in the browser. The window can name no URL of its own.
#[tauri::command]
#[specta::specta]
pub async fn open_explorer(session: State<'_, Session>, id: String) -> Reply {
    let history = session.wallet().await?.history()?;
    let entry = history.into_iter().find(|entry| entry.id == id);
    let Some(url) = entry.and_then(|entry| entry.explorer_url) else {
        return Err(no_browser(io::ErrorKind::NotFound.into()));
    };
    open::that_detached(url).map_err(no_browser)
}

fn no_browser(cause: io::Error) -> Problem {
    Problem {
        code: "no_browser".into(),
        message: "The browser could not be opened. Copy the link instead.".into(),
        detail: Some(cause.to_string()),
    }
}

#[tauri::command]
#[specta::specta]
pub async fn receipt(session: State<'_, Session>, id: String) -> Reply<String> {
    Ok(session.wallet().await?.receipt(&id)?)
}

#[tauri::command]
#[specta::specta]
pub async fn check_receipt(session: State<'_, Session>, receipt: String) -> Reply<CheckedReceipt> {
    Ok(session.check_receipt(&receipt).await?)
}
