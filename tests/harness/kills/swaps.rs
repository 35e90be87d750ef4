//! Swaps in which both sides are killed while they agree, lock, claim and refund.

use rand::Rng;
use serde_json::Value;

use super::Killer;
use crate::swappers::{LAMPORTS, Swappers};
use crate::{Sandbox, User, eventually};

/// Makes this many kills in swaps that complete, and this many in refunds. The first swap of each
/// sort is only timed. It panics if anything is amiss.
pub async fn swaps(seed: u64, in_swaps: usize, in_refunds: usize) -> Killer {
    let sandbox = Sandbox::with_bitcoin().await;
    let mut killer = Killer::new(seed);
    killer.secrets.add_amount(LAMPORTS, true);
    killer.left = in_swaps;
    while killer.left > 0 {
        let pair = lock_both(&sandbox, &mut killer).await;
        let btc = &pair.btc_seller;
        let sol = &pair.sol_seller;
        step(&mut killer, btc, "swap: claim SOL", "completed").await;
        step(&mut killer, sol, "swap: claim BTC", "claiming_btc").await;
        pair.finish(&sandbox).await;
        pair.assert_settled(&sandbox, true).await;
        killer.checked += 1;
    }
    if in_refunds == 0 {
        return killer;
    }

    // A swap has two refunds, and a kill can come too late. The clocks can be moved only once.
    let mut abandoned = Vec::new();
    for _ in 0..=in_refunds * 2 / 3 {
        abandoned.push(lock_both(&sandbox, &mut killer).await);
    }
    sandbox.warp_hours(13).await;
    sandbox.mine(360).await;
    killer.left = in_refunds;
    for pair in abandoned {
        let btc = &pair.btc_seller;
        let sol = &pair.sol_seller;
        step(&mut killer, sol, "swap: refund SOL", "refunded").await;
        step(&mut killer, btc, "swap: refund BTC", "refunding").await;
        sandbox.mine(1).await;
        btc.expect("refunded").await;
        pair.assert_settled(&sandbox, false).await;
        killer.checked += 1;
    }
    killer
}

async fn lock_both(sandbox: &Sandbox, killer: &mut Killer) -> Swappers {
    let pair = Swappers::new(sandbox).await;
    let btc = &pair.btc_seller;
    let sol = &pair.sol_seller;
    killer.secrets.add_wallet(btc);
    killer.secrets.add_wallet(sol);
    let (offerer, taker, terms) = if killer.rng.r#gen() {
        (btc, sol, "--give 0.01 BTC --get 5 SOL")
    } else {
        (sol, btc, "--give 5 SOL --get 0.01 BTC")
    };
    let offer = offerer.ok(&format!("swap offer {terms}")).await;
    let reply = accept(killer, taker, &offer).await;
    accept(killer, offerer, &reply).await;

    step(killer, btc, "swap: lock BTC", "locking_btc").await;
    assert_eq!(sandbox.mempool().await.len(), 1);
    sandbox.mine(3).await;
    step(killer, sol, "swap: lock SOL", "claiming_sol").await;
    pair
}

/// Accepts a message, and takes up from wherever a kill leaves that.
async fn accept(killer: &mut Killer, user: &User, from: &Value) -> Value {
    let line = format!("swap accept {}", from["message"].as_str().unwrap());
    if let Some(reply) = killer.strike(user, "swap: accept", &line).await {
        return reply;
    }
    let swap = &user.ok("swap list").await["swaps"][0];
    match swap["id"].as_str().filter(|_| swap["state"] != "offered") {
        Some(id) => user.ok(&format!("swap start {id}")).await,
        None => user.ok(&line).await,
    }
}

/// Drives one side to `state`, with a kill on the way.
async fn step(killer: &mut Killer, user: &User, kind: &'static str, state: &str) {
    killer.strike(user, kind, "swap run --once").await;
    eventually(state, async || user.step().await["state"] == state).await;
}
