//! Viewing keys, receipts, warnings and the SOCKS5 proxy.

use std::collections::HashSet;

use gloam_notes::sharing::Receipt;
use gloam_tests::daemons::Daemon;
use gloam_tests::socks::Socks;
use gloam_tests::{Proxy, Sandbox, User, eventually, free_port, fresh_address};
use serde_json::json;

#[tokio::test]
async fn a_viewing_key_sees_payments_in_and_spends_and_cannot_spend() {
    let sandbox = Sandbox::start().await;
    let user = User::with_notes(&sandbox, &["5"]).await;
    let other = User::with_notes(&sandbox, &["1"]).await;
    let key = user.ok("viewing-key").await["viewing_key"].take();
    let watcher = User::blank(sandbox.network_file());
    assert_eq!(
        watcher
            .run_with_input(&["restore"], key.as_str().unwrap())
            .await
            .json["shielded"],
        user.shielded
    );

    other
        .ok(&format!("send 1 SOL --to {} --memo in", user.shielded))
        .await;
    user.ok(&format!("send 2 SOL --to {} --memo out", other.shielded))
        .await;
    user.ok("withdraw 0.5 SOL").await;
    assert_eq!(watcher.ok("notes").await, user.ok("notes").await);
    assert_eq!(
        watcher.history().await,
        ["withdraw 0.5", "send 2", "receive 1", "deposit 5"]
            .map(|line| format!("{line} SOL confirmed"))
    );
    assert_eq!(watcher.ok("history").await["entries"][1]["memo"], "out");

    for line in [
        "withdraw 1 SOL",
        &format!("send 1 SOL --to {}", other.shielded),
        "deposit 1 SOL",
        "phrase",
    ] {
        watcher.refused(line, 1, "watch_only").await;
    }
    assert_eq!(user.shielded_sol().await, "3.5");
}

#[tokio::test]
async fn a_receipt_proves_one_payment_to_anyone_and_opens_nothing_else() {
    let sandbox = Sandbox::start().await;
    let payer = User::with_notes(&sandbox, &["5"]).await;
    let payee = User::new(&sandbox).await;
    let anyone = User::blank(sandbox.network_file());
    let pay = async |amount| {
        payer
            .ok(&format!(
                "send {amount} SOL --to {} --memo invoice",
                payee.shielded
            ))
            .await["signatures"][0]
            .take()
    };
    let signature = pay("2").await;
    let other = pay("1").await;
    let export = format!("receipt export {}", signature.as_str().unwrap());
    let text = User::restore(&sandbox, &payer.phrase)
        .await
        .ok(&export)
        .await["receipt"]
        .take();
    let checked = anyone
        .ok(&format!("receipt check {}", text.as_str().unwrap()))
        .await;
    assert_eq!(
        checked,
        json!({"asset": "SOL", "amount": "2", "to": payee.shielded, "memo": "invoice", "signature": signature})
    );
    payee.refused(&export, 2, "bad_receipt").await;

    let receipt = || Receipt::parse(text.as_str().unwrap()).unwrap();
    let payers =
        gloam_notes::ShieldedAddress::parse(&payer.shielded, gloam_notes::Realm::Practice).unwrap();
    let others = other
        .as_str()
        .unwrap()
        .parse::<solana_sdk::signature::Signature>()
        .unwrap()
        .into();
    for forged in [
        Receipt {
            signature: others,
            ..receipt()
        },
        Receipt {
            to: payers,
            ..receipt()
        },
        Receipt {
            ephemeral: [1; 32],
            ..receipt()
        },
    ] {
        anyone
            .refused(
                &format!("receipt check {}", forged.encode()),
                1,
                "receipt_unproved",
            )
            .await;
    }
}

#[tokio::test]
async fn with_socks_set_everything_goes_through_it_with_separate_logins() {
    let sandbox = Sandbox::with(&["--node-option=-txindex"]).await;
    let mut user = User::funded(&sandbox).await;
    let socks = Socks::start().await;
    let electrum = Daemon::electrumx(&sandbox).await;
    let to = fresh_address();
    sandbox
        .fund(&user.bitcoin_address().await, "0.5", "BTC")
        .await;
    let network = sandbox.network();
    // Only the proxy can resolve these names, so whatever works went through it.
    user.connect_through(&[&sandbox.url.replace("127.0.0.1", "rpc.invalid")]);
    user.edit_network(|text| text.replace("ws://127.0.0.1", "ws://ws.invalid"));
    for (kind, urls) in [
        ("relayer", &network.relayers),
        ("index", &network.indexes),
        ("maker", &network.makers),
    ] {
        user.use_servers(
            kind,
            &[&urls[0]
                .as_str()
                .replace("127.0.0.1", &format!("{kind}.invalid"))],
        );
    }
    user.reach_bitcoin(&format!(
        "electrum = [\"tcp://electrum.onion:{}\"]",
        electrum.port
    ));
    user.ok(&format!("socks5 {}", socks.address)).await;

    user.ok("deposit 3 SOL").await;
    user.ok(&format!("withdraw 1 SOL --to {to}")).await;
    eventually("the server has caught up", async || user.sats().await > 0).await;
    user.ok("swap take --give 0.01 BTC").await;

    let connections = socks.connections();
    let hosts: HashSet<_> = connections
        .iter()
        .map(|connection| connection.host.as_str())
        .collect();
    assert_eq!(
        hosts,
        [
            "rpc.invalid",
            "ws.invalid",
            "relayer.invalid",
            "index.invalid",
            "maker.invalid",
            "electrum.onion"
        ]
        .into()
    );
    let logins_naming = |text: &str| -> HashSet<_> {
        connections
            .iter()
            .filter(|connection| connection.sent.contains(text))
            .map(|connection| &connection.login)
            .collect()
    };
    let public = logins_naming(&user.solana.to_string());
    for private in ["/v1/relayer/", "/v1/index/", &to.to_string()] {
        assert!(
            !logins_naming(private).is_empty() && logins_naming(private).is_disjoint(&public),
            "{private}"
        );
    }
}

#[tokio::test]
async fn with_the_proxy_down_nothing_connects_directly() {
    let sandbox = Sandbox::start().await;
    let mut user = User::with_notes(&sandbox, &["1"]).await;
    let direct = Proxy::start(&sandbox.url).await;
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    user.connect_through(&[&direct.url]);
    for kind in ["relayer", "index", "maker"] {
        user.use_servers(kind, &[&format!("http://{address}")]);
    }
    user.edit_network(|text| {
        format!(
            "socks5 = \"127.0.0.1:{}\"\n{text}\n[bitcoin]\nelectrum = [\"tcp://{address}\"]",
            free_port()
        )
    });
    for line in ["balance", "withdraw 0.5 SOL"] {
        user.refused(line, 1, "offline").await;
    }
    assert!(!user.ok("swap quotes").await["quotes"][0]["problem"].is_null());
    User::blank(user.network.clone())
        .run_with_input(&["restore"], &user.phrase)
        .await;
    listener.set_nonblocking(true).unwrap();
    assert!(listener.accept().is_err() && direct.calls(Proxy::ANY).is_empty());
}
