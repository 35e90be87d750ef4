//! Swaps between BTC and SOL.

use gloam_wallet::Session;
use gloam_wallet::view::{Quote, Swap, SwapProposal, SwapRequest};
use tauri::State;

use super::types::Reply;

#[tauri::command]
#[specta::specta]
pub async fn swaps(session: State<'_, Session>) -> Reply<Vec<Swap>> {
    Ok(session.wallet().await?.swaps()?)
}

#[tauri::command]
#[specta::specta]
pub async fn quotes(session: State<'_, Session>) -> Reply<Vec<Quote>> {
    Ok(session.wallet().await?.quotes().await?)
}

#[tauri::command]
#[specta::specta]
pub async fn propose_swap(
    session: State<'_, Session>,
    request: SwapRequest,
) -> Reply<SwapProposal> {
    Ok(session.wallet().await?.propose_swap(&request).await?)
}

#[tauri::command]
#[specta::specta]
pub async fn open_swap(session: State<'_, Session>, id: String) -> Reply<Swap> {
    Ok(session.wallet().await?.open_swap(&id).await?)
}

#[tauri::command]
#[specta::specta]
pub async fn start_swap(session: State<'_, Session>, id: String) -> Reply {
    Ok(session.start_swap(&id).await?)
}

#[tauri::command]
#[specta::specta]
pub async fn cancel_swap(session: State<'_, Session>, id: String) -> Reply {
    Ok(session.wallet().await?.cancel_swap(&id).await?)
}

#[tauri::command]
#[specta::specta]
pub async fn bump_swap(session: State<'_, Session>, id: String) -> Reply {
    Ok(session.wallet().await?.bump_swap(&id).await?)
}

/// Saves a swap's rescue file, and replies with its path.
#[tauri::command]
#[specta::specta]
pub async fn save_rescue(session: State<'_, Session>, id: String) -> Reply<String> {
    Ok(session.save_rescue(&id).await?)
}

#[tauri::command]
#[specta::specta]
pub async fn import_rescue(session: State<'_, Session>, bytes: Vec<u8>) -> Reply<Swap> {
    Ok(session.wallet().await?.import_rescue(&bytes).await?)
}
