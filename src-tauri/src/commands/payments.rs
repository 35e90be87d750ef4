//! Payment links, proposals, and their execution.

use gloam_wallet::input::read_text;
use gloam_wallet::view::{
    ClosingProposal, PaymentLink, PaymentRequest, PaymentResult, Proposal, Speed, SweepProposal,
};
use gloam_wallet::{Error, Session};
use tauri::State;
use zeroize::Zeroizing;

use super::types::Reply;

#[tauri::command]
#[specta::specta]
pub async fn read_link(session: State<'_, Session>, link: String) -> Reply<PaymentLink> {
    Ok(session.wallet().await?.read_link(&link)?)
}

#[tauri::command]
#[specta::specta]
pub async fn make_link(session: State<'_, Session>, wanted: PaymentLink) -> Reply<String> {
    Ok(session.wallet().await?.make_link(&wanted)?)
}

#[tauri::command]
#[specta::specta]
pub async fn propose(session: State<'_, Session>, request: PaymentRequest) -> Reply<Proposal> {
    let wallet = session.wallet().await?;
    let proposal = wallet.propose(&request).await?;
    let id = proposal.id.clone();
    tauri::async_runtime::spawn(async move { wallet.prove_ahead(&id).await });
    Ok(proposal)
}

#[tauri::command]
#[specta::specta]
pub async fn propose_bump(
    session: State<'_, Session>,
    id: String,
    speed: Option<Speed>,
) -> Reply<Proposal> {
    Ok(session.wallet().await?.propose_bump(&id, speed).await?)
}

#[tauri::command]
#[specta::specta]
pub async fn propose_cancel(
    session: State<'_, Session>,
    id: String,
    speed: Option<Speed>,
) -> Reply<Proposal> {
    Ok(session.wallet().await?.propose_cancel(&id, speed).await?)
}

/// Proposes to move in all that another key holds. `key` is what was typed, or the bytes of a file.
#[tauri::command]
#[specta::specta]
pub async fn propose_sweep(session: State<'_, Session>, key: Vec<u8>) -> Reply<SweepProposal> {
    let bytes = Zeroizing::new(key);
    let key = read_text("The key", bytes.as_slice()).map_err(Error::from)?;
    Ok(session.wallet().await?.propose_sweep(&key).await?)
}

#[tauri::command]
#[specta::specta]
pub async fn propose_closing_accounts(session: State<'_, Session>) -> Reply<ClosingProposal> {
    Ok(session.wallet().await?.propose_closing_accounts().await?)
}

#[tauri::command]
#[specta::specta]
pub async fn propose_unwrap(session: State<'_, Session>) -> Reply<ClosingProposal> {
    Ok(session.wallet().await?.propose_unwrap().await?)
}

#[tauri::command]
#[specta::specta]
pub async fn execute(session: State<'_, Session>, id: String) -> Reply<PaymentResult> {
    Ok(session.wallet().await?.execute(&id).await?)
}
