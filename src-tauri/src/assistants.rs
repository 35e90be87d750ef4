//! The window's commands for assistants.

use gloam_wallet::Session;
use gloam_wallet::view::{AssistantAccess, GrantRequest, Problem};
use tauri::{AppHandle, Manager, State};
use zeroize::Zeroizing;

type Reply<T = ()> = Result<T, Problem>;

/// Starts answering `gloam mcp`.
pub fn serve(app: AppHandle) {
    tauri::async_runtime::spawn(async move { app.state::<Session>().serve_assistants().await });
}

#[tauri::command]
pub async fn assistant_access(session: State<'_, Session>) -> Reply<AssistantAccess> {
    Ok(session.wallet().await?.assistant_access()?)
}

#[tauri::command]
pub async fn enable_assistants(session: State<'_, Session>, enabled: bool) -> Reply {
    Ok(session.wallet().await?.enable_assistants(enabled)?)
}

#[tauri::command]
pub async fn grant_spending(
    session: State<'_, Session>,
    request: GrantRequest,
    password: Zeroizing<String>,
) -> Reply {
    Ok(session.grant_spending(&request, password).await?)
}

#[tauri::command]
pub async fn revoke_spending(session: State<'_, Session>) -> Reply {
    Ok(session.wallet().await?.revoke_spending()?)
}
