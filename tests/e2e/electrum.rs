//! Electrum servers as people run them.

use gloam_tests::daemons::Daemon;
use gloam_tests::proxy::script_hash;
use gloam_tests::swappers::Swappers;
use gloam_tests::{Fault, Proxy, Sandbox, User, eventually};
use gloam_wallet::view::SwapState;

use crate::bitcoin::BTC;

#[tokio::test]
async fn a_waiting_swap_asks_for_no_history_until_something_changes() {
    let sandbox = Sandbox::with_txindex().await;
    let mut pair = Swappers::agreed(&sandbox).await;
    let electrum = Daemon::electrumx(&sandbox).await;
    let server = Proxy::electrum(&electrum).await;
    pair.sol_seller.use_electrum(&[&server.url]);
    let wallet = pair.sol_seller.open();
    let histories = || server.calls("blockchain.scripthash.get_history").len();

    wallet.drive_swaps().await.unwrap();
    let at_first = histories();
    for _ in 0..3 {
        wallet.drive_swaps().await.unwrap();
    }
    assert_eq!(histories(), at_first, "histories were fetched again");

    pair.btc_seller.expect("locking_btc").await;
    sandbox.mine(3).await;
    eventually("the lock is noticed", async || {
        wallet.drive_swaps().await.unwrap();
        wallet.swaps().unwrap()[0].state == SwapState::ClaimingSol
    })
    .await;
}

#[tokio::test]
async fn one_script_that_the_server_refuses_hides_no_other_coins() {
    let sandbox = Sandbox::with_txindex().await;
    let mut user = User::new(&sandbox).await;
    let busy = user.script_at(84, 0, 0);
    let refused = script_hash(&busy);
    sandbox.pay_scripts(&[(busy, BTC)]).await;
    sandbox
        .pay_scripts(&[(user.script_at(84, 0, 1), BTC / 4)])
        .await;
    let electrum = Daemon::electrumx(&sandbox).await;
    let server = Proxy::electrum(&electrum).await;
    server.on(Proxy::ANY, move |params, _| {
        if params[0] == refused {
            return Fault::refuse("history too large");
        }
        Fault::None
    });
    user.use_electrum(&[&server.url]);
    assert_eq!(user.sats().await, BTC / 4);
}

#[tokio::test]
async fn a_self_signed_certificate_is_taken_by_its_pin_alone() {
    let sandbox = Sandbox::with_txindex().await;
    let mut user = User::new(&sandbox).await;
    let address = user.bitcoin_address().await;
    sandbox.fund(&address, "1", "BTC").await;
    let (electrum, pin) = Daemon::electrumx_over_tls(&sandbox).await;
    let url = format!("ssl://127.0.0.1:{}", electrum.port);

    user.use_electrum(&[&format!("{url}?pin={pin}")]);
    assert_eq!(user.sats().await, BTC);

    let send = format!("send 0.1 BTC --to {address}");
    for untrusted in [format!("{url}?pin={}", "0".repeat(64)), url] {
        user.use_electrum(&[&untrusted]);
        let refusal = user.refused(&send, 1, "bitcoin_offline").await;
        assert!(refusal.contains("certificate"), "{refusal}");
    }
}

/// romanz/electrs did so up to 0.11.0.
#[tokio::test]
async fn a_lock_is_proved_by_a_server_that_says_tx_id_for_tx_hash() {
    let sandbox = Sandbox::with_txindex().await;
    let mut sol_seller = Swappers::btc_locked(&sandbox).await.sol_seller;
    let electrum = Daemon::electrumx(&sandbox).await;
    let server = Proxy::electrum(&electrum).await;
    server.on("blockchain.transaction.id_from_pos", |_, _| {
        Fault::edit(|result| {
            let fields = result.as_object_mut();
            if let Some(txid) = fields.and_then(|fields| fields.remove("tx_hash")) {
                result["tx_id"] = txid;
            }
        })
    });
    sol_seller.use_electrum(&[&server.url]);
    sol_seller.reach("claiming_sol").await;
}
