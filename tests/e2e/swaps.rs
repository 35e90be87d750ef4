//! Swaps on the compiled escrow and a real node.

use gloam_swap::Offer;
use gloam_swap::message::Message;
use gloam_tests::swappers::{LAMPORTS, SATS, START_SATS, Swappers, agree};
use gloam_tests::user::units;
use gloam_tests::{Fault, Proxy, SOL, Sandbox, User, eventually, free_port};
use serde_json::{Value, json};

async fn pass_both_deadlines(sandbox: &Sandbox) {
    sandbox.warp_hours(13).await;
    sandbox.mine(360).await;
}

/// Refunds take a block.
async fn refund(sandbox: &Sandbox, btc_seller: &User) {
    btc_seller.expect("refunding").await;
    sandbox.mine(1).await;
    btc_seller.expect("refunded").await;
}

/// An empty folder, with the phrase and the rescue file alone.
async fn rescued(sandbox: &Sandbox, user: &User) -> User {
    let saved = std::fs::read_dir(user.data_dir().join("rescue"))
        .unwrap()
        .next()
        .unwrap()
        .unwrap()
        .path();
    let (restored, text) = (
        User::restore(sandbox, &user.phrase).await,
        std::fs::read_to_string(saved).unwrap(),
    );
    let file = restored.dir.path().join("rescue.json");
    std::fs::write(
        &file,
        format!("\u{feff}{}", text.replace('\n', "\r\n"))
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>(),
    )
    .unwrap();
    restored
        .ok(&format!("swap rescue import {}", file.display()))
        .await;
    restored
}

#[tokio::test]
async fn both_sides_complete_with_exact_balances_whoever_offers() {
    let sandbox = Sandbox::with_bitcoin().await;
    let pair = Swappers::agreed(&sandbox).await;
    pair.sol_seller.expect("locking_btc").await;
    pair.btc_seller.expect("locking_btc").await;
    sandbox.mine(2).await;
    assert_eq!(
        pair.sol_seller.expect("locking_btc").await["bitcoin"]["confirmations"],
        2
    );
    sandbox.mine(1).await;
    pair.btc_seller.expect("locking_sol").await;
    pair.sol_seller.expect("claiming_sol").await;
    pair.btc_seller.expect("completed").await;
    pair.sol_seller.expect("claiming_btc").await;
    sandbox.mine(1).await;
    pair.sol_seller.expect("completed").await;
    pair.assert_settled(&sandbox, true).await;

    let pair = Swappers::new(&sandbox).await;
    agree(
        &pair.sol_seller,
        &pair.btc_seller,
        "--give 5 sol --get 0.01 btc",
    )
    .await;
    pair.finish(&sandbox).await;
    pair.assert_settled(&sandbox, true).await;
}

#[tokio::test]
async fn a_buyer_with_no_sol_is_paid_straight_into_the_pool() {
    let sandbox = Sandbox::with_bitcoin().await;
    let pair = Swappers {
        btc_seller: User::new(&sandbox).await,
        sol_seller: User::funded(&sandbox).await,
    };
    sandbox
        .fund(&pair.btc_seller.bitcoin_address().await, "0.5", "BTC")
        .await;
    agree(
        &pair.btc_seller,
        &pair.sol_seller,
        "--give 0.01 BTC --get 5 SOL --shielded",
    )
    .await;
    pair.finish(&sandbox).await;

    // The deposit is an inner instruction, and the phrase alone finds it.
    let balance = User::restore(&sandbox, &pair.btc_seller.phrase)
        .await
        .balance("SOL")
        .await;
    let [shielded, public] = ["shielded", "public"].map(|side| units(&balance[side], 9));
    assert_eq!(
        (
            shielded + public + pair.btc_seller.swap_fees().await[1],
            shielded
        ),
        (LAMPORTS, sandbox.vault_lamports().await)
    );
    assert!(public < SOL / 500);
}

#[tokio::test]
async fn whenever_the_peer_stops_the_other_side_is_refunded() {
    let sandbox = Sandbox::with_bitcoin().await;
    let unanswered = Swappers::new(&sandbox).await;
    unanswered
        .btc_seller
        .ok("swap offer --give 0.01 BTC --get 5 SOL")
        .await;
    let (agreed, btc_locked, both_locked) = (
        Swappers::agreed(&sandbox).await,
        Swappers::btc_locked(&sandbox).await,
        Swappers::both_locked(&sandbox).await,
    );

    // Each refund waits for its own chain's time.
    sandbox.warp_hours(11).await;
    assert_eq!(
        both_locked.sol_seller.expect("refunding").await["solana"]["state"],
        "locked"
    );
    btc_locked.btc_seller.expect("refunding").await;
    assert!(sandbox.mempool().await.is_empty());
    pass_both_deadlines(&sandbox).await;

    for user in [
        &unanswered.btc_seller,
        &agreed.sol_seller,
        &agreed.btc_seller,
        &btc_locked.sol_seller,
    ] {
        user.expect("cancelled").await;
    }
    both_locked.sol_seller.expect("refunded").await;
    for pair in [&btc_locked, &both_locked] {
        refund(&sandbox, &pair.btc_seller).await;
    }
    for pair in [&agreed, &btc_locked, &both_locked] {
        pair.assert_settled(&sandbox, false).await;
    }
}

#[tokio::test]
async fn with_under_four_hours_left_the_secret_is_not_even_simulated() {
    let sandbox = Sandbox::with_bitcoin().await;
    let (proxy, mut pair) = (
        Proxy::start(&sandbox.url).await,
        Swappers::both_locked(&sandbox).await,
    );
    pair.btc_seller.connect_through(&[&proxy.url]);
    sandbox
        .command("warp", &[&(8 * 3_600 + 60).to_string()])
        .await;
    pair.btc_seller.expect("refunding").await;

    // All that it sent was the release, which frees the peer's SOL early.
    let simulated: Vec<_> = proxy
        .calls("simulateTransaction")
        .iter()
        .map(gloam_tests::proxy::transaction)
        .collect();
    assert!(simulated.len() == 1 && simulated[0].message.instructions()[2].data == [3]);
    pair.sol_seller.expect("refunded").await;
}

#[tokio::test]
async fn once_the_secret_is_out_the_claim_is_tried_to_the_last() {
    let sandbox = Sandbox::with_bitcoin().await;
    let (proxy, mut pair) = (
        Proxy::start(&sandbox.url).await,
        Swappers::both_locked(&sandbox).await,
    );
    pair.btc_seller.connect_through(&[&proxy.url]);
    proxy.on("simulateTransaction", |_, _| Fault::Http(403));
    pair.btc_seller.expect("claiming_sol").await;
    sandbox.warp_hours(11).await;
    proxy.heal();
    pair.btc_seller.expect("completed").await;
}

#[tokio::test]
async fn a_side_that_was_off_past_the_deadlines_claims_if_the_secret_is_out() {
    let sandbox = Sandbox::with_bitcoin().await;
    let pair = Swappers::both_locked(&sandbox).await;
    pair.btc_seller.expect("completed").await;
    pass_both_deadlines(&sandbox).await;
    // Having been paid, the BTC seller leaves the lock alone.
    pair.btc_seller.expect("completed").await;
    assert!(sandbox.mempool().await.is_empty());
    pair.finish(&sandbox).await;
    pair.assert_settled(&sandbox, true).await;
}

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

        kill_at(&pair.btc_seller, "getAccountInfo").await;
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
async fn a_rescue_file_and_the_phrase_claim_or_refund_from_an_empty_folder() {
    let sandbox = Sandbox::with_bitcoin().await;
    let (claimed, refunded, unlocked) = (
        Swappers::both_locked(&sandbox).await,
        Swappers::both_locked(&sandbox).await,
        Swappers::agreed(&sandbox).await,
    );
    let claimed = Swappers {
        btc_seller: rescued(&sandbox, &claimed.btc_seller).await,
        sol_seller: rescued(&sandbox, &claimed.sol_seller).await,
    };
    claimed.finish(&sandbox).await;
    assert_eq!(
        sandbox.lamports(&claimed.btc_seller.solana).await,
        10 * SOL + LAMPORTS - 5_000
    );
    assert_eq!(
        claimed.sol_seller.sats().await + claimed.sol_seller.swap_fees().await[0],
        SATS
    );

    // The first copy may still be running somewhere, so a rescue never locks.
    rescued(&sandbox, &unlocked.btc_seller).await.step().await;
    assert!(sandbox.mempool().await.is_empty());
    let stranger = &unlocked.sol_seller;
    let file = stranger.dir.path().join("theirs.json");
    let export = format!(
        "swap rescue export {} {}",
        refunded.btc_seller.swap().await["id"].as_str().unwrap(),
        file.display()
    );
    refunded.btc_seller.ok(&export).await;
    // It replaces no file, which could be a seed or another swap's rescue.
    refunded.btc_seller.refused(&export, 1, "io").await;
    assert!(
        stranger
            .refused(
                &format!("swap rescue import {}", file.display()),
                2,
                "bad_file"
            )
            .await
            .contains("phrase")
    );

    pass_both_deadlines(&sandbox).await;
    rescued(&sandbox, &refunded.sol_seller)
        .await
        .expect("refunded")
        .await;
    refund(&sandbox, &rescued(&sandbox, &refunded.btc_seller).await).await;
    assert!(refunded.btc_seller.sats().await > START_SATS - 1_000);
    assert_eq!(
        sandbox.lamports(&refunded.sol_seller.solana).await,
        10 * SOL - 3 * 5_000
    );
}

#[tokio::test]
async fn a_back_end_that_drops_is_named_and_nothing_is_concluded() {
    let sandbox = Sandbox::with_bitcoin().await;
    let mut pair = Swappers::both_locked(&sandbox).await;
    let (working, dead) = (sandbox.network_file(), format!("127.0.0.1:{}", free_port()));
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

    pair.btc_seller.network.clone_from(&working);
    sandbox.warp_hours(1).await;
    assert_eq!(
        pair.btc_seller.expect("completed").await["problem"],
        Value::Null
    );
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
async fn a_lock_claim_or_refund_that_waits_is_bumped_and_one_that_is_evicted_is_sent_again() {
    let mut sandbox = Sandbox::with(&["--no-server", "--node-option=-persistmempool=0"]).await;
    let (pair, late) = (
        Swappers::agreed(&sandbox).await,
        Swappers::btc_locked(&sandbox).await,
    );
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
        let (first, first_fee) = (sandbox.mempool().await, user.swap_fees().await[0]);
        sandbox = sandbox.restart().await;
        assert!(sandbox.mempool().await.is_empty());
        user.expect(state).await;
        assert_eq!(sandbox.mempool().await, first);

        sandbox.mine_empty(2).await;
        user.expect(state).await;
        let (second, second_fee) = (sandbox.mempool().await, user.swap_fees().await[0]);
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
async fn a_script_paid_short_twice_or_late_locks_no_sol_and_every_coin_is_refunded() {
    let sandbox = Sandbox::with_bitcoin().await;
    let (short, twice, late) = (
        Swappers::agreed(&sandbox).await,
        Swappers::btc_locked(&sandbox).await,
        Swappers::agreed(&sandbox).await,
    );
    let pay = async |pair: &Swappers, amount| {
        sandbox
            .fund(
                &pair.btc_seller.swap().await["bitcoin"]["address"]
                    .as_str()
                    .unwrap(),
                amount,
                "BTC",
            )
            .await
    };
    pay(&short, "0.00999999").await;
    pay(&twice, "0.01").await;
    sandbox.warp_hours(8).await;
    late.btc_seller.expect("cancelled").await;
    pay(&late, "0.01").await;
    sandbox.mine(3).await;

    for pair in [&short, &twice, &late] {
        pair.sol_seller.expect("cancelled").await;
        assert_eq!(sandbox.lamports(&pair.sol_seller.solana).await, 10 * SOL);
    }
    pass_both_deadlines(&sandbox).await;
    for (pair, gift) in [(&short, SATS - 1), (&twice, SATS), (&late, SATS)] {
        refund(&sandbox, &pair.btc_seller).await;
        assert_eq!(
            pair.btc_seller.sats().await + pair.btc_seller.swap_fees().await[0],
            START_SATS + gift
        );
    }
}

#[tokio::test]
async fn unsafe_expired_or_replayed_terms_are_refused_before_anything_is_locked() {
    let sandbox = Sandbox::with_bitcoin().await;
    let Swappers {
        btc_seller,
        sol_seller,
    } = &Swappers::new(&sandbox).await;
    let offer = async || {
        btc_seller
            .ok("swap offer --give 0.01 BTC --get 5 SOL")
            .await["message"]
            .as_str()
            .unwrap()
            .to_owned()
    };
    let Ok(Message::Offer(honest)) = Message::parse(&offer().await) else {
        panic!("not an offer")
    };
    let accept = |offer: Offer| format!("swap accept {}", Message::Offer(offer).encode());

    assert!(
        sol_seller
            .refused(
                &accept(Offer {
                    refund_height: honest.refund_height - 100,
                    ..honest
                }),
                2,
                "bad_swap"
            )
            .await
            .contains("24 hours")
    );
    sol_seller
        .refused(
            &accept(Offer {
                venue: [0; 8],
                ..honest
            }),
            2,
            "bad_swap",
        )
        .await;
    sol_seller
        .refused(
            &accept(Offer {
                lamports: 11 * SOL,
                ..honest
            }),
            1,
            "insufficient_funds",
        )
        .await;
    assert!(
        btc_seller
            .refused(
                "swap offer --give 0.00002 BTC --get 1 SOL",
                2,
                "below_minimum"
            )
            .await
            .contains("eat its refund")
    );
    btc_seller
        .refused(
            "swap offer --give 1 BTC --get 1 SOL",
            1,
            "insufficient_funds",
        )
        .await;
    btc_seller
        .refused("swap offer --give 1 SOL --get 1 USDC", 2, "bad_swap")
        .await;
    btc_seller.refused(&accept(honest), 2, "bad_swap").await;

    // Terms that were changed on the way make another script, and the offerer does not know them.
    let altered = sol_seller
        .ok(&accept(Offer {
            lamports: SOL,
            ..honest
        }))
        .await;
    assert!(
        btc_seller
            .refused(
                &format!("swap accept {}", altered["message"].as_str().unwrap()),
                2,
                "bad_swap"
            )
            .await
            .contains("did not make")
    );

    let [used, reply] = agree(btc_seller, sol_seller, "--give 0.01 BTC --get 5 SOL").await;
    assert!(
        sol_seller
            .refused(&format!("swap accept {used}"), 2, "bad_swap")
            .await
            .contains("used already")
    );
    btc_seller
        .refused(&format!("swap accept {reply}"), 2, "bad_swap")
        .await;

    // A restored wallet has no record, and still uses no key or secret twice.
    let restored = User::restore(&sandbox, &btc_seller.phrase).await;
    let again = restored.ok("swap offer --give 0.01 BTC --get 5 SOL").await;
    let Ok(Message::Offer(again)) = Message::parse(again["message"].as_str().unwrap()) else {
        panic!("not an offer")
    };
    assert!(
        again.party.key != honest.party.key
            && again.party.claim.unwrap().hash != honest.party.claim.unwrap().hash
    );

    sandbox.warp_hours(1).await;
    assert!(
        sol_seller
            .refused(&accept(honest), 2, "bad_swap")
            .await
            .contains("expired")
    );
    assert!(sandbox.mempool().await.is_empty());
}

#[tokio::test]
async fn a_lock_paid_to_another_script_draws_no_sol() {
    let sandbox = Sandbox::with_bitcoin().await;
    let pair = Swappers::new(&sandbox).await;
    let offer = pair
        .btc_seller
        .ok("swap offer --give 0.01 BTC --get 5 SOL")
        .await;
    let reply = pair
        .sol_seller
        .ok(&format!(
            "swap accept {}",
            offer["message"].as_str().unwrap()
        ))
        .await;
    let Ok(Message::Reply(id, mut party)) = Message::parse(reply["message"].as_str().unwrap())
    else {
        panic!("not a reply")
    };
    party.key = gloam_swap::keys::SwapKeys::derive(b"someone else", &[0; 16]).public();
    pair.btc_seller
        .ok(&format!(
            "swap accept {}",
            Message::Reply(id, party).encode()
        ))
        .await;
    pair.btc_seller.expect("locking_btc").await;
    sandbox.mine(6).await;
    assert_eq!(
        pair.sol_seller.expect("locking_btc").await["bitcoin"]["state"],
        "empty"
    );
    assert_eq!(sandbox.lamports(&pair.sol_seller.solana).await, 10 * SOL);
}

#[tokio::test]
async fn the_practice_maker_swaps_in_both_directions() {
    let sandbox = Sandbox::with(&["--auto-mine"]).await;
    let user = User::funded(&sandbox).await;
    assert_eq!(
        user.ok("swap quotes").await["quotes"][0]["give_sol"],
        json!({"rate": "502.5", "min": "0.5025", "max": "50.25"})
    );
    user.refused("swap take --give 0.1 SOL", 2, "bad_amount")
        .await;
    for give in ["5.025 SOL", "0.005 BTC"] {
        user.ok(&format!("swap take --give {give}")).await;
        assert_eq!(user.ok("swap run").await["swaps"][0]["state"], "completed");
    }
    assert!((499_000..500_000).contains(&user.sats().await));
    assert_eq!(
        sandbox.lamports(&user.solana).await,
        10 * SOL - 5_025_000_000 + 2_487_500_000 - 3 * 5_000
    );
}

#[tokio::test]
async fn a_rescue_on_a_pruned_node_sees_how_a_lock_was_spent() {
    let sandbox = Sandbox::with_bitcoin().await;
    let pruned = gloam_tests::pruned::Pruned::start(
        &sandbox,
        sandbox.node().info().await.unwrap().blocks - 20,
    )
    .await;
    let pair = Swappers::both_locked(&sandbox).await;
    pair.btc_seller.expect("completed").await;
    pair.sol_seller.expect("claiming_btc").await;
    sandbox.mine(1).await;
    let mut restored = rescued(&sandbox, &pair.sol_seller).await;
    restored.reach_bitcoin(&pruned.table());
    assert_eq!(
        restored.expect("completed").await["bitcoin"]["state"],
        "claimed"
    );
}

#[tokio::test]
async fn one_endpoints_false_refund_does_not_hide_the_secret() {
    let sandbox = Sandbox::with_bitcoin().await;
    let (liar, mut pair) = (
        Proxy::start(&sandbox.url).await,
        Swappers::both_locked(&sandbox).await,
    );
    pair.btc_seller.expect("completed").await;
    let escrow = pair.sol_seller.swap().await["solana"]["address"].take();
    liar.on("getAccountInfo", move |params, _| {
        if params[0] != escrow {
            Fault::None
        } else {
            Fault::edit(|result| {
                use base64::prelude::*;
                // Once the wallet has the secret, it closes the escrow.
                let Some(data) = result["value"]["data"][0].as_str() else {
                    return;
                };
                let mut data = BASE64_STANDARD.decode(data).unwrap();
                data[1] = gloam_interface::escrow::Status::Refunded as u8;
                result["value"]["data"][0] = BASE64_STANDARD.encode(data).into();
            })
        }
    });
    pair.sol_seller.connect_through(&[&liar.url, &sandbox.url]);
    pair.sol_seller.expect("claiming_btc").await;
}
