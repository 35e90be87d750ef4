//! The files that the user takes away: the history, a backup and the log.

use gloam_wallet::Session;
use gloam_wallet::view::RestoredBackup;
use tauri::State;

use super::types::Reply;

/// Saves the history as CSV, and replies with the path of the file.
#[tauri::command]
#[specta::specta]
pub async fn save_history(session: State<'_, Session>) -> Reply<String> {
    Ok(session.save_history().await?)
}

/// Saves an encrypted backup, and replies with the path of the file.
#[tauri::command]
#[specta::specta]
pub async fn save_backup(session: State<'_, Session>) -> Reply<String> {
    Ok(session.save_backup().await?)
}

#[tauri::command]
#[specta::specta]
pub async fn restore_backup(session: State<'_, Session>, bytes: Vec<u8>) -> Reply<RestoredBackup> {
    Ok(session.restore_backup(&bytes).await?)
}

/// Saves a copy of the log, and replies with the path of the file.
#[tauri::command]
#[specta::specta]
pub async fn save_log(session: State<'_, Session>) -> Reply<String> {
    Ok(session.save_log()?)
}
