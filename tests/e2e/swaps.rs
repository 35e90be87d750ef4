//! Swaps on the compiled escrow and a real node.

use std::sync::Arc;
use std::time::Duration;

use gloam_tests::SOL;
use gloam_tests::swappers::{LAMPORTS, SATS, START_SATS, Swappers, agree};
use gloam_tests::user::units;
use gloam_tests::{Fault, Proxy, Sandbox, User, free_port};
use serde_json::json;
use tokio::time::timeout;

pub async fn pass_both_deadlines(sandbox: &Sandbox) {
    sandbox.warp_hours(13).await;
    sandbox.mine(360).await;
}

/// Refunds take a block.
pub async fn refund(sandbox: &Sandbox, btc_seller: &User) {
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
    let restored = User::restore(sandbox, &user.phrase).await;
    let text = std::fs::read_to_string(saved).unwrap();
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
    let agreed = Swappers::agreed(&sandbox).await;
    let btc_locked = Swappers::btc_locked(&sandbox).await;
    let both_locked = Swappers::both_locked(&sandbox).await;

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
    let proxy = Proxy::start(&sandbox.url).await;
    let mut pair = Swappers::both_locked(&sandbox).await;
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
async fn once_the_secret_is_out_the_claim_is_tried_to_the_last_even_after_a_rebuild() {
    let sandbox = Sandbox::with_bitcoin().await;
    let proxy = Proxy::start(&sandbox.url).await;
    let mut pair = Swappers::both_locked(&sandbox).await;
    pair.btc_seller.connect_through(&[&proxy.url]);
    proxy.on("simulateTransaction", |_, _| Fault::Http(403));
    pair.btc_seller.expect("claiming_sol").await;
    sandbox.warp_hours(11).await;
    pair.btc_seller.ok("rebuild").await;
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
async fn a_side_that_was_off_until_the_lock_was_refunded_is_told_of_its_loss() {
    let sandbox = Sandbox::with_bitcoin().await;
    let pair = Swappers::both_locked(&sandbox).await;
    // A copy of the BTC seller that never hears that it was paid, and so takes the BTC back too.
    let mut cheat = rescued(&sandbox, &pair.btc_seller).await;
    cheat.connect_through(&[&format!("http://127.0.0.1:{}", free_port())]);
    pair.btc_seller.expect("completed").await;
    pass_both_deadlines(&sandbox).await;
    cheat.step().await;
    sandbox.mine(3).await;

    pair.sol_seller.refused("swap run", 1, "swap_lost").await;
    pair.sol_seller.expect("lost").await;
}

#[tokio::test]
async fn a_rescue_file_and_the_phrase_claim_or_refund_from_an_empty_folder() {
    let sandbox = Sandbox::with_bitcoin().await;
    let claimed = Swappers::both_locked(&sandbox).await;
    let refunded = Swappers::both_locked(&sandbox).await;
    let unlocked = Swappers::agreed(&sandbox).await;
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
async fn a_rebuilt_store_finishes_the_swap_that_was_open() {
    let sandbox = Sandbox::with_bitcoin().await;
    let pair = Swappers::both_locked(&sandbox).await;
    for user in [&pair.btc_seller, &pair.sol_seller] {
        user.ok("rebuild").await;
        assert_eq!(user.swap().await["active"], true);
    }
    pair.finish(&sandbox).await;
    assert!(pair.sol_seller.sats().await > SATS * 99 / 100);
    assert!(sandbox.lamports(&pair.btc_seller.solana).await > 9 * SOL + LAMPORTS);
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
    let pruned = Proxy::pruned_node(&sandbox, 20).await;
    let pair = Swappers::both_locked(&sandbox).await;
    pair.btc_seller.expect("completed").await;
    pair.sol_seller.expect("claiming_btc").await;
    sandbox.mine(1).await;
    let mut restored = rescued(&sandbox, &pair.sol_seller).await;
    restored.use_node(&pruned);
    assert_eq!(
        restored.expect("completed").await["bitcoin"]["state"],
        "claimed"
    );
}

#[tokio::test]
async fn the_lock_screen_tells_of_a_swap_only_while_there_is_one() {
    let sandbox = Sandbox::with_bitcoin().await;
    let user = Swappers::agreed(&sandbox).await.sol_seller;
    let id = user.expect("locking_btc").await["id"].take();
    let (changes, mut changed) = tokio::sync::watch::channel(());
    let observer = Arc::new(move |_| changes.send_replace(()));
    let session = user.observed_session(observer).await;
    let is_running = async || session.state().await.unwrap().swaps_running;
    session.lock().await.unwrap();
    assert!(is_running().await);

    // Like the window, this looks again only when it is told to.
    let ending = async {
        while is_running().await {
            changed.changed().await.unwrap();
        }
    };
    let cancel = format!("swap cancel {}", id.as_str().unwrap());
    let (ended, _) = tokio::join!(timeout(Duration::from_secs(90), ending), user.ok(&cancel));
    ended.expect("the swap's end was never announced");

    let session = user.session().await;
    session.lock().await.unwrap();
    assert!(!session.state().await.unwrap().swaps_running);
}
