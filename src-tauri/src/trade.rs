//! What the window may ask about trades.

use gloam_wallet::Session;
use gloam_wallet::view::{Problem, TradeProposal, TradeRequest, TradeSetup};
use tauri::State;
use zeroize::Zeroizing;

#[tauri::command]
pub async fn propose_trade(
    session: State<'_, Session>,
    request: TradeRequest,
) -> Result<TradeProposal, Problem> {
    Ok(session.wallet().await?.propose_trade(&request).await?)
}

#[tauri::command]
pub async fn trade_setup(session: State<'_, Session>) -> Result<TradeSetup, Problem> {
    Ok(session.wallet().await?.trade_setup()?)
}

#[tauri::command]
pub async fn set_trade_setup(
    session: State<'_, Session>,
    url: String,
    key: Zeroizing<String>,
) -> Result<TradeSetup, Problem> {
    Ok(session.wallet().await?.set_trade_setup(&url, &key)?)
}
