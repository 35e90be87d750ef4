//! The tools for a Bitcoin node.

use gloam_wallet::Session;
use gloam_wallet::view::{CoinChange, NodeReport, TunnelAction};
use tauri::State;

use super::types::Reply;

#[tauri::command]
#[specta::specta]
pub async fn tunnel(session: State<'_, Session>, action: TunnelAction) -> Reply<NodeReport> {
    Ok(session.node_tools().await?.tunnel(action).await?)
}

#[tauri::command]
#[specta::specta]
pub async fn node_call(
    session: State<'_, Session>,
    method: String,
    params: String,
    wallet: bool,
) -> Reply<String> {
    let node = session.node_tools().await?;
    let answer = node.call(&method, &params, wallet).await?;
    Ok(format!("{answer:#}"))
}

/// What has changed at a Bitcoin address since the last call for it.
#[tauri::command]
#[specta::specta]
pub async fn watch_address(session: State<'_, Session>, address: String) -> Reply<Vec<CoinChange>> {
    Ok(session.watch_address(&address).await?)
}
