//! Trades of one token for another.

use gloam_wallet::Session;
use gloam_wallet::view::{TradeProposal, TradeRequest, TradeSetup};
use tauri::State;

use super::types::{Reply, Secret};

#[tauri::command]
#[specta::specta]
pub async fn propose_trade(
    session: State<'_, Session>,
    request: TradeRequest,
) -> Reply<TradeProposal> {
    Ok(session.wallet().await?.propose_trade(&request).await?)
}

#[tauri::command]
#[specta::specta]
pub async fn trade_setup(session: State<'_, Session>) -> Reply<TradeSetup> {
    Ok(session.wallet().await?.trade_setup()?)
}

#[tauri::command]
#[specta::specta]
pub async fn set_trade_setup(
    session: State<'_, Session>,
    url: String,
    key: Secret,
) -> Reply<TradeSetup> {
    Ok(session.wallet().await?.set_trade_setup(&url, &key.0)?)
}
