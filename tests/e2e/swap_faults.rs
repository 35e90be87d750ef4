//! Swaps through kills, reorgs, slow blocks and back ends that fail or lie.

use gloam_interface::escrow::Status;
use gloam_tests::proxy::edit_escrow;
use gloam_tests::swappers::Swappers;
use gloam_tests::{Fault, Proxy, Sandbox, User, eventually, free_port, fresh_address};
use gloam_wallet::view::Problem;
use serde_json::{Value, json};

use crate::swaps::{pass_both_deadlines, refund};

#[tokio::test]
async fn either_side_killed_at_each_state_resumes() {
    let sandbox = Sandbox::with_bitcoin().await;
    let proxy = Proxy::start(&sandbox.url).await;
    // Before it is signed, once it is saved but not sent, and once it is sent but not confirmed.
    for method in [
        "simulateTransaction",
        "sendTransaction",
        "getSignatureStatuses",
    ] {
        let mut pair = Swappers::agreed(&sandbox).await;
        pair.btc_seller.connect_through(&[&proxy.url]);
        pair.sol_seller.connect_through(&[&proxy.url]);
        let kill_at = async |user: &User, method: &'static str| {
            let seen = proxy.calls(method).len();
            proxy.on(method, |_, _| Fault::Hang);
            let mut child = user.spawn("swap run");
            proxy.wait_for(method, seen + 1).await;
            child.kill().await.unwrap();
            proxy.heal();
        };
        let kill_once_sent = async |user: &User| {
            let mut child = user.spawn("swap run");
            eventually("it is sent", async || !sandbox.mempool().await.is_empty()).await;
            child.kill().await.unwrap();
        };

        kill_at(&pair.btc_seller, "getMultipleAccounts").await;
        kill_once_sent(&pair.btc_seller).await;
        pair.btc_seller.expect("locking_btc").await;
        sandbox.mine(3).await;
        kill_at(&pair.sol_seller, method).await;
        pair.sol_seller.expect("claiming_sol").await;
        kill_at(&pair.btc_seller, method).await;
        pair.btc_seller.expect("completed").await;
        kill_once_sent(&pair.sol_seller).await;
        sandbox.mine(1).await;
        kill_at(&pair.sol_seller, method).await;
        pair.sol_seller.expect("completed").await;
        pair.assert_settled(&sandbox, true).await;
    }

    let mut pair = Swappers::both_locked(&sandbox).await;
    pair.sol_seller.connect_through(&[&proxy.url]);
    pass_both_deadlines(&sandbox).await;
    proxy.on("sendTransaction", |_, _| Fault::Hang);
    let seen = proxy.calls("sendTransaction").len();
    let refunding = [
        pair.sol_seller.spawn("swap run"),
        pair.btc_seller.spawn("swap run"),
    ];
    proxy.wait_for("sendTransaction", seen + 1).await;
    eventually("the refund is sent", async || {
        !sandbox.mempool().await.is_empty()
    })
    .await;
    for mut child in refunding {
        child.kill().await.unwrap();
    }
    proxy.heal();
    pair.sol_seller.expect("refunded").await;
    refund(&sandbox, &pair.btc_seller).await;
    pair.assert_settled(&sandbox, false).await;
}

#[tokio::test]
async fn a_back_end_that_drops_is_named_and_nothing_is_concluded() {
    let sandbox = Sandbox::with_bitcoin().await;
    let mut pair = Swappers::btc_locked(&sandbox).await;
    let working = sandbox.network_file();
    let dead = format!("127.0.0.1:{}", free_port());
    pair.btc_seller.reach_bitcoin(&format!(
        "rpc_url = \"http://{dead}\"\nuser = \"u\"\npassword = \"p\""
    ));
    let problem = pair.btc_seller.expect("locking_btc").await["problem"].take();
    assert_eq!(
        (
            &problem["code"],
            problem["message"].as_str().unwrap().contains(&dead)
        ),
        (&"bitcoin_offline".into(), true)
    );

    // The SOL is claimed all the same, since one chain does not wait for the other.
    pair.sol_seller.expect("claiming_sol").await;
    sandbox.warp_hours(1).await;
    assert_eq!(
        pair.btc_seller.expect("completed").await["problem"],
        Value::Null
    );
    pair.btc_seller.network.clone_from(&working);
    pass_both_deadlines(&sandbox).await;
    pair.sol_seller
        .connect_through(&[&format!("http://{dead}")]);
    assert_eq!(
        pair.sol_seller.expect("claiming_sol").await["problem"]["code"],
        "offline"
    );
    pair.sol_seller.network = working;
    pair.finish(&sandbox).await;
}

#[tokio::test]
async fn during_a_swap_the_endpoints_may_change_but_not_where_they_lead() {
    let sandbox = Sandbox::with_bitcoin().await;
    let other = Sandbox::start().await;
    let pair = Swappers::btc_locked(&sandbox).await;
    let session = pair.btc_seller.session().await;
    let proxy = Proxy::start(&sandbox.url).await;
    let replace = async |old: &str, new: &str| {
        let mut endpoints = session.endpoints().await.unwrap();
        assert!(endpoints.custom.contains(old));
        endpoints.custom = endpoints.custom.replace(old, new);
        let result = session.set_endpoints(endpoints).await;
        result.map_err(|error| Problem::from(error).code)
    };
    let escrow = sandbox.network().escrow_program.unwrap().to_string();
    let url = sandbox.url.trim_end_matches('/');
    let refused = Err("swap_active".into());

    assert_eq!(replace(url, &other.url).await, refused);
    assert_eq!(
        replace(&escrow, &fresh_address().to_string()).await,
        refused
    );
    assert_eq!(replace("name = \"", "name = \"my ").await, refused);
    assert_eq!(replace(url, &proxy.url).await, Ok(()));
    assert!(session.wallet().await.unwrap().swaps().unwrap()[0].active);
}

#[tokio::test]
async fn off_the_practice_network_a_swap_holds_the_wallet_to_its_chain() {
    let sandbox = Sandbox::with_bitcoin().await;
    let other = Sandbox::start().await;
    let mut user = Swappers::agreed(&sandbox).await.btc_seller;
    user.edit_network(|text| text.replace("kind = \"practice\"", "kind = \"test\""));
    user.connect_through(&[&other.url]);
    let refusal = user.refused("sync", 1, "offline").await;
    assert!(refusal.contains("another network"), "{refusal}");
    assert_eq!(user.swap().await["active"], true);
}

#[tokio::test]
async fn a_lock_claim_or_refund_that_waits_is_bumped_and_one_that_is_evicted_is_sent_again() {
    let mut sandbox = Sandbox::with(&["--no-server", "--node-option=-persistmempool=0"]).await;
    let pair = Swappers::agreed(&sandbox).await;
    let late = Swappers::btc_locked(&sandbox).await;
    for (user, state) in [
        (&pair.btc_seller, "locking_btc"),
        (&pair.sol_seller, "claiming_btc"),
        (&late.btc_seller, "refunding"),
    ] {
        match state {
            "claiming_btc" => {
                pair.sol_seller.expect("claiming_sol").await;
                pair.btc_seller.expect("completed").await;
            }
            "refunding" => pass_both_deadlines(&sandbox).await,
            _ => {}
        }
        let id = user.expect(state).await["id"].take();
        let first = sandbox.mempool().await;
        let first_fee = user.swap_fees().await[0];
        sandbox = sandbox.restart().await;
        assert!(sandbox.mempool().await.is_empty());
        user.expect(state).await;
        assert_eq!(sandbox.mempool().await, first);

        sandbox.mine_empty(2).await;
        user.expect(state).await;
        let second = sandbox.mempool().await;
        let second_fee = user.swap_fees().await[0];
        user.ok(&format!("swap bump {}", id.as_str().unwrap()))
            .await;
        user.expect(state).await;
        let third = sandbox.mempool().await;
        assert!(third.len() == 1 && first != second && second != third);
        assert!(first_fee < second_fee && second_fee < user.swap_fees().await[0]);
        sandbox.mine(3).await;
    }
    pair.finish(&sandbox).await;
    pair.assert_settled(&sandbox, true).await;
    late.btc_seller.expect("refunded").await;
}

#[tokio::test]
async fn after_a_reorg_the_locks_depth_is_counted_again() {
    let sandbox = Sandbox::with_bitcoin().await;
    let pair = Swappers::agreed(&sandbox).await;
    pair.btc_seller.expect("locking_btc").await;
    sandbox.mine(1).await;
    let block = sandbox.bitcoin("getbestblockhash", json!([])).await;
    sandbox.mine(1).await;
    assert_eq!(pair.sol_seller.step().await["bitcoin"]["confirmations"], 2);

    sandbox.bitcoin("invalidateblock", json!([block])).await;
    sandbox.mine_empty(4).await;
    for confirmations in 0..3 {
        let swap = pair.sol_seller.expect("locking_btc").await;
        assert_eq!(
            (&swap["bitcoin"]["confirmations"], &swap["solana"]["state"]),
            (&confirmations.into(), &"empty".into())
        );
        sandbox.mine(1).await;
    }
    pair.finish(&sandbox).await;
}

#[tokio::test]
async fn a_swap_shows_every_fee_once_a_trailing_history_catches_up() {
    let sandbox = Sandbox::with_bitcoin().await;
    let proxy = Proxy::start(&sandbox.url).await;
    let mut pair = Swappers::both_locked(&sandbox).await;
    proxy.on("getSignaturesForAddress", |_, _| Fault::Answer(json!([])));
    proxy.on("getTransaction", |_, _| Fault::Answer(Value::Null));
    pair.btc_seller.connect_through(&[&proxy.url]);
    pair.sol_seller.connect_through(&[&proxy.url]);
    pair.finish(&sandbox).await;
    assert_eq!(pair.btc_seller.swap_fees().await[1], 0);

    proxy.heal();
    for user in [&pair.btc_seller, &pair.sol_seller] {
        user.expect("completed").await;
    }
    pair.assert_settled(&sandbox, true).await;
}

#[tokio::test]
async fn one_endpoints_false_refund_does_not_hide_the_secret() {
    let sandbox = Sandbox::with_bitcoin().await;
    let liar = Proxy::start(&sandbox.url).await;
    let mut pair = Swappers::both_locked(&sandbox).await;
    pair.btc_seller.expect("completed").await;
    liar.edit_account(pair.sol_seller.escrow_address().await, |account| {
        edit_escrow(account, |escrow| escrow.status = Status::Refunded as u8);
    });
    pair.sol_seller.connect_through(&[&liar.url, &sandbox.url]);
    pair.sol_seller.expect("claiming_btc").await;
}
