//! Creating, restoring, unlocking and locking the wallet.

use gloam_wallet::Session;
use gloam_wallet::view::{AccountSearch, AppState, PhraseAnswer, Recovery};
use tauri::State;

use super::types::{Reply, Secret};

#[tauri::command]
#[specta::specta]
pub async fn app_state(session: State<'_, Session>) -> Reply<AppState> {
    Ok(session.state().await?)
}

/// Creates a wallet, and replies with the words of its recovery phrase.
#[tauri::command]
#[specta::specta]
pub async fn create_wallet(
    session: State<'_, Session>,
    password: Secret,
) -> Reply<Vec<&'static str>> {
    Ok(session.create(password.0).await?)
}

#[tauri::command]
#[specta::specta]
pub async fn confirm_backup(session: State<'_, Session>, answers: Vec<PhraseAnswer>) -> Reply {
    Ok(session.confirm_backup(&answers).await?)
}

#[tauri::command]
#[specta::specta]
pub async fn reveal_phrase(session: State<'_, Session>, password: Secret) -> Reply<Recovery> {
    Ok(session.reveal_recovery(password.0).await?)
}

#[tauri::command]
#[specta::specta]
pub async fn reveal_viewing_key(session: State<'_, Session>, password: Secret) -> Reply<String> {
    Ok(session.reveal_viewing_key(password.0).await?)
}

#[tauri::command]
#[specta::specta]
pub async fn find_accounts(
    session: State<'_, Session>,
    phrase: Secret,
    passphrase: Secret,
) -> Reply<AccountSearch> {
    Ok(session.find_accounts_with(&phrase.0, &passphrase.0).await?)
}

/// Restores a wallet from its phrase, or watches one by a viewing key given as `phrase`.
#[tauri::command]
#[specta::specta]
pub async fn restore_wallet(
    session: State<'_, Session>,
    phrase: Secret,
    passphrase: Secret,
    path: String,
    password: Secret,
) -> Reply {
    Ok(session
        .restore_with(&phrase.0, &passphrase.0, &path, password.0)
        .await?)
}

#[tauri::command]
#[specta::specta]
pub async fn unlock(session: State<'_, Session>, password: Secret) -> Reply {
    Ok(session.unlock(password.0).await?)
}

#[tauri::command]
#[specta::specta]
pub async fn lock(session: State<'_, Session>) -> Reply {
    Ok(session.lock().await?)
}

#[tauri::command]
#[specta::specta]
pub async fn change_password(
    session: State<'_, Session>,
    current: Secret,
    password: Secret,
) -> Reply {
    Ok(session.change_password(current.0, password.0).await?)
}

#[tauri::command]
#[specta::specta]
pub async fn reset_password(
    session: State<'_, Session>,
    phrase: Secret,
    passphrase: Secret,
    password: Secret,
) -> Reply {
    Ok(session
        .reset_password_with(&phrase.0, &passphrase.0, password.0)
        .await?)
}

#[tauri::command]
#[specta::specta]
pub async fn rebuild_store(session: State<'_, Session>, password: Secret) -> Reply {
    Ok(session.rebuild_store(password.0).await?)
}
