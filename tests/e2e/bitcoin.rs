//! The Bitcoin wallet on a real node.

use gloam_tests::user::units;
use gloam_tests::{Proxy, Sandbox, User, free_port};
use serde_json::json;

pub const BTC: u64 = 100_000_000;

pub async fn with_btc(sandbox: &Sandbox, amounts: &[&str]) -> User {
    let user = User::new(sandbox).await;
    for amount in amounts {
        sandbox
            .fund(&user.bitcoin_address().await, amount, "BTC")
            .await;
        user.ok("sync").await;
    }
    user
}

#[tokio::test]
async fn receive_send_bump_max_and_restore() {
    let sandbox = Sandbox::with_bitcoin().await;
    let payer = with_btc(&sandbox, &["0.6", "0.4"]).await;
    let payee = User::new(&sandbox).await;
    let to = payee.bitcoin_address().await;
    let sent = payer
        .ok(&format!(
            "send 0.7 btc --to bitcoin:{} --fee-rate 3",
            to.to_uppercase()
        ))
        .await;
    assert_eq!(sent["status"], "pending");
    let waiting = payee.balance("BTC").await;
    assert_eq!(
        (&waiting["public"], &waiting["pending"]),
        (&"0".into(), &"0.7".into())
    );
    assert!(
        payer
            .run(&format!("send 0.7 BTC --to {to} --dry-run"))
            .await
            .stdout
            .contains("insufficient_funds")
    );

    let fee = async || units(&payer.ok("history").await["entries"][0]["fee"], 8);
    let first_fee = fee().await;
    let bumped = payer
        .ok(&format!(
            "btc bump {}",
            sent["signatures"][0].as_str().unwrap()
        ))
        .await;
    assert_eq!(json!(sandbox.mempool().await), bumped["signatures"]);
    sandbox.mine(1).await;
    assert!(fee().await > first_fee);
    assert_eq!(
        (payee.sats().await, payer.sats().await),
        (BTC * 7 / 10, BTC * 3 / 10 - fee().await)
    );
    assert_ne!(payee.bitcoin_address().await, to);
    payer
        .refused(
            &format!("btc bump {}", bumped["signatures"][0].as_str().unwrap()),
            1,
            "refused",
        )
        .await;

    let restored = User::restore(&sandbox, &payer.phrase).await;
    assert_eq!(restored.history().await, payer.history().await);
    assert_eq!(restored.history().await[0], "send 0.7 BTC confirmed");
    let all = restored.ok(&format!("send max BTC --to {to}")).await;
    sandbox.mine(1).await;
    assert_eq!(
        (payer.sats().await, payee.sats().await),
        (0, BTC * 7 / 10 + units(&all["amount"], 8))
    );

    for (line, code) in [
        (format!("send 0.1 BTC --to {}", payer.solana), "bad_address"),
        (
            "send 0.1 BTC --to bc1qw508d6qejxtdg4y5r3zarvary0c5xw7kv8f3t4".into(),
            "bad_address",
        ),
        (format!("send 0.000001 BTC --to {to}"), "below_minimum"),
        (format!("send 0.000000001 BTC --to {to}"), "bad_amount"),
        (
            format!("send 0.1 BTC --to {to} --fee-rate 5000"),
            "bad_fee_rate",
        ),
        (format!("send 0.1 SOL --to {to}"), "bad_address"),
        ("deposit 0.1 BTC".into(), "bad_asset"),
    ] {
        payee.refused(&line, 2, code).await;
    }
}

#[tokio::test]
async fn the_first_address_is_bip_84s() {
    let user = User::blank("mainnet".into());
    // With the path given, nothing is looked up.
    let restored = user
        .run_with_input(
            &["restore", "--path", "none"],
            &format!("{} about", ["abandon"; 11].join(" ")),
        )
        .await;
    assert_eq!(
        restored.json["bitcoin"],
        "bc1qcr8te4kr609gcawutmrza0j4xv80jy8z306fyu"
    );
}

#[tokio::test]
async fn a_reorg_takes_a_confirmation_away_and_a_restart_loses_no_payment() {
    let sandbox = Sandbox::with(&["--no-server", "--node-option=-persistmempool=0"]).await;
    let payer = with_btc(&sandbox, &["1"]).await;
    let payee = User::new(&sandbox).await;
    payer
        .ok(&format!(
            "send 0.25 BTC --to {}",
            payee.bitcoin_address().await
        ))
        .await;
    sandbox.mine(1).await;
    assert_eq!(payee.sats().await, BTC / 4);

    sandbox
        .bitcoin(
            "invalidateblock",
            json!([sandbox.bitcoin("getbestblockhash", json!([])).await]),
        )
        .await;
    sandbox.mine_empty(2).await;
    assert_eq!(
        (payee.sats().await, payee.history().await),
        (0, vec!["receive 0.25 BTC pending".into()])
    );

    // An open wallet has to read the new cookie, and the node has forgotten the payment.
    let wallet = payer.open();
    wallet.sync_bitcoin().await.unwrap();
    let sandbox = sandbox.restart().await;
    assert!(sandbox.mempool().await.is_empty());
    wallet.sync_bitcoin().await.unwrap();
    sandbox.mine(1).await;
    assert_eq!(payee.sats().await, BTC / 4);
}

#[tokio::test]
async fn a_pruned_node_restores_and_spends_coins_from_blocks_that_it_no_longer_has() {
    let sandbox = Sandbox::with_bitcoin().await;
    let user = with_btc(&sandbox, &["0.6", "0.4"]).await;
    let payee = User::new(&sandbox).await;
    let to = payee.bitcoin_address().await;
    let behind = User::restore(&sandbox, &user.phrase).await;
    behind.ok("sync").await;
    user.ok(&format!("send 0.5 BTC --to {to}")).await;
    sandbox.mine(5).await;
    let sats = user.sats().await;

    let pruned = Proxy::pruned_node(&sandbox, 0).await;
    let mut restored = User::restore(&sandbox, &user.phrase).await;
    let mut behind = behind;
    for wallet in [&mut restored, &mut behind] {
        wallet.use_node(&pruned);
        assert_eq!(wallet.sats().await, sats);
    }
    let sent = restored.ok(&format!("send 0.45 BTC --to {to}")).await;
    restored
        .ok(&format!(
            "btc bump {}",
            sent["signatures"][0].as_str().unwrap()
        ))
        .await;
    sandbox.mine(1).await;
    assert_eq!(
        (payee.sats().await, restored.sats().await),
        (BTC * 95 / 100, user.sats().await)
    );
}

#[tokio::test]
async fn trouble_with_bitcoin_is_named_and_solana_still_works() {
    let sandbox = Sandbox::with_bitcoin().await;
    let mut user = User::funded(&sandbox).await;
    let url = sandbox.network().bitcoin.unwrap().rpc_url.unwrap();
    let to = user.bitcoin_address().await;
    for (table, reason) in [
        (
            format!("rpc_url = {url:?}\nuser = \"u\"\npassword = \"SECRET\""),
            "does not accept",
        ),
        (
            format!(
                "rpc_url = \"http://127.0.0.1:{}\"\nuser = \"u\"\npassword = \"SECRET\"",
                free_port()
            ),
            "cannot be reached",
        ),
        (
            format!("rpc_url = {url:?}\ncookie_file = \"missing\""),
            "cookie",
        ),
    ] {
        user.reach_bitcoin(&table);
        let balance = user.run("balance").await;
        assert!(
            balance.exit == 0
                && balance.stderr.contains(reason)
                && !(balance.stdout + &balance.stderr).contains("SECRET"),
            "{}",
            balance.stderr
        );
        user.refused(&format!("send 1 BTC --to {to}"), 1, "bitcoin_offline")
            .await;
    }
    user.reach_bitcoin(
        "rpc_url = \"http://node.invalid:8332\"\nuser = \"u\"\npassword = \"SECRET\"",
    );
    assert!(
        user.refused("balance", 2, "bad_network")
            .await
            .contains("in the clear")
    );

    user.edit_network(|text| text.split("[bitcoin]").next().unwrap().into());
    assert!(
        user.refused(
            "swap offer --give 1 SOL --get 0.01 BTC",
            1,
            "bitcoin_unavailable"
        )
        .await
        .contains("no Bitcoin node")
    );
    user.ok("deposit 1 SOL").await;
}
