//! What the window may ask for. `ui/src/api.ts` is the other side of this list.

use gloam_wallet::Session;
use gloam_wallet::view::*;
use tauri::ipc::Invoke;
use tauri::{AppHandle, State};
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
        sending,
        set_sending,
        test_route,
        feed_refusals,
        overview,
        history,
        refresh,
        dismiss_notices,
        faucet,
        programs,
        propose,
        execute,
        propose_bump,
        propose_cancel,
        swaps,
        quotes,
        propose_swap,
        open_swap,
        start_swap,
        cancel_swap,
        bump_swap,
        save_rescue,
        import_rescue,
        crate::trade::propose_trade,
        crate::trade::trade_setup,
        crate::trade::set_trade_setup,
        tunnel,
        node_call,
        watch_address,
        set_socks5,
        reveal_viewing_key,
        receipt,
        check_receipt,
        save_history,
        crate::personal::add_contact,
        crate::personal::remove_contact,
        crate::personal::set_label,
        crate::personal::open_explorer,
        crate::personal::read_link,
        crate::personal::make_link,
        crate::personal::propose_sweep,
        crate::closing::propose_closing_accounts,
        crate::closing::propose_unwrap,
        crate::personal::save_backup,
        crate::personal::restore_backup,
        crate::personal::set_screen_settings,
        crate::personal::touch,
        crate::personal::log_failure,
        crate::personal::save_log,
        crate::assistants::assistant_access,
        crate::assistants::enable_assistants,
        crate::assistants::grant_spending,
        crate::assistants::revoke_spending,
        quit,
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
async fn reveal_phrase(session: State<'_, Session>, password: Secret) -> Reply<Recovery> {
    Ok(session.reveal_recovery(password).await?)
}

#[tauri::command]
async fn find_accounts(
    session: State<'_, Session>,
    phrase: Secret,
    passphrase: Secret,
) -> Reply<AccountSearch> {
    Ok(session.find_accounts_with(&phrase, &passphrase).await?)
}

#[tauri::command]
async fn restore_wallet(
    session: State<'_, Session>,
    phrase: Secret,
    passphrase: Secret,
    path: String,
    password: Secret,
) -> Reply {
    Ok(session
        .restore_with(&phrase, &passphrase, &path, password)
        .await?)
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
async fn reset_password(
    session: State<'_, Session>,
    phrase: Secret,
    passphrase: Secret,
    password: Secret,
) -> Reply {
    Ok(session
        .reset_password_with(&phrase, &passphrase, password)
        .await?)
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
async fn sending(session: State<'_, Session>) -> Reply<Sending> {
    Ok(session.sending().await?)
}

#[tauri::command]
async fn set_sending(session: State<'_, Session>, settings: SendingSettings) -> Reply {
    Ok(session.set_sending(settings).await?)
}

#[tauri::command]
async fn test_route(
    session: State<'_, Session>,
    number: usize,
    route: RouteSettings,
) -> Reply<RouteTest> {
    Ok(session.wallet().await?.test_route(number, &route).await?)
}

#[tauri::command]
async fn feed_refusals(session: State<'_, Session>) -> Reply<Vec<String>> {
    Ok(session.wallet().await?.feed_refusals())
}

#[tauri::command]
async fn overview(session: State<'_, Session>) -> Reply<Overview> {
    Ok(session.wallet().await?.overview()?)
}

#[tauri::command]
async fn history(
    session: State<'_, Session>,
    page: usize,
    spam: Option<bool>,
) -> Reply<HistoryPage> {
    let wallet = session.wallet().await?;
    if spam == Some(false) {
        return Ok(wallet.history_page_without_spam(page)?);
    }
    Ok(wallet.history_page(page)?)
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
    let wallet = session.wallet().await?;
    let proposal = wallet.propose(&request).await?;
    let id = proposal.id.clone();
    tauri::async_runtime::spawn(async move { wallet.prove_ahead(&id).await });
    Ok(proposal)
}

#[tauri::command]
async fn programs(session: State<'_, Session>) -> Reply<Vec<ProgramStatus>> {
    Ok(gloam_wallet::deploy::programs(session.wallet().await?.network()).await?)
}

#[tauri::command]
async fn execute(session: State<'_, Session>, id: String) -> Reply<Receipt> {
    Ok(session.wallet().await?.execute(&id).await?)
}

#[tauri::command]
async fn propose_bump(
    session: State<'_, Session>,
    id: String,
    speed: Option<Speed>,
) -> Reply<Proposal> {
    Ok(session.wallet().await?.propose_bump(&id, speed).await?)
}

#[tauri::command]
async fn propose_cancel(
    session: State<'_, Session>,
    id: String,
    speed: Option<Speed>,
) -> Reply<Proposal> {
    Ok(session.wallet().await?.propose_cancel(&id, speed).await?)
}

#[tauri::command]
async fn swaps(session: State<'_, Session>) -> Reply<Vec<Swap>> {
    Ok(session.wallet().await?.swaps()?)
}

#[tauri::command]
async fn quotes(session: State<'_, Session>) -> Reply<Vec<Quote>> {
    Ok(session.wallet().await?.quotes().await?)
}

#[tauri::command]
async fn propose_swap(session: State<'_, Session>, request: SwapRequest) -> Reply<SwapProposal> {
    Ok(session.wallet().await?.propose_swap(&request).await?)
}

#[tauri::command]
async fn open_swap(session: State<'_, Session>, id: String) -> Reply<Swap> {
    Ok(session.wallet().await?.open_swap(&id).await?)
}

#[tauri::command]
async fn start_swap(session: State<'_, Session>, id: String) -> Reply {
    Ok(session.start_swap(&id).await?)
}

#[tauri::command]
async fn cancel_swap(session: State<'_, Session>, id: String) -> Reply {
    Ok(session.wallet().await?.cancel_swap(&id).await?)
}

#[tauri::command]
async fn bump_swap(session: State<'_, Session>, id: String) -> Reply {
    Ok(session.wallet().await?.bump_swap(&id).await?)
}

#[tauri::command]
async fn save_rescue(session: State<'_, Session>, id: String) -> Reply<String> {
    Ok(session.save_rescue(&id).await?)
}

#[tauri::command]
async fn import_rescue(session: State<'_, Session>, bytes: Vec<u8>) -> Reply<Swap> {
    Ok(session.wallet().await?.import_rescue(&bytes).await?)
}

#[tauri::command]
async fn tunnel(session: State<'_, Session>, action: TunnelAction) -> Reply<NodeReport> {
    Ok(session.node_tools().await?.tunnel(action).await?)
}

#[tauri::command]
async fn node_call(
    session: State<'_, Session>,
    method: String,
    params: String,
    wallet: bool,
) -> Reply<String> {
    Ok(format!(
        "{:#}",
        session
            .node_tools()
            .await?
            .call(&method, &params, wallet)
            .await?
    ))
}

#[tauri::command]
async fn watch_address(session: State<'_, Session>, address: String) -> Reply<Vec<CoinChange>> {
    Ok(session.watch_address(&address).await?)
}

#[tauri::command]
fn quit(app: AppHandle) {
    app.exit(0);
}

#[tauri::command]
async fn set_socks5(session: State<'_, Session>, proxy: Option<String>) -> Reply {
    Ok(session.set_socks5(proxy.as_deref()).await?)
}

#[tauri::command]
async fn reveal_viewing_key(session: State<'_, Session>, password: Secret) -> Reply<String> {
    Ok(session.reveal_viewing_key(password).await?)
}

#[tauri::command]
async fn receipt(session: State<'_, Session>, id: String) -> Reply<String> {
    Ok(session.wallet().await?.receipt(&id)?)
}

#[tauri::command]
async fn check_receipt(session: State<'_, Session>, receipt: String) -> Reply<CheckedReceipt> {
    Ok(session.check_receipt(&receipt).await?)
}

#[tauri::command]
async fn save_history(session: State<'_, Session>) -> Reply<String> {
    Ok(session.save_history().await?)
}
