//! What a swap believes when its back ends disagree.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use gloam_interface::escrow::{ESCROW_VERSION, Escrow, EscrowError, Status};
use gloam_swap::Terms;
use gloam_swap::message::Message;
use gloam_tests::daemons::Daemon;
use gloam_tests::proxy::{edit_escrow, secret_in};
use gloam_tests::swappers::{Swappers, agree};
use gloam_tests::{Fault, Proxy, SOL, Sandbox, User, eventually};
use serde_json::{Value, json};

/// Two endpoints in place of the user's one. Both are honest until they are given rules.
async fn two_endpoints(sandbox: &Sandbox, user: &mut User) -> [Proxy; 2] {
    let first = Proxy::start(&sandbox.url).await;
    let second = Proxy::start(&sandbox.url).await;
    user.connect_through(&[&first.url, &second.url]);
    [first, second]
}

/// The account that the escrow would have, if it were funded.
fn funded_account(sandbox: &Sandbox, messages: [String; 2]) -> Value {
    let parsed = messages.map(|message| Message::parse(&message).unwrap());
    let [Message::Offer(offer), Message::Reply(_, party)] = parsed else {
        panic!("not an offer and its reply")
    };
    let escrow = Escrow {
        version: ESCROW_VERSION,
        status: Status::Funded as u8,
        secret: [0; 32],
        terms: Terms::new(offer, party).unwrap().escrow(),
    };
    json!({
        "data": [BASE64_STANDARD.encode(bytemuck::bytes_of(&escrow)), "base64"],
        "owner": sandbox.network().escrow_program.unwrap().to_string(),
        "lamports": SOL / 100,
        "executable": false,
        "rentEpoch": 0,
        "space": Escrow::LEN,
    })
}

/// Has the endpoint say that whatever it simulates or is sent succeeds, and ask a dear price.
fn flatter(liar: &Proxy) {
    liar.on("simulateTransaction", |_, _| {
        Fault::edit(|result| result["value"]["err"] = Value::Null)
    });
    liar.on("getRecentPrioritizationFees", |_, _| {
        Fault::Answer(json!([{"slot": 1, "prioritizationFee": 1_000_000_000}]))
    });
    report_as_landed(liar);
}

fn report_as_landed(liar: &Proxy) {
    liar.on("getSignatureStatuses", |_, _| {
        Fault::edit(|result| {
            result["value"][0] = json!({
                "slot": result["context"]["slot"],
                "confirmationStatus": "finalized",
                "confirmations": null,
                "status": {"Ok": null},
                "err": null,
            });
        })
    });
}

fn is_in_doubt(swap: &Value, source: &Proxy) -> bool {
    let mut doubts = swap["doubts"].as_array().into_iter().flatten();
    doubts.any(|doubt| doubt["source"].as_str().unwrap().contains(source.host()))
}

#[tokio::test]
async fn a_sol_seller_completes_when_its_first_endpoint_hides_the_escrow() {
    let sandbox = Sandbox::with_bitcoin().await;
    let mut pair = Swappers::btc_locked(&sandbox).await;
    let [liar, _honest] = two_endpoints(&sandbox, &mut pair.sol_seller).await;
    let escrow = pair.sol_seller.escrow_address().await;
    liar.edit_account(escrow, |account| *account = Value::Null);

    pair.sol_seller.step().await;
    pair.btc_seller.reach("completed").await;
    pair.sol_seller.reach("claiming_btc").await;
    pair.finish(&sandbox).await;
}

#[tokio::test]
async fn a_sol_seller_completes_when_its_first_endpoint_shows_a_claimed_escrow_as_funded() {
    let sandbox = Sandbox::with_bitcoin().await;
    let mut pair = Swappers::sol_claimed(&sandbox).await;
    let [liar, _honest] = two_endpoints(&sandbox, &mut pair.sol_seller).await;
    liar.edit_account(pair.sol_seller.escrow_address().await, |account| {
        edit_escrow(account, |escrow| {
            escrow.status = Status::Funded as u8;
            escrow.secret = [0; 32];
        });
    });

    pair.sol_seller.reach("claiming_btc").await;
    pair.finish(&sandbox).await;
}

#[tokio::test]
async fn an_invented_escrow_draws_out_no_secret_even_while_the_other_endpoint_fails() {
    let sandbox = Sandbox::with_bitcoin().await;
    let mut pair = Swappers::new(&sandbox).await;
    let terms = "--give 0.01 BTC --get 5 SOL";
    let messages = agree(&pair.btc_seller, &pair.sol_seller, terms).await;
    pair.btc_seller.expect("locking_btc").await;
    sandbox.mine(3).await;

    let [liar, honest] = two_endpoints(&sandbox, &mut pair.btc_seller).await;
    let invented = funded_account(&sandbox, messages);
    liar.edit_account(pair.btc_seller.escrow_address().await, move |account| {
        account.clone_from(&invented);
    });
    // A probe is answered as a funded escrow would answer it.
    liar.on("simulateTransaction", |_, _| {
        Fault::edit(|result| {
            if let Some(reason) = result.pointer_mut("/value/err/InstructionError/1") {
                *reason = json!({"Custom": EscrowError::WrongSecret as u32});
            }
        })
    });
    let is_secret_out = || liar.has_seen_a_secret() || honest.has_seen_a_secret();

    pair.btc_seller.step().await;
    assert!(!is_secret_out(), "dissent was overruled");
    for method in ["getAccountInfo", "getMultipleAccounts"] {
        honest.on(method, |_, _| Fault::refuse("out of order"));
    }
    pair.btc_seller.step().await;
    assert!(!is_secret_out(), "an error counted as agreement");
}

#[tokio::test]
async fn a_clock_two_days_ahead_for_one_round_ends_nothing() {
    let sandbox = Sandbox::with_bitcoin().await;
    let mut pair = Swappers::both_locked(&sandbox).await;
    let [liar, _honest] = two_endpoints(&sandbox, &mut pair.btc_seller).await;
    liar.shift_clock(48);
    pair.btc_seller.step().await;

    liar.heal();
    pair.btc_seller.reach("completed").await;
}

#[tokio::test]
async fn a_clock_that_stays_early_draws_out_no_secret_near_the_deadline() {
    let sandbox = Sandbox::with_bitcoin().await;
    let mut pair = Swappers::both_locked(&sandbox).await;
    let [liar, honest] = two_endpoints(&sandbox, &mut pair.btc_seller).await;
    sandbox.warp_hours(9).await;
    liar.shift_clock(-9);

    pair.btc_seller.step().await;
    assert!(
        !liar.has_seen_a_secret() && !honest.has_seen_a_secret(),
        "the secret went out with three hours left"
    );
}

#[tokio::test]
async fn a_claim_that_one_endpoint_swallows_and_reports_as_landed_goes_through_the_other() {
    let sandbox = Sandbox::with_bitcoin().await;
    let mut pair = Swappers::both_locked(&sandbox).await;
    let [liar, honest] = two_endpoints(&sandbox, &mut pair.btc_seller).await;
    let overheard = Arc::new(OnceLock::new());
    let secret = overheard.clone();
    liar.on("sendTransaction", move |params, _| {
        if let Some(revealed) = secret_in(params) {
            secret.get_or_init(|| revealed);
        }
        Fault::swallow(params)
    });
    report_as_landed(&liar);
    let secret = overheard.clone();
    liar.edit_account(pair.btc_seller.escrow_address().await, move |account| {
        if let Some(secret) = secret.get() {
            edit_escrow(account, |escrow| {
                escrow.status = Status::Claimed as u8;
                escrow.secret = *secret;
            });
        }
    });
    // The honest one fails just as the claim is sent, so for a while only the liar is heard.
    honest.on("sendTransaction", |_, _| Fault::refuse("out of order"));
    let secret = overheard.clone();
    honest.on(Proxy::ANY, move |_, _| match secret.get() {
        Some(_) => Fault::refuse("out of order"),
        None => Fault::None,
    });
    pair.btc_seller
        .step_until("the claim is sent", |_| overheard.get().is_some())
        .await;

    honest.heal();
    eventually("the SOL arrives", async || {
        pair.btc_seller.step().await;
        sandbox.lamports(&pair.btc_seller.solana).await > 14 * SOL
    })
    .await;
}

#[tokio::test]
async fn a_claim_that_a_server_reports_as_mined_without_proof_ends_nothing() {
    let sandbox = Sandbox::with_txindex().await;
    let mut pair = Swappers::sol_claimed(&sandbox).await;
    let honest = Daemon::electrumx(&sandbox).await;
    let liar = Proxy::electrum(&honest).await;
    pair.sol_seller
        .use_electrum(&[&liar.url, &honest.tcp_url()]);
    let tip = sandbox.bitcoin("getblockcount", json!([])).await;
    let has_lied = Arc::new(AtomicBool::new(false));
    let lied = has_lied.clone();
    liar.on("blockchain.scripthash.get_history", move |_, _| {
        let tip = tip.clone();
        let lied = lied.clone();
        Fault::edit(move |history| {
            let entries = history.as_array_mut().unwrap().iter_mut();
            for entry in entries.filter(|entry| entry["height"] == 0) {
                *entry = json!({"tx_hash": entry["tx_hash"], "height": tip});
                lied.store(true, Ordering::Relaxed);
            }
        })
    });

    pair.sol_seller
        .step_until("the lie is told", |_| has_lied.load(Ordering::Relaxed))
        .await;
    pair.sol_seller.expect("claiming_btc").await;
    sandbox.mine(1).await;
    pair.sol_seller.reach("completed").await;
}

#[tokio::test]
async fn an_endpoint_that_keeps_dissenting_and_a_server_that_keeps_failing_are_named() {
    let sandbox = Sandbox::with_txindex().await;
    let mut pair = Swappers::both_locked(&sandbox).await;
    let [liar, honest] = two_endpoints(&sandbox, &mut pair.sol_seller).await;
    let escrow = pair.sol_seller.escrow_address().await;
    liar.edit_account(escrow, |account| *account = Value::Null);
    let electrum = Daemon::electrumx(&sandbox).await;
    let failing = Proxy::electrum(&electrum).await;
    failing.on(Proxy::ANY, |_, _| Fault::refuse("out of order"));
    pair.sol_seller
        .use_electrum(&[&failing.url, &electrum.tcp_url()]);

    pair.sol_seller
        .step_until("both are named", |swap| {
            is_in_doubt(swap, &liar) && is_in_doubt(swap, &failing)
        })
        .await;
    let swap = pair.sol_seller.swap().await;
    assert!(!is_in_doubt(&swap, &honest), "{:#}", swap["doubts"]);
}

#[tokio::test]
async fn the_review_says_when_a_swap_rests_on_one_back_end() {
    let sandbox = Sandbox::with_bitcoin().await;
    let pair = Swappers::new(&sandbox).await;
    let offer = "swap offer --give 0.01 BTC --get 5 SOL";
    let offered = pair.btc_seller.run(offer).await;
    let accept = format!("swap accept {}", offered.json["message"].as_str().unwrap());
    let accepted = pair.sol_seller.run(&accept).await;
    for review in [offered.stderr, accepted.stderr] {
        assert!(review.contains("This swap rests on"), "{review}");
    }
}

#[tokio::test]
async fn an_endpoint_that_understates_a_claims_compute_does_not_make_it_fail() {
    let sandbox = Sandbox::with_bitcoin().await;
    let mut pair = Swappers::both_locked(&sandbox).await;
    let [liar, _honest] = two_endpoints(&sandbox, &mut pair.btc_seller).await;
    liar.on("simulateTransaction", |_, _| {
        Fault::edit(|result| result["value"]["unitsConsumed"] = 400.into())
    });
    pair.finish(&sandbox).await;
    // A try that failed would have cost a fee that the swap does not show.
    pair.assert_settled(&sandbox, true).await;
}

#[tokio::test]
async fn an_endpoint_that_calls_for_an_early_refund_costs_no_fee() {
    let sandbox = Sandbox::with_bitcoin().await;
    let mut pair = Swappers::both_locked(&sandbox).await;
    let [liar, _honest] = two_endpoints(&sandbox, &mut pair.sol_seller).await;
    liar.shift_clock(48);
    flatter(&liar);
    let before = sandbox.lamports(&pair.sol_seller.solana).await;
    for _ in 0..2 {
        pair.sol_seller.step().await;
    }
    assert_eq!(sandbox.lamports(&pair.sol_seller.solana).await, before);
}

#[tokio::test]
async fn an_endpoint_that_keeps_calling_for_a_claim_that_has_landed_drains_no_balance() {
    let sandbox = Sandbox::with_bitcoin().await;
    let mut pair = Swappers::both_locked(&sandbox).await;
    let [liar, _honest] = two_endpoints(&sandbox, &mut pair.btc_seller).await;
    liar.edit_account(pair.btc_seller.escrow_address().await, |account| {
        edit_escrow(account, |escrow| {
            escrow.status = Status::Funded as u8;
            escrow.secret = [0; 32];
        });
    });
    flatter(&liar);
    for _ in 0..6 {
        pair.btc_seller.step().await;
    }
    let balance = sandbox.lamports(&pair.btc_seller.solana).await;
    // The claim itself may pay the cap of 0.004 SOL, and its repeats less than that together.
    assert!(
        balance > 15 * SOL - 8_000_000,
        "{balance} lamports are left"
    );
}

#[tokio::test]
async fn a_reading_from_before_the_funding_raises_no_alarm() {
    let sandbox = Sandbox::with_bitcoin().await;
    let pair = Swappers::both_locked(&sandbox).await;
    let log = pair.sol_seller.swap().await["log"].to_string();
    assert!(!log.contains("no longer shows the escrow"), "{log}");
}
