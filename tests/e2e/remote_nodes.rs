//! Reaching Bitcoin through real SSH servers, and through a real ElectrumX.

use std::time::Duration;

use gloam_tests::daemons::{Daemon, ssh_key};
use gloam_tests::swappers::{SATS, Swappers, agree};
use gloam_tests::{Sandbox, User, eventually, free_port};
use serde_json::{Value, json};
use tokio::io::{AsyncBufReadExt, BufReader};

/// Stops the tunnel however the test ends, since it outlives the command that started it.
struct Tunnelled<'a>(&'a User);

impl Drop for Tunnelled<'_> {
    fn drop(&mut self) {
        let _ = self
            .0
            .command()
            .args(["btc", "tunnel", "down"])
            .as_std_mut()
            .output();
    }
}

fn tunnel_table(
    sandbox: &Sandbox,
    identity: &std::path::Path,
    [jump, target]: [u16; 2],
    remote_port: Option<u16>,
) -> String {
    let node = sandbox.network().bitcoin.unwrap();
    let remote_port = remote_port.unwrap_or_else(|| {
        node.rpc_url
            .unwrap()
            .rsplit(':')
            .next()
            .unwrap()
            .parse()
            .unwrap()
    });
    let user = String::from_utf8(
        std::process::Command::new("id")
            .arg("-un")
            .output()
            .unwrap()
            .stdout,
    )
    .unwrap();
    let host = |port| {
        format!(
            "{{ host = \"127.0.0.1\", user = {:?}, port = {port} }}",
            user.trim()
        )
    };
    format!(
        "rpc_url = \"http://127.0.0.1:{}\"\ncookie_file = {:?}\ntunnel = {{ target = {}, jump = {}, identity = {identity:?}, remote_port = {remote_port} }}",
        free_port(),
        node.cookie_file.unwrap(),
        host(target),
        host(jump),
    )
}

#[tokio::test]
async fn a_swap_goes_through_a_jump_host_with_the_tunnel_killed_midway() {
    let sandbox = Sandbox::with_bitcoin().await;
    let mut pair = Swappers::new(&sandbox).await;
    // A path that a shell, or ssh itself, would expand.
    let identity = ssh_key(pair.sol_seller.dir.path(), "my key $(touch pwned) %h").await;
    let jump = Daemon::sshd(&identity).await;
    let target = Daemon::sshd(&identity).await;
    pair.sol_seller.reach_bitcoin(&tunnel_table(
        &sandbox,
        &identity,
        [jump.port, target.port],
        None,
    ));
    let Tunnelled(remote) = &Tunnelled(&pair.sol_seller);

    remote.refused("btc tunnel status", 1, "tunnel_down").await;
    let report = remote.ok("btc tunnel up").await;
    assert_eq!(
        (
            &report["tunnel"],
            &report["node"]["chain"],
            &report["node"]["synced"]
        ),
        (&"up".into(), &"regtest".into(), &true.into())
    );
    assert_eq!(
        remote.ok("btc rpc getblockcount").await,
        report["node"]["height"]
    );
    assert_eq!(
        remote.ok("btc rpc getblockhash [1]").await,
        sandbox.bitcoin("getblockhash", json!([1])).await
    );
    remote
        .refused("btc rpc getblockhash oops", 2, "bad_usage")
        .await;
    assert!(
        remote
            .refused("btc rpc --wallet getbalance", 1, "refused")
            .await
            .contains("error -")
    );
    assert_eq!(remote.ok("btc tunnel restart").await["tunnel"], "up");

    agree(&pair.btc_seller, remote, "--give 0.01 BTC --get 5 SOL").await;
    let running = remote.spawn("swap run");
    pair.btc_seller.expect("locking_btc").await;
    sandbox.mine(3).await;
    eventually("the SOL is locked", async || {
        remote.swap().await["state"] == "claiming_sol"
    })
    .await;
    jump.cut_connections().await;
    pair.btc_seller.expect("completed").await;
    eventually("the claim is sent", async || {
        !sandbox.mempool().await.is_empty()
    })
    .await;
    target.cut_connections().await;
    sandbox.mine(1).await;
    assert_eq!(
        gloam_tests::user::Output::of(running).await.json["swaps"][0]["state"],
        "completed"
    );
    assert_eq!(remote.sats().await + remote.swap_fees().await[0], SATS);
    assert_eq!(remote.ok("btc tunnel down").await["tunnel"], "down");
}

#[tokio::test]
async fn a_dead_node_a_taken_port_and_a_wrong_key_are_told_apart() {
    let sandbox = Sandbox::with_bitcoin().await;
    let mut user = User::blank(sandbox.network_file());
    let identity = ssh_key(user.dir.path(), "key").await;
    let wrong = ssh_key(user.dir.path(), "wrong").await;
    let sshd = Daemon::sshd(&identity).await;

    user.reach_bitcoin(&tunnel_table(&sandbox, &wrong, [sshd.port; 2], None));
    assert!(
        user.refused("btc tunnel up", 1, "bitcoin_offline")
            .await
            .contains("Permission denied")
    );

    user.reach_bitcoin(&tunnel_table(
        &sandbox,
        &identity,
        [sshd.port; 2],
        Some(free_port()),
    ));
    let Tunnelled(user) = &Tunnelled(&user);
    let url = gloam_wallet::network::Network::load(&user.network)
        .unwrap()
        .bitcoin
        .unwrap()
        .rpc_url
        .unwrap();
    let squatter = std::net::TcpListener::bind(url.trim_start_matches("http://")).unwrap();
    assert!(
        user.refused("btc rpc getblockcount", 1, "bitcoin_offline")
            .await
            .contains("forward")
    );
    squatter.set_nonblocking(true).unwrap();
    assert!(
        squatter.accept().is_err(),
        "the cookie went to whatever had the port"
    );
    drop(squatter);

    user.ok("btc tunnel up").await;
    assert!(
        user.refused("btc tunnel status", 1, "node_down")
            .await
            .starts_with("The tunnel is up, but")
    );
}

#[tokio::test]
async fn watch_prints_only_changes_from_the_mempool_to_the_spend() {
    let sandbox = Sandbox::with_bitcoin().await;
    let Swappers {
        btc_seller: payer,
        sol_seller: payee,
    } = Swappers::new(&sandbox).await;
    let address = payee.bitcoin_address().await;
    let mut watching = User::blank(sandbox.network_file());
    watching.edit_network(|text| text);
    let mut child = watching.spawn(&format!("btc watch {address} --interval 1"));
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let mut expect = async |state: &str, confirmations: u32| {
        let change: Value =
            serde_json::from_str(&lines.next_line().await.unwrap().unwrap()).unwrap();
        assert_eq!(
            (
                &change["state"],
                &change["confirmations"],
                &change["amount"]
            ),
            (&state.into(), &confirmations.into(), &"0.1".into())
        );
        // A poll with nothing new would print its line before the next change does.
        tokio::time::sleep(Duration::from_millis(1_200)).await;
    };
    payer.ok(&format!("send 0.1 BTC --to {address}")).await;
    expect("mempool", 0).await;
    sandbox.mine(1).await;
    expect("confirmed", 1).await;
    payee
        .ok(&format!(
            "send max BTC --to {}",
            payer.bitcoin_address().await
        ))
        .await;
    expect("spent", 0).await;
    sandbox.mine(1).await;
    expect("spent", 1).await;
}

#[tokio::test]
async fn a_swap_goes_through_electrum_past_dead_servers() {
    let sandbox = Sandbox::with_txindex().await;
    let mut pair = Swappers::new(&sandbox).await;
    let electrum = Daemon::electrumx(&sandbox).await;
    let servers = [
        format!("tcp://127.0.0.1:{}", free_port()),
        format!("ssl://localhost:{}", free_port()),
        format!("tcp://127.0.0.1:{}", electrum.port),
    ];
    for user in [&mut pair.btc_seller, &mut pair.sol_seller] {
        user.reach_bitcoin(&format!("electrum = {servers:?}"));
    }
    eventually("the server has caught up", async || {
        pair.btc_seller.sats().await > 0
    })
    .await;
    agree(
        &pair.sol_seller,
        &pair.btc_seller,
        "--give 5 SOL --get 0.01 BTC",
    )
    .await;
    let running = [
        pair.btc_seller.spawn("swap run"),
        pair.sol_seller.spawn("swap run"),
    ];
    for blocks in [3, 1] {
        eventually("a transaction is sent", async || {
            !sandbox.mempool().await.is_empty()
        })
        .await;
        sandbox.mine(blocks).await;
    }
    for child in running {
        assert_eq!(
            gloam_tests::user::Output::of(child).await.json["swaps"][0]["state"],
            "completed"
        );
    }
    assert_eq!(
        pair.sol_seller.sats().await + pair.sol_seller.swap_fees().await[0],
        SATS
    );
    pair.sol_seller
        .refused("btc rpc getblockcount", 1, "bitcoin_unavailable")
        .await;
}
