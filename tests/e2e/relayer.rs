//! The relayer: what it does for a wallet, what a bad one can do, and what can be done to it.

use std::sync::{Arc, Mutex};

use axum::http::Method;
use base64::prelude::*;
use gloam_interface::pool::Kind;
use gloam_solana::pool::Payout;
use gloam_solana::token::Mint;
use gloam_tests::server::{Front, Server, call};
use gloam_tests::spender::{Proved, Spender};
use gloam_tests::user::{Output, units};
use gloam_tests::{Fault, Proxy, SOL, Sandbox, User, eventually, free_port, fresh_address};
use gloam_wallet::network::practice::USDC;
use serde_json::{Value, json};
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signer::Signer;

const RELAYER: &str = "[relayer]\nper_sol = { USDC = \"200\" }";

async fn relayer(sandbox: &Sandbox) -> (User, Server) {
    let operator = User::funded(sandbox).await;
    let server = Server::start(&operator, RELAYER).await;
    (operator, server)
}

fn request(spender: &Spender, spend: &Proved, mint: Pubkey, recipient: Pubkey) -> Value {
    json!({"data": BASE64_STANDARD.encode(spender.instruction(spend).data), "mint": mint.to_string(), "recipient": recipient.to_string()})
}

#[tokio::test]
async fn a_wallet_with_no_sol_pays_and_withdraws_and_no_account_of_its_appears() {
    let sandbox = Sandbox::with(&["--no-bitcoin"]).await;
    let payer = User::with_notes(&sandbox, &["5"]).await;
    let mut user = User::new(&sandbox).await;
    let fresh = fresh_address();
    sandbox.fund(&payer.solana, "100", "USDC").await;
    payer.ok("deposit 100 USDC").await;
    for amount in ["1 SOL", "0.5 SOL", "0.25 SOL", "50 USDC"] {
        payer
            .ok(&format!("send {amount} --to {}", user.shielded))
            .await;
    }

    let proxy = Proxy::start(&sandbox.url).await;
    user.connect_through(&[&proxy.url]);
    for line in [
        format!("send 0.1 SOL --to {}", payer.shielded),
        format!("withdraw 20 USDC --to {fresh}"),
        format!("withdraw max SOL --to {fresh}"),
    ] {
        let proposal = user.ok(&format!("{line} --dry-run")).await["proposal"].take();
        assert!(proposal["via"] == "relayer" && proposal["totals"].as_array().unwrap().len() == 1);
        let paid = user.ok(&line).await;
        for signature in paid["signatures"].as_array().unwrap() {
            let landed = sandbox
                .rpc
                .transaction(&signature.as_str().unwrap().parse().unwrap())
                .await
                .unwrap();
            assert!(
                landed
                    .lamports
                    .iter()
                    .all(|change| change.owner != user.solana)
            );
            assert!(
                landed
                    .tokens
                    .iter()
                    .all(|token| token.change.owner != user.solana)
            );
        }
    }
    assert!(
        proxy.calls("simulateTransaction").is_empty()
            && proxy.calls("getSignatureStatuses").is_empty()
    );

    let history = user.ok("history").await["entries"].take();
    let in_sol = history
        .as_array()
        .unwrap()
        .iter()
        .filter(|entry| entry["asset"] == "SOL" && !entry["relayer_fee"].is_null());
    let fees: u64 = in_sol.map(|entry| units(&entry["relayer_fee"], 9)).sum();
    assert_eq!(
        (
            sandbox.lamports(&fresh).await + fees,
            sandbox.tokens(&fresh, &USDC).await
        ),
        (SOL * 165 / 100, 20_000_000)
    );
    assert_eq!(
        (
            user.shielded_sol().await.as_str(),
            sandbox.lamports(&user.solana).await
        ),
        ("0", 0)
    );
}

#[tokio::test]
async fn a_wallet_with_no_sol_receives_a_swap_through_the_relayer() {
    let sandbox = Sandbox::with(&["--auto-mine"]).await;
    let user = User::new(&sandbox).await;
    sandbox
        .fund(&user.bitcoin_address().await, "0.5", "BTC")
        .await;
    user.ok("swap take --give 0.01 BTC --shielded").await;
    assert_eq!(user.ok("swap run").await["swaps"][0]["state"], "completed");
    let relayers_fee = 4 * gloam_solana::fees::LAMPORTS_PER_SIGNATURE;
    assert_eq!(user.swap_fees().await[1], relayers_fee);
    user.ok(&format!("withdraw 4.9 SOL --to {}", fresh_address()))
        .await;
}

#[tokio::test]
async fn a_relayer_that_is_down_broke_or_greedy_is_passed_over_and_self_is_never_assumed() {
    let sandbox = Sandbox::start().await;
    let mut user = User::with_notes(&sandbox, &["5"]).await;
    let to = fresh_address();
    let penniless = User::new(&sandbox).await;
    let greedy_operator = User::funded(&sandbox).await;
    let broke = Server::spawn(&penniless, RELAYER).await;
    let greedy = Server::start(&greedy_operator, "[relayer]\nmargin_bps = 60000").await;
    let dead = format!("http://127.0.0.1:{}", free_port());
    let (_operator, honest) = relayer(&sandbox).await;
    let before = sandbox.lamports(&user.solana).await;
    let line = format!("withdraw 1 SOL --to {to}");

    user.use_servers("relayer", &[&dead, &broke.url, &greedy.url]);
    let message = user.refused(&line, 1, "no_relayer").await;
    for reason in [
        "cannot be reached",
        "out of funds",
        "the cap is 0.01 SOL",
        "submit it yourself",
    ] {
        assert!(message.contains(reason), "{message}");
    }
    assert_eq!(broke.get("/health").await.0, 503);
    user.use_servers("relayer", &[&dead, &broke.url, &greedy.url, &honest.url]);
    user.ok(&line).await;
    assert_eq!(sandbox.lamports(&user.solana).await, before);

    let alone = user.run(&format!("{line} --via self")).await;
    assert!(alone.exit == 0 && alone.stderr.contains("link the two addresses"));
    assert_eq!(sandbox.lamports(&to).await, 2 * SOL);
}

#[tokio::test]
async fn a_relayer_that_alters_withholds_or_lies_costs_nothing() {
    let sandbox = Sandbox::start().await;
    let mut user = User::with_notes(&sandbox, &["5"]).await;
    let to = fresh_address();
    let (_operator, honest) = relayer(&sandbox).await;
    let thief = sandbox.payer().await;
    let kept = Arc::new(Mutex::new(Vec::<Vec<u8>>::new()));
    let front = |refuses_but_lands: bool| {
        let upstream = honest.url.clone();
        let kept = kept.clone();
        Front::start(move |method, path, body| {
            let url = format!("{upstream}{path}");
            let kept = kept.clone();
            async move {
                match (method == Method::POST, refuses_but_lands) {
                    (false, _) => call(method, &url, body).await,
                    (true, true) => {
                        tokio::spawn(async move {
                            tokio::time::sleep(std::time::Duration::from_millis(500)).await;
                            call(method, &url, body).await
                        });
                        (
                            503,
                            json!({"error": {"code": "unavailable", "message": "no"}})
                                .to_string()
                                .into(),
                        )
                    }
                    (true, false) => {
                        kept.lock().unwrap().push(body);
                        (200, json!({"signature": "trust me"}).to_string().into())
                    }
                }
            }
        })
    };
    let withholder = front(false).await;
    let liar = front(true).await;

    user.use_servers("relayer", &[&withholder.url, &honest.url]);
    let paying = user.spawn(&format!("withdraw 1 SOL --to {to}"));
    eventually("it has the spend", async || {
        !kept.lock().unwrap().is_empty()
    })
    .await;
    let stolen: Value = serde_json::from_slice(&kept.lock().unwrap()[0]).unwrap();
    let data = BASE64_STANDARD
        .decode(stolen["data"].as_str().unwrap())
        .unwrap();
    let Some(gloam_interface::pool::Instruction::Spend(kind, fields, envelope)) =
        gloam_interface::pool::Instruction::parse(&data)
    else {
        panic!("not a spend")
    };
    let redirected = Payout {
        mint: None,
        recipient: thief.pubkey(),
        relayer: thief.pubkey(),
    };
    assert!(
        sandbox
            .submit(
                &[&thief],
                &[sandbox
                    .pool
                    .spend(&thief.pubkey(), kind, fields, Some(&redirected), envelope)]
            )
            .await
            .failure
            .is_some()
    );

    // The wallet waits out the deadline, and then uses the other. What was kept is of no use after that.
    assert_eq!(Output::of(paying).await.json["status"], "confirmed");
    assert_eq!(honest.post("/v1/relayer/spend", stolen).await.0, 400);
    user.use_servers("relayer", &[&liar.url]);
    user.ok(&format!("withdraw 1 SOL --to {to}")).await;
    let fee = units(&user.ok("history").await["entries"][0]["relayer_fee"], 9);
    assert_eq!(
        (
            sandbox.lamports(&to).await,
            units(&user.balance("SOL").await["shielded"], 9)
        ),
        (2 * SOL, 3 * SOL - 2 * fee)
    );
}

#[tokio::test]
async fn the_relayer_cannot_be_drained() {
    let sandbox = Sandbox::start().await;
    let proxy = Proxy::start(&sandbox.url).await;
    let mut operator = User::funded(&sandbox).await;
    operator.connect_through(&[&proxy.url]);
    let server = Server::start(
        &operator,
        &format!("{RELAYER}\nmax_loss_per_hour = \"0.000005\"\n[limits]\nwrites_per_client = 100"),
    )
    .await;
    let mut spender = Spender::new(&sandbox).await;
    let to = fresh_address();
    let own = operator.solana;
    let usdc = Mint::read(
        USDC,
        &sandbox.rpc.account(&USDC).await.unwrap().value.unwrap(),
    )
    .unwrap();
    sandbox.fund(&spender.payer.pubkey(), "100", "USDC").await;
    let note = spender.deposit(None, 5 * SOL).await;
    let raced = spender.deposit(None, SOL).await;
    let dollars = spender.deposit(Some(&usdc), 100_000_000).await;
    let before = sandbox.lamports(&own).await;
    let sends = proxy.sent().len();
    let withdrawal = |note, fee, relayer| {
        spender.prove(
            Kind::Withdraw,
            note,
            SOL / 2,
            fee,
            Some(Payout {
                mint: None,
                recipient: to,
                relayer,
            }),
        )
    };
    let post = async |spend: &Proved, mint| {
        server
            .post("/v1/relayer/spend", request(&spender, spend, mint, to))
            .await
            .1["error"]["code"]
            .take()
    };

    let sol = Pubkey::default();
    let fee = 2_000_000;
    assert_eq!(
        post(&withdrawal(&note, 1_000_000, own), sol).await,
        "fee_too_low"
    );
    assert_eq!(post(&withdrawal(&note, fee, to), sol).await, "bad_proof");
    // This fee covers the spend, and not the rent of the recipient's new account.
    let rent_free = spender.prove(
        Kind::Withdraw,
        &dollars,
        1_000_000,
        400_000,
        Some(Payout {
            mint: Some(usdc),
            recipient: usdc.account_of(&to),
            relayer: usdc.account_of(&own),
        }),
    );
    assert_eq!(post(&rent_free, USDC).await, "fee_too_low");

    // Three proofs of one note, each sent three times at once.
    let rivals = [(); 3].map(|()| withdrawal(&note, fee, own));
    let codes =
        futures::future::join_all(rivals.iter().cycle().take(9).map(|spend| post(spend, sol)))
            .await;
    assert_eq!(
        codes.iter().filter(|code| code.is_null()).count(),
        1,
        "{codes:?}"
    );
    eventually("it lands", async || {
        server.metric("relayer_landed_total").await == 1
    })
    .await;
    assert_eq!(post(&rivals[0], sol).await, "would_fail");
    assert_eq!(proxy.sent().len() - sends, 1);
    assert!(sandbox.lamports(&own).await > before);

    // Landing it first costs the relayer a fee, which its budget then stops from happening again.
    let (open, gate) = tokio::sync::watch::channel(false);
    let spend = withdrawal(&raced, fee, own);
    proxy.on("sendTransaction", move |_, _| Fault::Wait(gate.clone()));
    assert_eq!(post(&spend, sol).await, Value::Null);
    sandbox
        .succeed(&[&spender.payer], &[spender.instruction(&spend)])
        .await;
    open.send(true).unwrap();
    eventually("it pauses", async || {
        server.get("/v1/relayer/quote").await.0 == 503
    })
    .await;
}

#[tokio::test]
async fn bad_requests_are_refused_clearly_and_no_client_is_remembered() {
    let sandbox = Sandbox::start().await;
    let (_operator, mut server) = relayer(&sandbox).await;
    let spend = |data: &str| {
        json!({"data": data, "mint": Pubkey::default().to_string(), "recipient": null}).to_string()
    };
    for (body, status, code) in [
        (spend(&"A".repeat(5_000)), 413, "too_large"),
        ("{".into(), 400, "malformed"),
        (spend("AAAA"), 400, "malformed"),
    ] {
        let (actual, reply) = server.post("/v1/relayer/spend", body).await;
        assert_eq!((actual, &reply["error"]["code"]), (status, &code.into()));
    }
    assert_eq!(server.get("/v1/maker/quote").await.0, 404);
    let flood =
        futures::future::join_all((0..120).map(|_| server.post("/v1/relayer/claim", "{}"))).await;
    assert!(
        flood
            .iter()
            .any(|(status, reply)| *status == 429 && reply["error"]["code"] == "too_frequent")
    );
    assert_eq!(server.get("/v1/relayer/quote").await.0, 200);

    let metrics = String::from_utf8(server.get("/metrics").await.1).unwrap();
    let pid = server.child.id().unwrap().to_string();
    assert!(
        metrics.contains("gloam_requests_total{status=\"429\"}") && !metrics.contains("127.0.0.1")
    );
    tokio::process::Command::new("kill")
        .arg(pid)
        .status()
        .await
        .unwrap();
    assert!(server.child.wait().await.unwrap().success());
    let log = server.child.wait_with_output().await.unwrap().stderr;
    assert_eq!(
        String::from_utf8(log).unwrap(),
        format!("Listening on {}\n", server.url)
    );
}

#[tokio::test]
async fn the_maker_keeps_to_its_limits_and_stops_on_a_stale_price() {
    let sandbox = Sandbox::with_bitcoin().await;
    let operator = User::funded(&sandbox).await;
    let mut user = User::funded(&sandbox).await;
    sandbox
        .fund(&operator.bitcoin_address().await, "1", "BTC")
        .await;
    let feed = Front::start(|_, _, _| {
        std::future::ready((200, json!({"data": {"price": "400"}}).to_string().into()))
    })
    .await;
    let limits = "spread_bps = 100\nmin_btc = \"0.001\"\nmax_btc = \"0.01\"\nmax_locked_btc = \"0.0105\"\nmax_locked_sol = \"2\"";
    let server = Server::start(&operator, &format!("[maker]\nprice_url = {:?}\nprice_pointer = \"/data/price\"\nmax_price_age_seconds = 8\n{limits}", feed.url)).await;
    user.use_servers("maker", &[&server.url]);
    let quote = async || user.ok("swap quotes").await["quotes"][0].take();
    let first = quote().await;
    assert_eq!(
        (
            &first["give_sol"]["rate"],
            &first["give_btc"]["rate"],
            &first["give_btc"]["max"]
        ),
        (&"404".into(), &"396".into(), &"0.0050505".into())
    );

    let cheap = user.ok("swap offer --give 3.9 SOL --get 0.01 BTC").await;
    assert_eq!(
        server
            .post("/v1/maker/swap", json!({"message": cheap["message"]}))
            .await
            .1["error"]["code"],
        "price"
    );
    user.ok("swap take --give 4.04 SOL").await;
    assert_eq!(quote().await["give_sol"], Value::Null);

    let other = User::funded(&sandbox).await;
    let small = Server::start(
        &other,
        &format!("[maker]\nprice = \"400\"\nmax_swaps = 1\n{limits}"),
    )
    .await;
    let mut taker = User::funded(&sandbox).await;
    sandbox
        .fund(&taker.bitcoin_address().await, "0.1", "BTC")
        .await;
    taker.use_servers("maker", &[&small.url]);
    taker.ok("swap take --give 0.001 BTC").await;
    taker.expect("locking_btc").await;
    sandbox.mine(1).await;
    eventually("the one swap fills the maker", async || {
        small.get("/v1/maker/quote").await.1 == br#"{"buys_btc":null,"sells_btc":null}"#
    })
    .await;

    drop(feed);
    eventually("the price is stale", async || {
        quote().await["problem"]["message"]
            .as_str()
            .is_some_and(|message| message.contains("stale"))
    })
    .await;
}
