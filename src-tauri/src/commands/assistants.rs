//! What assistants may do.

use gloam_wallet::Session;
use gloam_wallet::view::{AssistantAccess, GrantRequest};
use tauri::State;

use super::types::{Reply, Secret};

#[tauri::command]
#[specta::specta]
pub async fn assistant_access(session: State<'_, Session>) -> Reply<AssistantAccess> {
    Ok(session.wallet().await?.assistant_access()?)
}

#[tauri::command]
#[specta::specta]
pub async fn enable_assistants(session: State<'_, Session>, enabled: bool) -> Reply {
    Ok(session.wallet().await?.enable_assistants(enabled)?)
}

#[tauri::command]
#[specta::specta]
pub async fn grant_spending(
    session: State<'_, Session>,
    request: GrantRequest,
    password: Secret,
) -> Reply {
    Ok(session.grant_spending(&request, password.0).await?)
}

#[tauri::command]
#[specta::specta]
pub async fn revoke_spending(session: State<'_, Session>) -> Reply {
    Ok(session.wallet().await?.revoke_spending()?)
}
