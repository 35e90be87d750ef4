//! The window itself: its settings, its use and its end.

use std::sync::Arc;

use gloam_wallet::view::ScreenSettings;
use gloam_wallet::{AutoLock, Log, Session};
use tauri::{AppHandle, State};

use super::types::Reply;

#[tauri::command]
#[specta::specta]
pub async fn set_screen_settings(session: State<'_, Session>, settings: ScreenSettings) -> Reply {
    Ok(session.wallet().await?.set_screen_settings(&settings)?)
}

/// Tells the auto-lock that the window is in use.
#[tauri::command]
#[specta::specta]
pub fn touch(auto_lock: State<'_, AutoLock>) {
    auto_lock.touch();
}

/// Logs the code of an error that the window has shown.
#[tauri::command]
#[specta::specta]
pub async fn log_failure(log: State<'_, Arc<Log>>, code: String) -> Reply {
    log.failed(&code);
    Ok(())
}

#[tauri::command]
#[specta::specta]
pub fn quit(app: AppHandle) {
    app.exit(0);
}
