//! What strangers can put at a swap's addresses.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use gloam_tests::swappers::Swappers;
use gloam_tests::{Fault, Proxy, SOL, Sandbox, eventually, fresh_address};
use serde_json::json;
use solana_sdk::signer::Signer;
use solana_system_interface::instruction::transfer;

use crate::swaps::{pass_both_deadlines, refund};

/// Worth less than the fee to spend it.
const DUST: u64 = 330;

async fn dust_the_lock(sandbox: &Sandbox, pair: &Swappers) {
    let lock = pair.btc_seller.lock_script().await;
    sandbox.pay_scripts(&[(lock, DUST)]).await;
}

#[tokio::test]
async fn dust_at_the_lock_before_and_after_it_is_paid_does_not_stop_a_swap() {
    let sandbox = Sandbox::with_bitcoin().await;
    let pair = Swappers::agreed(&sandbox).await;
    dust_the_lock(&sandbox, &pair).await;
    pair.sol_seller.expect("locking_btc").await;
    pair.btc_seller.expect("locking_btc").await;
    dust_the_lock(&sandbox, &pair).await;
    pair.finish(&sandbox).await;
    pair.assert_settled(&sandbox, true).await;
}

#[tokio::test]
async fn dust_at_the_lock_does_not_prolong_a_refund() {
    let sandbox = Sandbox::with_bitcoin().await;
    let pair = Swappers::btc_locked(&sandbox).await;
    dust_the_lock(&sandbox, &pair).await;
    pass_both_deadlines(&sandbox).await;
    refund(&sandbox, &pair.btc_seller).await;
}

#[tokio::test]
async fn a_btc_seller_that_was_away_completes_though_junk_buries_the_closed_escrows_history() {
    let sandbox = Sandbox::with_bitcoin().await;
    let mut pair = Swappers::both_locked(&sandbox).await;
    let escrow = pair.btc_seller.escrow_address().await;
    let endpoint = Proxy::start(&sandbox.url).await;
    pair.btc_seller.connect_through(&[&endpoint.url]);

    // It hears nothing once its claim has gone out.
    let is_sent = Arc::new(AtomicBool::new(false));
    let sent = is_sent.clone();
    endpoint.on("sendTransaction", move |_, _| {
        sent.store(true, Ordering::Relaxed);
        Fault::None
    });
    endpoint.on(Proxy::ANY, move |_, _| {
        if is_sent.load(Ordering::Relaxed) {
            return Fault::Hang;
        }
        Fault::None
    });
    let mut running = pair.btc_seller.spawn("swap run");
    eventually("the claim lands", async || {
        sandbox.lamports(&pair.btc_seller.solana).await > 14 * SOL
    })
    .await;
    running.kill().await.unwrap();

    pair.sol_seller.reach("claiming_btc").await;
    sandbox.mine(6).await;
    eventually("the escrow is closed", async || {
        pair.sol_seller.step().await;
        sandbox.lamports(&escrow).await == 0
    })
    .await;

    let stranger = sandbox.payer().await;
    let unrelated = transfer(&stranger.pubkey(), &fresh_address(), SOL);
    sandbox.succeed(&[&stranger], &[unrelated]).await;
    let newest = json!([stranger.pubkey().to_string(), {"limit": 1}]);
    let junk = sandbox.call("getSignaturesForAddress", newest).await;
    endpoint.heal();
    endpoint.on("getSignaturesForAddress", move |params, _| {
        if params[0] != escrow.to_string() {
            return Fault::None;
        }
        let is_first_page = params[1]["before"].is_null();
        Fault::Answer(if is_first_page {
            junk.clone()
        } else {
            json!([])
        })
    });
    pair.btc_seller.reach("completed").await;
}
