//! The network in use, and how it is reached.

use gloam_wallet::Session;
use gloam_wallet::view::{
    Endpoints, NetworkChoice, ProgramStatus, RouteSettings, RouteTest, Sending, SendingSettings,
};
use tauri::State;

use super::types::Reply;

#[tauri::command]
#[specta::specta]
pub async fn choose_network(session: State<'_, Session>, network: NetworkChoice) -> Reply {
    Ok(session.choose_network(network).await?)
}

#[tauri::command]
#[specta::specta]
pub async fn endpoints(session: State<'_, Session>) -> Reply<Endpoints> {
    Ok(session.endpoints().await?)
}

#[tauri::command]
#[specta::specta]
pub async fn set_endpoints(session: State<'_, Session>, endpoints: Endpoints) -> Reply {
    Ok(session.set_endpoints(endpoints).await?)
}

#[tauri::command]
#[specta::specta]
pub async fn set_socks5(session: State<'_, Session>, proxy: Option<String>) -> Reply {
    Ok(session.set_socks5(proxy.as_deref()).await?)
}

#[tauri::command]
#[specta::specta]
pub async fn sending(session: State<'_, Session>) -> Reply<Sending> {
    Ok(session.sending().await?)
}

#[tauri::command]
#[specta::specta]
pub async fn set_sending(session: State<'_, Session>, settings: SendingSettings) -> Reply {
    Ok(session.set_sending(settings).await?)
}

#[tauri::command]
#[specta::specta]
pub async fn test_route(
    session: State<'_, Session>,
    number: usize,
    route: RouteSettings,
) -> Reply<RouteTest> {
    Ok(session.wallet().await?.test_route(number, &route).await?)
}

#[tauri::command]
#[specta::specta]
pub async fn feed_refusals(session: State<'_, Session>) -> Reply<Vec<String>> {
    Ok(session.wallet().await?.feed_refusals())
}

#[tauri::command]
#[specta::specta]
pub async fn programs(session: State<'_, Session>) -> Reply<Vec<ProgramStatus>> {
    Ok(gloam_wallet::deploy::programs(session.wallet().await?.network()).await?)
}

#[tauri::command]
#[specta::specta]
pub async fn faucet(session: State<'_, Session>, asset: String) -> Reply {
    Ok(session.faucet(&asset).await?)
}
