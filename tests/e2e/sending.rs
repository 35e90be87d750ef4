//! Payments over a network that misbehaves.

use gloam_solana::fees;
use gloam_solana::token::TOKEN_PROGRAM;
use gloam_tests::proxy::transaction;
use gloam_tests::user::{Output, units};
use gloam_tests::{Fault, Proxy, SOL, Sandbox, User, eventually, free_port, fresh_address};
use gloam_wallet::network::practice::USDC;
use gloam_wallet::view::{Action, PaymentRequest, Status};
use serde_json::{Value, json};
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Keypair;
use solana_sdk::signer::Signer;
use solana_sdk::transaction::VersionedTransaction;
use tokio::sync::watch;

/// A user with these notes, who reaches the chain through a proxy, and someone to pay.
pub async fn behind_proxy(notes: &[&str]) -> (Sandbox, Proxy, User, Pubkey) {
    let sandbox = Sandbox::start().await;
    let proxy = Proxy::start(&sandbox.url).await;
    let mut user = User::with_notes(&sandbox, notes).await;
    user.connect_through(&[&proxy.url]);
    (sandbox, proxy, user, fresh_address())
}

pub fn set_price(proxy: &Proxy, price: u64) {
    let fees: Vec<Value> = (0..150)
        .map(|slot| json!({"slot": slot, "prioritizationFee": if slot < 140 { 0 } else { price }}))
        .collect();
    proxy.on("getRecentPrioritizationFees", move |_, _| {
        Fault::Answer(json!(fees))
    });
}

/// The compute limit and price.
pub fn budget(transaction: &VersionedTransaction) -> (u32, u64) {
    let data = |at: usize| &transaction.message.instructions()[at].data[1..];
    (
        u32::from_le_bytes(data(0).try_into().unwrap()),
        u64::from_le_bytes(data(1).try_into().unwrap()),
    )
}

#[tokio::test]
async fn a_lost_reply_or_a_retrys_error_is_not_the_outcome() {
    let (sandbox, proxy, user, to) = behind_proxy(&["5"]).await;
    let faults: [fn() -> Fault; 3] = [
        || Fault::LoseReply,
        || Fault::RefuseAfter(-32002, "This transaction has already been processed"),
        || Fault::RefuseAfter(-32002, "Blockhash not found"),
    ];
    for (paid, fault) in (1..).zip(faults) {
        proxy.on("sendTransaction", move |_, _| fault());
        for command in ["send", "withdraw"] {
            assert_eq!(
                user.ok(&format!("{command} 0.5 SOL --to {to}")).await["status"],
                "confirmed"
            );
        }
        assert_eq!(sandbox.lamports(&to).await, paid * SOL);
    }
    assert_eq!(proxy.sent().len(), 6);
}

#[tokio::test]
async fn the_same_bytes_are_sent_until_they_land_with_a_simulated_limit_and_the_going_price() {
    let (sandbox, proxy, user, _) = behind_proxy(&[]).await;
    set_price(&proxy, 50_000);
    proxy.on("sendTransaction", |params, seen| {
        if seen < 2 {
            Fault::swallow(params)
        } else {
            Fault::None
        }
    });
    user.ok("deposit 1 SOL").await;

    let sends = proxy.calls("sendTransaction");
    assert!(sends.len() >= 3 && sends.iter().all(|params| *params == sends[0]));
    assert_eq!(sends[0][1]["maxRetries"], 0);
    let sent = transaction(&sends[0]);
    let used = sandbox
        .rpc
        .transaction(&sent.signatures[0])
        .await
        .unwrap()
        .compute_units
        .unwrap();
    assert_eq!(
        budget(&sent),
        (fees::FeePolicy::default().limit(used), 50_000)
    );
    let simulated = transaction(&proxy.calls("simulateTransaction")[0]);
    assert_eq!(simulated.signatures[0], Default::default());
}

#[tokio::test]
async fn a_payment_is_signed_again_only_after_the_first_has_expired() {
    let (sandbox, proxy, user, to) = behind_proxy(&["5"]).await;
    for (paid, command) in (1..).zip(["send", "withdraw"]) {
        let mut first = None;
        proxy.on("sendTransaction", move |params, _| {
            if first.get_or_insert(params.clone()) == params {
                Fault::swallow(params)
            } else {
                Fault::None
            }
        });
        user.ok(&format!("{command} 1 SOL --to {to}")).await;
        let sent = proxy.sent();
        assert_eq!(sent.len() as u64, paid * 2);

        // The node that swallowed the first now lets it go.
        let _ = sandbox
            .rpc
            .broadcast(&bincode::serialize(&sent[sent.len() - 2]).unwrap())
            .await;
        sandbox.wait_slots(3).await;
        assert_eq!(sandbox.lamports(&to).await, paid * SOL);
    }
}

#[tokio::test]
async fn a_node_that_is_behind_or_has_no_history_cannot_cause_a_second_payment() {
    let (sandbox, proxy, user, to) = behind_proxy(&[]).await;
    let slot = sandbox.slot().await;
    proxy.on("getSignatureStatuses", move |_, _| {
        Fault::Answer(json!({"context": {"slot": slot}, "value": [null]}))
    });
    let paying = user.spawn(&format!("send 1 SOL --to {to}"));
    sandbox.wait_slots(200).await;
    proxy.on("getFirstAvailableBlock", move |_, _| {
        Fault::Answer(json!(slot + 190))
    });
    proxy.on("getSignatureStatuses", |_, _| {
        Fault::edit(|result| result["value"] = json!([null]))
    });
    sandbox.wait_slots(60).await;
    proxy.heal();

    assert_eq!(Output::of(paying).await.json["status"], "confirmed");
    assert_eq!((proxy.sent().len(), sandbox.lamports(&to).await), (1, SOL));
}

#[tokio::test]
async fn silence_after_sending_is_unknown_and_is_settled_later() {
    let (sandbox, proxy, user, to) = behind_proxy(&["5"]).await;
    proxy.on("getSignatureStatuses", |_, _| Fault::Http(503));
    let output = user.run(&format!("withdraw 1 SOL --to {to}")).await;
    assert_eq!(
        (output.exit, &output.json["status"], &output.json["error"]),
        (3, &"unknown".into(), &Value::Null)
    );
    assert_eq!(
        output.json["signatures"][0],
        proxy.sent()[0].signatures[0].to_string()
    );

    proxy.heal();
    assert_eq!(
        user.history().await[..2],
        ["withdraw 1 SOL confirmed", "deposit 5 SOL confirmed"]
    );
    assert_eq!(
        (
            user.shielded_sol().await.as_str(),
            sandbox.lamports(&to).await
        ),
        ("4", SOL)
    );
}

#[tokio::test]
async fn a_spend_that_someone_else_lands_first_is_confirmed_and_paid_once() {
    let (sandbox, proxy, user, to) = behind_proxy(&["2", "2", "2"]).await;
    let copier: Keypair = sandbox.payer().await;
    for (paid, method) in (1..).zip(["simulateTransaction", "sendTransaction"]) {
        let (open, gate) = watch::channel(false);
        let seen = proxy.calls(method).len();
        proxy.on(method, move |_, _| Fault::Wait(gate.clone()));
        let paying = user.spawn(&format!("withdraw 1 SOL --to {to}"));
        proxy.wait_for(method, seen + 1).await;

        let message = transaction(&proxy.calls(method)[seen]).message;
        let data = &message.instructions()[2].data;
        let Some(gloam_interface::pool::Instruction::Spend(kind, fields, envelope)) =
            gloam_interface::pool::Instruction::parse(data)
        else {
            panic!("not a spend");
        };
        let payout = gloam_solana::pool::Payout {
            mint: None,
            recipient: to,
            relayer: to,
        };
        sandbox
            .succeed(
                &[&copier],
                &[sandbox
                    .pool
                    .spend(&copier.pubkey(), kind, fields, Some(&payout), envelope)],
            )
            .await;
        open.send(true).unwrap();

        assert_eq!(Output::of(paying).await.json["status"], "confirmed");
        assert_eq!(sandbox.lamports(&to).await, paid * SOL);
    }
    assert_eq!(user.shielded_sol().await, "4");
}

#[tokio::test]
async fn the_wallet_proves_again_when_its_root_has_gone() {
    let (sandbox, proxy, user, to) = behind_proxy(&["5"]).await;
    let other = User::funded(&sandbox).await;
    for (paid, method) in (1..).zip(["simulateTransaction", "sendTransaction"]) {
        let (open, gate) = watch::channel(false);
        let seen = proxy.calls(method).len();
        proxy.on(method, move |_, _| Fault::Wait(gate.clone()));
        let paying = user.spawn(&format!("withdraw 1 SOL --to {to}"));
        proxy.wait_for(method, seen + 1).await;
        other.ok("deposit 0.1 SOL").await;
        sandbox
            .edit_pool(|pool| pool.roots = [*pool.root(); 100])
            .await;
        open.send(true).unwrap();

        assert_eq!(Output::of(paying).await.json["status"], "confirmed");
        assert_eq!(sandbox.lamports(&to).await, paid * SOL);
    }
    assert_eq!(proxy.calls("simulateTransaction").len(), 4);
}

#[tokio::test]
async fn a_review_left_open_still_lands_once_within_the_fees_shown() {
    let (sandbox, proxy, user, to) = behind_proxy(&["5"]).await;
    let wallet = user.open();
    set_price(&proxy, 10_000);
    let request = PaymentRequest {
        action: Action::Withdraw,
        asset: "SOL".into(),
        amount: "1".into(),
        to: Some(to.to_string()),
        ..Default::default()
    };
    let proposal = wallet.propose(&request).await.unwrap();
    assert!(proposal.fees.iter().any(|fee| fee.label == "Priority fee"));

    // Blockhashes, roots and prices all move on, and so do the wallet's own notes.
    user.ok("withdraw 0.1 SOL").await;
    sandbox.wait_slots(160).await;
    set_price(&proxy, 900_000_000);
    let before = sandbox.lamports(&user.solana).await;
    assert_eq!(
        wallet.execute(&proposal.id).await.unwrap().status,
        Status::Confirmed
    );
    let shown: u64 = proposal
        .fees
        .iter()
        .map(|fee| units(&json!(fee.amount), 9))
        .sum();
    assert!(before - sandbox.lamports(&user.solana).await <= shown);

    assert_eq!(
        wallet.execute(&proposal.id).await.unwrap_err().code(),
        "stale_proposal"
    );
    assert_eq!(sandbox.lamports(&to).await, SOL);
}

#[tokio::test]
async fn max_is_exact_and_a_remainder_that_cannot_exist_is_explained() {
    let (sandbox, proxy, user, to) = behind_proxy(&[]).await;
    set_price(&proxy, 123_457);
    let message = user
        .refused(&format!("send 9.9999 SOL --to {to}"), 2, "below_minimum")
        .await;
    assert!(
        message.contains("between zero and 0.00089088 SOL"),
        "{message}"
    );
    assert!(proxy.calls("simulateTransaction").is_empty());

    let sent = user.ok(&format!("send max SOL --to {to}")).await;
    assert_eq!(
        (
            sandbox.lamports(&user.solana).await,
            sandbox.lamports(&to).await
        ),
        (0, units(&sent["amount"], 9))
    );

    // An absurd price meets the cap.
    set_price(&proxy, u64::MAX);
    sandbox.fund(&user.solana, "1", "SOL").await;
    let deposit = user.run("deposit max SOL").await;
    assert!(
        deposit
            .stderr
            .contains("pay their fees from the public balance")
    );
    assert_eq!(
        (
            sandbox.lamports(&user.solana).await,
            user.shielded_sol().await.as_str()
        ),
        (0, "0.995995")
    );
    assert!(
        user.refused("withdraw max SOL", 1, "insufficient_funds")
            .await
            .contains("add some SOL")
    );
}

#[tokio::test]
async fn what_cannot_arrive_is_refused_before_proving_or_signing() {
    let (sandbox, proxy, user, to) = behind_proxy(&["5"]).await;
    sandbox.fund(&user.solana, "1", "USDC").await;
    let holdings = gloam_solana::token::Holding::all(&sandbox.rpc, &user.solana)
        .await
        .unwrap();
    let mainnet = gloam_notes::SpendingKey::from_seed(b"x")
        .viewing_key()
        .address()
        .encode(gloam_notes::Realm::Mainnet);
    let vault = Pubkey::find_program_address(&[b"vault"], &to).0;
    for command in ["send", "withdraw"] {
        let message = user
            .refused(
                &format!("{command} 0.0001 SOL --to {to}"),
                2,
                "below_minimum",
            )
            .await;
        assert!(message.contains("0.00089088 SOL"), "{message}");
        for (address, name) in [
            (holdings[0].address.to_string(), "token account"),
            (USDC.to_string(), "mint"),
            (TOKEN_PROGRAM.to_string(), "a program"),
            (sandbox.pool.address.to_string(), "account of the program"),
            (format!("0x{}", "1".repeat(40)), "Ethereum"),
            (mainnet.clone(), "mainnet"),
        ] {
            let message = user
                .refused(&format!("{command} 1 SOL --to {address}"), 2, "bad_address")
                .await;
            assert!(message.contains(name), "{message}");
        }
        user.refused(
            &format!("{command} 1 SOL --to {vault}"),
            2,
            "off_curve_address",
        )
        .await;
    }
    assert!(proxy.calls("simulateTransaction").is_empty());
    user.ok(&format!("send 1 SOL --to {vault} --allow-off-curve"))
        .await;
}

#[tokio::test]
async fn a_missing_token_account_is_opened_and_its_rent_is_shown() {
    let (sandbox, _proxy, user, to) = behind_proxy(&[]).await;
    sandbox.fund(&user.solana, "9", "USDC").await;
    let rent = sandbox.rpc.rent(165).await.unwrap();
    for (paid, fees) in [(1, vec![5_000, rent]), (2, vec![5_000])] {
        let proposal = user.ok(&format!("send 1 USDC --to {to} --dry-run")).await;
        let shown = proposal["proposal"]["fees"]
            .as_array()
            .unwrap()
            .iter()
            .map(|fee| units(&fee["amount"], 9));
        assert_eq!(shown.collect::<Vec<_>>(), fees);
        let before = sandbox.lamports(&user.solana).await;
        user.ok(&format!("send 1 USDC --to {to}")).await;
        assert_eq!(
            before - sandbox.lamports(&user.solana).await,
            fees.iter().sum::<u64>()
        );
        assert_eq!(sandbox.tokens(&to, &USDC).await, paid * 1_000_000);
    }
}

#[tokio::test]
async fn rate_limits_are_waited_out_and_bad_endpoints_are_passed_over() {
    let (sandbox, limited, mut user, to) = behind_proxy(&["5"]).await;
    limited.on(Proxy::ANY, |_, seen| {
        if seen % 4 == 0 {
            Fault::Http(429)
        } else {
            Fault::None
        }
    });
    user.ok(&format!("withdraw 1 SOL --to {to}")).await;

    let other_chain = Sandbox::start().await;
    let silent = Proxy::start(&sandbox.url).await;
    let stale = Proxy::start(&sandbox.url).await;
    let lossy = Proxy::start(&sandbox.url).await;
    silent.on(Proxy::ANY, |_, _| Fault::Hang);
    stale.on("getBalance", |_, _| {
        Fault::Answer(json!({"context": {"slot": 1}, "value": 0}))
    });
    stale.on("getAccountInfo", |_, _| {
        Fault::Answer(json!({"context": {"slot": 1}, "value": null}))
    });
    lossy.on("sendTransaction", |params, _| Fault::swallow(params));
    let dead = format!("http://127.0.0.1:{}", free_port());
    for (paid, first) in (2..).zip([&dead, &silent.url, &stale.url, &lossy.url, &other_chain.url]) {
        user.connect_through(&[first, &sandbox.url]);
        user.ok(&format!("withdraw 0.5 SOL --to {to}")).await;
        user.ok(&format!("send 0.5 SOL --to {to}")).await;
        assert_eq!(sandbox.lamports(&to).await, paid * SOL, "{first}");
    }
}

#[tokio::test]
async fn an_api_key_is_in_no_error() {
    let (_sandbox, proxy, mut user, _) = behind_proxy(&[]).await;
    let url = format!("{}/v2/PATHSECRET?api-key=QUERYSECRET", proxy.url);
    let quoted = url.clone();
    proxy.on(Proxy::ANY, move |_, _| {
        Fault::Refuse(-32000, format!("{quoted} is not allowed"))
    });
    let dead = url.replace(
        &proxy.url,
        &format!("http://user:PASSWORDSECRET@127.0.0.1:{}", free_port()),
    );
    user.connect_through(&[&url, &dead]);
    let output = user.run("balance").await;
    assert_eq!(
        (output.exit, &output.json["error"]["code"]),
        (1, &"offline".into())
    );
    assert!(
        output.stdout.contains("is not allowed") && output.stdout.contains("cannot be reached")
    );
    assert!(!(output.stdout + &output.stderr).contains("SECRET"));
}

#[tokio::test]
async fn the_practice_key_is_refused_on_mainnet_whatever_the_file_says() {
    let (sandbox, proxy, user, _) = behind_proxy(&[]).await;
    proxy.on("getGenesisHash", |_, _| {
        Fault::Answer(json!("5eykt4UsFv8P8NJdTREpY1vzqKqZKvdpKuc147dw2N9d"))
    });
    assert!(
        user.refused("deposit 1 SOL", 1, "pool_unavailable")
            .await
            .contains("practice key")
    );
    assert_eq!(sandbox.vault_lamports().await, 0);
}

#[tokio::test]
async fn two_processes_pay_from_one_store_at_once() {
    let (sandbox, proxy, user, to) = behind_proxy(&["5"]).await;
    // Equal transfers under one blockhash would be one transaction.
    let blockhash = sandbox
        .call("getLatestBlockhash", json!([{"commitment": "confirmed"}]))
        .await["value"]
        .take();
    proxy.on("getLatestBlockhash", move |_, seen| {
        let blockhash = blockhash.clone();
        if seen < 3 {
            Fault::edit(|result| result["value"] = blockhash)
        } else {
            Fault::None
        }
    });
    for command in ["send", "withdraw"] {
        let line = format!("{command} 1 SOL --to {to}");
        let (first, second, _) = tokio::join!(user.run(&line), user.run(&line), user.ok("sync"));
        // The second may have seen the first, or the only note held by it, and then says so.
        for output in [first, second].iter().filter(|output| output.exit != 0) {
            let has_seen = ["under way", "has now landed"].map(|it| output.stdout.contains(it));
            assert!(has_seen.contains(&true), "{}", output.stdout);
            user.ok(&line).await;
        }
    }
    eventually("all four are paid", async || {
        sandbox.lamports(&to).await == 4 * SOL
    })
    .await;
    assert_eq!(user.shielded_sol().await, "3");
}
