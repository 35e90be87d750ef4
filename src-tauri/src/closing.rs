//! Commands for closing token accounts. `ui/src/settings/TokenAccounts.tsx` is the other side of these.

use gloam_wallet::Session;
use gloam_wallet::view::{ClosingProposal, Problem};
use tauri::State;

type Reply = Result<ClosingProposal, Problem>;

#[tauri::command]
pub async fn propose_closing_accounts(session: State<'_, Session>) -> Reply {
    Ok(session.wallet().await?.propose_closing_accounts().await?)
}

#[tauri::command]
pub async fn propose_unwrap(session: State<'_, Session>) -> Reply {
    Ok(session.wallet().await?.propose_unwrap().await?)
}
