//! What the window may ask for. `ui/src/api.ts` is the other side of this list.

use gloam_wallet::Session;
use gloam_wallet::view::{
    AccountSearch, AppState, Endpoints, HistoryEntry, NetworkChoice, Overview, PaymentRequest,
    PhraseAnswer, Problem, Proposal, Receipt,
};
use tauri::State;
use tauri::ipc::Invoke;
use zeroize::Zeroizing;

type Reply<T = ()> = Result<T, Problem>;
type Secret = Zeroizing<String>;

pub fn handler() -> impl Fn(Invoke) -> bool {
    tauri::generate_handler![
        app_state,
        create_wallet,
        confirm_backup,
        reveal_phrase,
        find_accounts,
        restore_wallet,
        unlock,
        lock,
        change_password,
        reset_password,
        rebuild_store,
        choose_network,
        endpoints,
        set_endpoints,
        overview,
        history,
        refresh,
        dismiss_notices,
        faucet,
        propose,
        execute,
    ]
}

#[tauri::command]
async fn app_state(session: State<'_, Session>) -> Reply<AppState> {
    Ok(session.state().await?)
}

#[tauri::command]
async fn create_wallet(session: State<'_, Session>, password: Secret) -> Reply<Vec<&'static str>> {
    Ok(session.create(password).await?)
}

#[tauri::command]
async fn confirm_backup(session: State<'_, Session>, answers: Vec<PhraseAnswer>) -> Reply {
    Ok(session.confirm_backup(&answers).await?)
}

#[tauri::command]
async fn reveal_phrase(session: State<'_, Session>, password: Secret) -> Reply<Vec<&'static str>> {
    Ok(session.reveal_phrase(password).await?)
}

#[tauri::command]
async fn find_accounts(session: State<'_, Session>, phrase: Secret) -> Reply<AccountSearch> {
    Ok(session.find_accounts(&phrase).await?)
}

#[tauri::command]
async fn restore_wallet(
    session: State<'_, Session>,
    phrase: Secret,
    path: String,
    password: Secret,
) -> Reply {
    Ok(session.restore(&phrase, &path, password).await?)
}

#[tauri::command]
async fn unlock(session: State<'_, Session>, password: Secret) -> Reply {
    Ok(session.unlock(password).await?)
}

#[tauri::command]
async fn lock(session: State<'_, Session>) -> Reply {
    Ok(session.lock().await?)
}

#[tauri::command]
async fn change_password(session: State<'_, Session>, current: Secret, password: Secret) -> Reply {
    Ok(session.change_password(current, password).await?)
}

#[tauri::command]
async fn reset_password(session: State<'_, Session>, phrase: Secret, password: Secret) -> Reply {
    Ok(session.reset_password(&phrase, password).await?)
}

#[tauri::command]
async fn rebuild_store(session: State<'_, Session>, password: Secret) -> Reply {
    Ok(session.rebuild_store(password).await?)
}

#[tauri::command]
async fn choose_network(session: State<'_, Session>, network: NetworkChoice) -> Reply {
    Ok(session.choose_network(network).await?)
}

#[tauri::command]
async fn endpoints(session: State<'_, Session>) -> Reply<Endpoints> {
    Ok(session.endpoints().await?)
}

#[tauri::command]
async fn set_endpoints(session: State<'_, Session>, endpoints: Endpoints) -> Reply {
    Ok(session.set_endpoints(endpoints).await?)
}

#[tauri::command]
async fn overview(session: State<'_, Session>) -> Reply<Overview> {
    Ok(session.wallet().await?.overview()?)
}

#[tauri::command]
async fn history(session: State<'_, Session>) -> Reply<Vec<HistoryEntry>> {
    Ok(session.wallet().await?.history()?)
}

#[tauri::command]
async fn refresh(session: State<'_, Session>) -> Reply {
    Ok(session.refresh().await?)
}

#[tauri::command]
async fn dismiss_notices(session: State<'_, Session>) -> Reply {
    Ok(session.dismiss_notices().await?)
}

#[tauri::command]
async fn faucet(session: State<'_, Session>, asset: String) -> Reply {
    Ok(session.faucet(&asset).await?)
}

#[tauri::command]
async fn propose(session: State<'_, Session>, request: PaymentRequest) -> Reply<Proposal> {
    Ok(session.wallet().await?.propose(&request).await?)
}

#[tauri::command]
async fn execute(session: State<'_, Session>, id: String) -> Reply<Receipt> {
    Ok(session.wallet().await?.execute(&id).await?)
}
