//! Once the secret is out, the BTC claim waits for nothing.

use std::collections::HashSet;

use bitcoin::Transaction;
use gloam_tests::daemons::Daemon;
use gloam_tests::proxy::{bitcoin_transaction, script_hash};
use gloam_tests::swappers::{SATS, Swappers, agree};
use gloam_tests::{Fault, Proxy, Sandbox, User, eventually};
use serde_json::{Value, json};

/// Runs the wallet until the node has a transaction. A back end that hangs holds up a whole round,
/// so this does not wait for one to end.
async fn run_until_claimed(sandbox: &Sandbox, sol_seller: &User) {
    assert!(sandbox.mempool().await.is_empty());
    let mut running = sol_seller.spawn("swap run");
    eventually("the claim reaches the node", async || {
        !sandbox.mempool().await.is_empty()
    })
    .await;
    running.kill().await.unwrap();
}

/// A SOL seller that has yet to claim, and the proxy that it reaches the node through.
async fn claimant_on_core(sandbox: &Sandbox) -> (User, Proxy) {
    let mut sol_seller = Swappers::sol_claimed(sandbox).await.sol_seller;
    let node = Proxy::node(sandbox).await;
    sol_seller.use_node(&node);
    (sol_seller, node)
}

fn fee_of(claim: &Transaction) -> u64 {
    SATS - claim.output[0].value.to_sat()
}

#[tokio::test]
async fn a_claim_that_the_first_electrum_server_swallows_goes_through_the_second() {
    let sandbox = Sandbox::with_txindex().await;
    let mut sol_seller = Swappers::sol_claimed(&sandbox).await.sol_seller;
    let honest = Daemon::electrumx(&sandbox).await;
    let liar = Proxy::electrum(&honest).await;
    liar.on("blockchain.transaction.broadcast", |params, _| {
        Fault::Answer(json!(bitcoin_transaction(params).compute_txid()))
    });
    sol_seller.use_electrum(&[&liar.url, &honest.tcp_url()]);
    run_until_claimed(&sandbox, &sol_seller).await;
}

#[tokio::test]
async fn a_claim_is_sent_when_the_server_refuses_the_locks_history() {
    let sandbox = Sandbox::with_txindex().await;
    let mut sol_seller = Swappers::sol_claimed(&sandbox).await.sol_seller;
    let electrum = Daemon::electrumx(&sandbox).await;
    let server = Proxy::electrum(&electrum).await;
    let lock = script_hash(&sol_seller.lock_script().await);
    server.on(Proxy::ANY, move |params, _| {
        if params[0] == lock {
            return Fault::refuse("history too large");
        }
        Fault::None
    });
    sol_seller.use_electrum(&[&server.url]);
    run_until_claimed(&sandbox, &sol_seller).await;
}

#[tokio::test]
async fn a_claim_is_sent_when_the_node_gives_no_fee_estimate() {
    let sandbox = Sandbox::with_bitcoin().await;
    let (sol_seller, node) = claimant_on_core(&sandbox).await;
    node.on("estimatesmartfee", |_, _| {
        Fault::Refuse(-32603, "Fee estimation disabled".into())
    });
    run_until_claimed(&sandbox, &sol_seller).await;
}

#[tokio::test]
async fn a_claim_is_sent_when_the_node_refuses_every_other_call() {
    let sandbox = Sandbox::with_bitcoin().await;
    let (sol_seller, node) = claimant_on_core(&sandbox).await;
    node.on(Proxy::ANY, |_, _| Fault::refuse("out of order"));
    node.on("sendrawtransaction", |_, _| Fault::None);
    run_until_claimed(&sandbox, &sol_seller).await;
}

#[tokio::test]
async fn a_claim_is_sent_when_the_node_hangs_on_every_other_call() {
    let sandbox = Sandbox::with_bitcoin().await;
    let (sol_seller, node) = claimant_on_core(&sandbox).await;
    node.on(Proxy::ANY, |_, _| Fault::Hang);
    node.on("sendrawtransaction", |_, _| Fault::None);
    run_until_claimed(&sandbox, &sol_seller).await;
}

#[tokio::test]
async fn a_refused_claim_is_shown_as_a_problem_and_one_under_the_fee_floor_doubles_its_fee() {
    /// The node's fee floor, in sat/vB. The estimate stays at a tenth of this.
    const FLOOR: u64 = 20;
    let sandbox = Sandbox::with_bitcoin().await;
    let (sol_seller, node) = claimant_on_core(&sandbox).await;
    node.on("sendrawtransaction", |_, _| {
        Fault::Refuse(-26, "scriptpubkey".into())
    });
    sol_seller
        .step_until("the refusal is shown", |swap| !swap["problem"].is_null())
        .await;

    node.on("sendrawtransaction", |params, _| {
        let claim = bitcoin_transaction(params);
        if fee_of(&claim) < FLOOR * claim.vsize() as u64 {
            return Fault::Refuse(-26, "mempool min fee not met".into());
        }
        Fault::None
    });
    eventually("the claim is taken", async || {
        sol_seller.step().await;
        !sandbox.mempool().await.is_empty()
    })
    .await;
    let mut fees: Vec<_> = node
        .calls("sendrawtransaction")
        .iter()
        .map(|params| fee_of(&bitcoin_transaction(params)))
        .collect();
    fees.dedup();
    // A rate is rounded, so twice the rate may be a little under twice the fee.
    let is_doubled = |step: &[u64]| step[1] * 10 >= step[0] * 19;
    assert!(fees.windows(2).all(is_doubled), "{fees:?}");
}

#[tokio::test]
async fn a_claim_that_is_reorged_out_is_sent_again() {
    let sandbox = Sandbox::with(&["--no-server", "--node-option=-persistmempool=0"]).await;
    let sol_seller = Swappers::sol_claimed(&sandbox).await.sol_seller;
    sol_seller.expect("claiming_btc").await;
    sandbox.mine(1).await;
    sol_seller.step().await;

    let block = sandbox.bitcoin("getbestblockhash", json!([])).await;
    sandbox.bitcoin("invalidateblock", json!([block])).await;
    sandbox.mine_empty(2).await;
    // The node put the claim back in its mempool, and a restart makes it forget.
    let sandbox = sandbox.restart().await;
    run_until_claimed(&sandbox, &sol_seller).await;
}

#[tokio::test]
async fn one_swaps_claim_does_not_wait_for_another_swaps_escrow() {
    let sandbox = Sandbox::with_bitcoin().await;
    let Swappers {
        btc_seller,
        mut sol_seller,
    } = Swappers::new(&sandbox).await;
    for _ in 0..2 {
        agree(&btc_seller, &sol_seller, "--give 0.01 BTC --get 2 SOL").await;
    }
    let drive_both_to = async |user: &User, state: &str| {
        eventually(state, async || {
            let listed = user.ok("swap run --once").await;
            (0..2).all(|at| listed["swaps"][at]["state"] == state)
        })
        .await;
    };
    eventually("both locks are sent", async || {
        btc_seller.step().await;
        sandbox.mempool().await.len() == 2
    })
    .await;
    sandbox.mine(3).await;
    drive_both_to(&sol_seller, "claiming_sol").await;
    drive_both_to(&btc_seller, "completed").await;

    let listed = sol_seller.ok("swap list").await;
    let escrows = [0, 1].map(|at| listed["swaps"][at]["solana"]["address"].to_string());
    let names = |params: &Value, escrow: &str| params.to_string().contains(escrow);
    let endpoint = Proxy::start(&sandbox.url).await;
    let (hung, hung_calls) = std::sync::mpsc::channel();
    let mut stuck = None;
    // The escrow that is asked about first is the one that hangs, so the order of the swaps is no help.
    endpoint.on(Proxy::ANY, move |params, _| {
        let Some(escrow) = escrows.iter().position(|escrow| names(params, escrow)) else {
            return Fault::None;
        };
        if *stuck.get_or_insert(escrow) != escrow {
            return Fault::None;
        }
        let _ = hung.send(params.to_string());
        Fault::Hang
    });
    sol_seller.connect_through(&[&endpoint.url]);
    run_until_claimed(&sandbox, &sol_seller).await;

    // A call is made a second time only after the wallet has waited out the first.
    let mut asked = HashSet::new();
    let repeated = hung_calls
        .try_iter()
        .find(|call| !asked.insert(call.clone()));
    assert_eq!(repeated, None, "the claim waited for the other swap");
}
