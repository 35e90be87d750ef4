//! Locks that no miner takes, and locks whose funds have been spent on something else.

use gloam_tests::swappers::{START_SATS, Swappers};
use gloam_tests::{Sandbox, User, eventually, fresh_address};
use serde_json::json;

/// A BTC seller whose lock is in the mempool.
struct Waiting {
    pair: Swappers,
    id: String,
    lock: String,
}

impl Waiting {
    async fn new(sandbox: &Sandbox) -> Self {
        let pair = Swappers::agreed(sandbox).await;
        let swap = pair.btc_seller.expect("locking_btc").await;
        Self {
            pair,
            id: swap["id"].as_str().unwrap().into(),
            lock: sandbox.mempool().await.remove(0),
        }
    }

    /// The lock's change is the wallet's only coin, so any payment spends it.
    async fn spend_the_change(&self) {
        let to = self.pair.sol_seller.bitcoin_address().await;
        let send = format!("send 0.1 BTC --to {to}");
        self.pair.btc_seller.ok(&send).await;
    }

    /// Mines the payment that has replaced the lock, which gives back all but its fee.
    async fn assert_taken_back(&self, sandbox: &Sandbox) {
        let user = &self.pair.btc_seller;
        let replacement = sandbox.only_unconfirmed().await;
        assert_ne!(replacement.compute_txid().to_string(), self.lock);
        user.expect("refunding").await;
        sandbox.mine(1).await;
        user.expect("cancelled").await;
        assert!(user.sats().await > START_SATS - 10_000);
    }
}

/// The review of `send` warns of the swap, and once it is sent the swap says what is short.
async fn assert_shortfall_is_told(user: &User, send: &str) {
    let review = user.ok(&format!("{send} --dry-run")).await;
    let warnings = review["proposal"]["warnings"].to_string();
    assert!(warnings.contains("swap"), "the warnings are {warnings}");

    user.ok(send).await;
    let swap = user.step().await;
    let problem = &swap["problem"];
    assert_eq!(problem["code"], "insufficient_funds", "{swap:#}");
    assert!(!problem.to_string().contains("program error"), "{problem}");
}

#[tokio::test]
async fn cancelling_a_swap_takes_back_its_unconfirmed_lock() {
    let sandbox = Sandbox::with_bitcoin().await;
    let waiting = Waiting::new(&sandbox).await;
    let cancel = format!("swap cancel {}", waiting.id);
    waiting.pair.btc_seller.ok(&cancel).await;
    waiting.assert_taken_back(&sandbox).await;
}

#[tokio::test]
async fn cancelling_a_lock_whose_change_is_spent_fails_that_payment_too() {
    let sandbox = Sandbox::with_bitcoin().await;
    let waiting = Waiting::new(&sandbox).await;
    let user = &waiting.pair.btc_seller;
    waiting.spend_the_change().await;
    user.ok(&format!("swap cancel {}", waiting.id)).await;
    waiting.assert_taken_back(&sandbox).await;
    let history = user.history().await;
    assert!(
        history.contains(&"send 0.1 BTC failed".into()),
        "{history:?}"
    );
}

#[tokio::test]
async fn a_lock_that_is_unconfirmed_past_the_deadline_is_taken_back_unasked() {
    let sandbox = Sandbox::with_bitcoin().await;
    let waiting = Waiting::new(&sandbox).await;
    sandbox.warp_hours(13).await;
    eventually("the lock is replaced", async || {
        waiting.pair.btc_seller.step().await;
        !sandbox.mempool().await.contains(&waiting.lock)
    })
    .await;
    waiting.assert_taken_back(&sandbox).await;
}

#[tokio::test]
async fn a_lock_whose_change_is_spent_is_bumped_by_a_child() {
    let sandbox = Sandbox::with_bitcoin().await;
    let waiting = Waiting::new(&sandbox).await;
    waiting.spend_the_change().await;
    let family = async || {
        let entry = sandbox
            .bitcoin("getmempoolentry", json!([waiting.lock]))
            .await;
        let fees = entry["fees"]["descendant"].as_f64().unwrap();
        let rate = fees / entry["descendantsize"].as_f64().unwrap();
        (entry["descendantcount"].as_u64().unwrap(), rate)
    };
    let (old_count, old_rate) = family().await;

    let bump = format!("swap bump {}", waiting.id);
    waiting.pair.btc_seller.ok(&bump).await;
    let (count, rate) = family().await;
    assert_eq!(count, old_count + 1);
    assert!(rate > old_rate);
}

#[tokio::test]
async fn spending_the_sol_that_a_swap_needs_is_warned_of_and_then_named() {
    let sandbox = Sandbox::with_bitcoin().await;
    let pair = Swappers::btc_locked(&sandbox).await;
    let send = format!("send 6 SOL --to {}", fresh_address());
    assert_shortfall_is_told(&pair.sol_seller, &send).await;
}

#[tokio::test]
async fn spending_the_btc_that_a_swap_needs_is_warned_of_and_then_named() {
    let sandbox = Sandbox::with_bitcoin().await;
    let pair = Swappers::agreed(&sandbox).await;
    let to = pair.sol_seller.bitcoin_address().await;
    assert_shortfall_is_told(&pair.btc_seller, &format!("send 0.495 BTC --to {to}")).await;
}
