//! Whatever an endpoint fails to say, and whatever runs in between, a payment is made once.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use axum::http::Method;
use gloam_net::Http;
use gloam_solana::Rpc;
use gloam_solana::rpc::Chain;
use gloam_solana::sender::{Bid, Order, Sender, Signed};
use gloam_tests::server::{Front, call};
use gloam_tests::user::Output;
use gloam_tests::{Fault, Proxy, SOL, Sandbox, User, eventually, free_port, fresh_address};
use gloam_wallet::view::{Action, PaymentRequest};
use serde_json::json;
use solana_sdk::signature::Keypair;
use solana_sdk::signer::Signer;
use solana_system_interface::instruction::transfer;

use crate::notes::kill_at;
use crate::sending::behind_proxy;

/// An endpoint whose storage fails, which Agave turns into null.
async fn forgetful(sandbox: &Sandbox) -> Proxy {
    let proxy = Proxy::start(&sandbox.url).await;
    proxy.on("getSignatureStatuses", |_, _| {
        Fault::edit(|result| result["value"] = json!([null]))
    });
    proxy.on("getTransaction", |_, _| Fault::Answer(json!(null)));
    proxy
}

async fn signed_transfer(sandbox: &Sandbox, payer: &Keypair) -> Signed {
    let instructions = [transfer(&payer.pubkey(), &fresh_address(), SOL)];
    let sender = Sender::plain(&sandbox.rpc);
    let signed = sender.prepare(payer, Order::new(&instructions), Bid::default());
    signed.await.unwrap()
}

async fn outcome_by(urls: &[&str], signed: &Signed) -> String {
    let urls: Vec<_> = urls.iter().map(|url| url.parse().unwrap()).collect();
    let rpc = Rpc::connect(&urls, Http::direct(), Chain::Preferably(None));
    let ending = Sender::plain(&rpc.await.unwrap()).look_up(signed).await;
    format!("{:?}", ending.outcome)
}

#[tokio::test]
async fn null_and_silence_never_prove_that_a_transaction_is_absent() {
    let sandbox = Sandbox::start().await;
    let (paid, quiet, busy) = tokio::join!(sandbox.payer(), sandbox.payer(), sandbox.payer());
    // A history proves nothing of the slot that its oldest transaction is in.
    sandbox.wait_slots(3).await;
    let landed = signed_transfer(&sandbox, &paid).await;
    let dropped = signed_transfer(&sandbox, &quiet).await;
    let dropped_among_others = signed_transfer(&sandbox, &busy).await;
    sandbox.rpc.broadcast(&landed.bytes).await.unwrap();
    sandbox.dust(&busy, &paid.pubkey(), 1).await;

    let proxy = forgetful(&sandbox).await;
    let mut user = User::funded(&sandbox).await;
    let to = fresh_address();
    user.connect_through(&[&proxy.url]);
    let sent = user.run(&format!("send 1 SOL --to {to}")).await;
    assert_eq!(sandbox.lamports(&to).await, SOL);
    assert_eq!(sent.json["status"], "confirmed");

    let honest = sandbox.url.as_str();
    let forgetful = proxy.url.as_str();
    let silent = format!("http://127.0.0.1:{}", free_port());
    assert_eq!(outcome_by(&[forgetful], &landed).await, "Confirmed");
    assert_eq!(outcome_by(&[honest], &dropped).await, "Expired");
    assert_eq!(outcome_by(&[honest, &silent], &dropped).await, "Unknown");
    assert_eq!(
        outcome_by(&[honest, &silent, forgetful], &dropped).await,
        "Expired"
    );

    // One endpoint that hangs does not hold up the verdict of the rest.
    let hanging = Proxy::start(&sandbox.url).await;
    hanging.on("getEpochInfo", |_, _| Fault::Hang);
    let urls = [honest, forgetful, &hanging.url].map(|url| url.parse().unwrap());
    let rpc = Rpc::connect(&urls, Http::direct(), Chain::Preferably(None));
    let rpc = rpc.await.unwrap();
    let ending = Sender::plain(&rpc).look_up(&dropped).await;
    assert_eq!(format!("{:?}", ending.outcome), "Expired");
    assert!(rpc.troubles().is_none(), "it waited for the timeout");

    // A payer's balance proves nothing once others have moved it.
    let history = json!([{"signature": landed.signature.to_string(), "slot": dropped.slot + 1}]);
    proxy.on("getSignaturesForAddress", move |_, _| {
        Fault::Answer(history.clone())
    });
    assert_eq!(outcome_by(&[forgetful], &dropped).await, "Unknown");

    let lists: [fn() -> Fault; 2] = [
        || Fault::Answer(json!([])),
        || Fault::Refuse(-32019, "Failed to query long-term storage".into()),
    ];
    for list in lists {
        proxy.on("getSignaturesForAddress", move |_, _| list());
        assert_eq!(outcome_by(&[forgetful], &landed).await, "Unknown");
        assert_eq!(
            outcome_by(&[forgetful], &dropped_among_others).await,
            "Unknown"
        );
    }

    // Surfpool takes `minContextSlot` for a filter, so the proxy answers as Agave would.
    let params = json!([busy.pubkey().to_string(), {"commitment": "confirmed"}]);
    let history = sandbox.call("getSignaturesForAddress", params).await;
    proxy.on("getSignaturesForAddress", move |_, _| {
        Fault::Answer(history.clone())
    });
    assert_eq!(
        outcome_by(&[forgetful], &dropped_among_others).await,
        "Expired"
    );
}

#[tokio::test]
async fn one_endpoints_slot_does_not_expire_a_spend_that_a_relayer_holds() {
    let sandbox = Sandbox::with(&["--no-bitcoin"]).await;
    let mut user = User::with_notes(&sandbox, &["5"]).await;
    let honest = sandbox.network().relayers[0].to_string();
    let (keep, mut kept) = tokio::sync::mpsc::unbounded_channel();
    let is_out = Arc::new(AtomicBool::new(false));
    let withholder = Front::start({
        let honest = honest.clone();
        let is_out = is_out.clone();
        move |method, path, body| {
            let url = format!("{honest}{}", &path[1..]);
            let keep = keep.clone();
            let is_out = is_out.clone();
            async move {
                if method != Method::POST {
                    return call(method, &url, body).await;
                }
                is_out.store(true, Ordering::SeqCst);
                keep.send((url, body)).unwrap();
                (200, json!({"signature": "soon"}).to_string().into())
            }
        }
    })
    .await;
    let ahead = Proxy::start(&sandbox.url).await;
    for method in ["getAccountInfo", "getMultipleAccounts"] {
        let is_out = is_out.clone();
        ahead.on(method, move |_, _| {
            if !is_out.load(Ordering::SeqCst) {
                return Fault::None;
            }
            Fault::edit(|result| result["context"]["slot"] = json!(1_000_000_000))
        });
    }
    user.connect_through(&[&ahead.url]);
    user.use_servers("relayer", &[&withholder.url]);

    // The chain stands still, so that the proof outlives however long the wallet takes.
    sandbox.call("surfnet_pauseClock", json!([])).await;
    let to = fresh_address();
    let mut paying = user.spawn(&format!("withdraw 1 SOL --to {to}"));
    let (url, body) = kept.recv().await.unwrap();
    let polls = ahead.calls("getAccountInfo").len();
    eventually("it has read the false slot", async || {
        assert!(paying.try_wait().unwrap().is_none(), "it gave up");
        ahead.calls("getAccountInfo").len() > polls + 4
    })
    .await;
    sandbox.call("surfnet_resumeClock", json!([])).await;
    assert_eq!(call(Method::POST, &url, body).await.0, 200);
    assert_eq!(Output::of(paying).await.json["status"], "confirmed");
    assert_eq!(sandbox.lamports(&to).await, SOL);
}

/// Runs a payment, and kills it with its transaction sent and its outcome not yet heard.
pub async fn interrupt(user: &User, proxy: &Proxy, line: &str) {
    proxy.on("getSignatureStatuses", |_, _| Fault::Hang);
    kill_at(user, proxy, line, "getSignatureStatuses", 1).await;
    proxy.heal();
}

#[tokio::test]
async fn a_repeat_is_refused_once_whatever_ran_in_between() {
    let (sandbox, proxy, user, to) = behind_proxy(&["5"]).await;
    let old = sandbox.payer().await;
    let key_file = user.dir.path().join("old.json");
    std::fs::write(&key_file, format!("{:?}", old.to_bytes())).unwrap();
    let send = format!("send 1 SOL --to {to}");
    let lines = [
        send.clone(),
        format!("withdraw 1 SOL --to {to}"),
        "deposit 1 SOL".into(),
        format!("sweep --key-file {}", key_file.display()),
    ];
    for line in &lines {
        interrupt(&user, &proxy, line).await;
        user.ok("history").await;
    }
    for line in &lines {
        let message = user.refused(line, 1, "repeat_payment").await;
        assert!(message.contains("has now landed"), "{line}: {message}");
    }
    assert_eq!(sandbox.lamports(&to).await, 2 * SOL);
    assert_eq!(proxy.sent().len(), lines.len());

    // A review that was open all the while is checked again as it is confirmed.
    let wallet = user.open();
    let request = PaymentRequest {
        action: Action::Send,
        asset: "SOL".into(),
        amount: "1".into(),
        to: Some(to.to_string()),
        ..Default::default()
    };
    let review = wallet.propose(&request).await.unwrap();
    interrupt(&user, &proxy, &send).await;
    wallet.sync().await.unwrap();
    let refusal = wallet.execute(&review.id).await.unwrap_err();
    assert_eq!(refusal.code(), "repeat_payment");
    assert_eq!(sandbox.lamports(&to).await, 3 * SOL);

    // Once told, by a refusal or by a receipt, paying again is a choice.
    user.ok(&send).await;
    user.ok(&format!("{send} --dry-run")).await;
}
