//! Bitcoin Core as people run it.

use gloam_tests::{Fault, Proxy, Sandbox, User};

use crate::bitcoin::{BTC, with_btc};

#[tokio::test]
async fn a_full_mempool_is_not_listed_at_every_sync() {
    let sandbox = Sandbox::with_bitcoin().await;
    let mut user = with_btc(&sandbox, &["1"]).await;
    let node = Proxy::crowded_node(&sandbox, 100_000).await;
    user.use_node(&node);
    let wallet = user.open();
    for _ in 0..3 {
        wallet.sync_bitcoin().await.unwrap();
    }
    assert_eq!(node.calls("getrawmempool").len(), 1);
}

#[tokio::test]
async fn a_restore_on_a_pruned_node_finds_change_beyond_hundreds_of_emptied_addresses() {
    let sandbox = Sandbox::with_bitcoin().await;
    let user = User::new(&sandbox).await;
    // An address that was used and emptied leaves no trace on a pruned node, so the 250 before this
    // one look the same whether or not the test goes through them.
    let change = user.script_at(84, 1, 250);
    sandbox.pay_scripts(&[(change, BTC)]).await;
    sandbox.mine(1).await;

    let node = Proxy::pruned_node(&sandbox, 0).await;
    let mut restored = User::restore(&sandbox, &user.phrase).await;
    restored.use_node(&node);
    assert_eq!(restored.sats().await, BTC);
}

#[tokio::test]
async fn a_payment_goes_through_a_node_that_gives_no_fee_estimate() {
    let sandbox = Sandbox::with_bitcoin().await;
    let mut user = with_btc(&sandbox, &["1"]).await;
    let node = Proxy::node(&sandbox).await;
    node.on("estimatesmartfee", |_, _| {
        Fault::Refuse(-32603, "Fee estimation disabled".into())
    });
    user.use_node(&node);
    let to = user.bitcoin_address().await;
    user.ok(&format!("send 0.1 BTC --to {to}")).await;
    assert_eq!(sandbox.mempool().await.len(), 1);
}

#[tokio::test]
async fn a_call_that_the_node_forbids_is_not_blamed_on_the_password() {
    let sandbox = Sandbox::with_bitcoin().await;
    let node = Proxy::node(&sandbox).await;
    node.on(Proxy::ANY, |_, _| Fault::Http(403));
    let mut user = User::blank(sandbox.network_file());
    user.use_node(&node);
    let refusal = user.run("btc rpc getblockcount").await.stdout;
    assert!(refusal.contains("rpcwhitelist"), "{refusal}");
}

#[tokio::test]
async fn a_cookie_file_is_found_as_people_type_it_or_is_named() {
    let sandbox = Sandbox::with_bitcoin().await;
    let node = sandbox.network().bitcoin.unwrap();
    let url = node.rpc_url.unwrap();
    let cookie = node.cookie_file.unwrap();
    let folder = cookie.parent().unwrap().to_str().unwrap();
    let mut user = User::blank(sandbox.network_file());
    user.launcher = vec!["env".into(), format!("HOME={folder}")];
    let mut ask_with = async |typed: &str| {
        user.reach_bitcoin(&format!("rpc_url = {url:?}\ncookie_file = {typed:?}"));
        user.run("btc rpc getblockcount").await
    };

    for typed in ["~/.cookie", folder] {
        let output = ask_with(typed).await;
        assert_eq!(output.exit, 0, "{typed}: {}", output.stdout);
    }
    let missing = format!("{folder}/missing");
    let refusal = ask_with(&missing).await.stdout;
    assert!(refusal.contains(&missing), "{refusal}");
}
