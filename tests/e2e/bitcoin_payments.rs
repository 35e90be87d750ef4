//! Which coins a Bitcoin payment spends, and what becomes of one that does not confirm.

use gloam_tests::proxy::bitcoin_transaction;
use gloam_tests::{Fault, Proxy, Sandbox, User};
use serde_json::{Value, json};

use crate::bitcoin::{BTC, with_btc};

/// A fee rate at which a coin costs about 3,400 sats to spend.
const DEAR: &str = "--fee-rate 50";

async fn strangers_address(sandbox: &Sandbox) -> String {
    User::new(sandbox).await.bitcoin_address().await
}

fn txid_of(receipt: &Value) -> &str {
    receipt["signatures"][0].as_str().unwrap()
}

/// Has the node refuse a payment, and returns the parameters with which it could still pass it on.
async fn refuse(node: &Proxy, payer: &User, send: &str) -> Value {
    node.on("sendrawtransaction", |_, _| {
        Fault::Refuse(-26, "mempool min fee not met".into())
    });
    let refused = payer.run(send).await;
    assert_eq!(refused.json["status"], "failed", "{}", refused.stdout);
    node.heal();
    node.calls("sendrawtransaction").pop().unwrap()
}

/// A user with one coin of 0.01 BTC, and twenty specks from strangers.
async fn dusted(sandbox: &Sandbox) -> User {
    let user = User::new(sandbox).await;
    let script = user.script_at(84, 0, 0);
    let mut coins = vec![(script.clone(), 546); 20];
    coins.push((script, BTC / 100));
    sandbox.pay_scripts(&coins).await;
    user
}

#[tokio::test]
async fn a_payment_that_follows_a_refused_one_conflicts_with_it() {
    let sandbox = Sandbox::with_bitcoin().await;
    let mut payer = with_btc(&sandbox, &["1"]).await;
    let node = Proxy::node(&sandbox).await;
    payer.use_node(&node);
    let send = format!("send 0.5 BTC --to {}", strangers_address(&sandbox).await);
    let first = bitcoin_transaction(&refuse(&node, &payer, &send).await);

    // Any of these would do for the second try.
    let newer = vec![(payer.script_at(84, 0, 1), 2 * BTC); 10];
    sandbox.pay_scripts(&newer).await;
    payer.ok(&send).await;
    let second = sandbox.only_unconfirmed().await;
    let coin = first.input[0].previous_output;
    let mut inputs = second.input.iter();
    assert!(
        inputs.any(|input| input.previous_output == coin),
        "both tries can confirm"
    );
}

#[tokio::test]
async fn repeating_a_refused_payment_that_went_out_after_all_is_refused_once() {
    let sandbox = Sandbox::with_bitcoin().await;
    let mut payer = with_btc(&sandbox, &["1"]).await;
    let node = Proxy::node(&sandbox).await;
    payer.use_node(&node);
    for is_mined in [false, true] {
        let send = format!("send 0.1 BTC --to {}", strangers_address(&sandbox).await);
        let first = refuse(&node, &payer, &send).await;
        sandbox.bitcoin("sendrawtransaction", first).await;
        if is_mined {
            sandbox.mine(1).await;
        }

        let repeated = payer.run(&send).await.json;
        assert_eq!(repeated["error"]["code"], "repeat_payment", "{repeated}");
        payer.ok(&send).await;
    }
}

#[tokio::test]
async fn a_cancelled_payment_comes_back_to_the_wallet() {
    let sandbox = Sandbox::with_bitcoin().await;
    let payer = with_btc(&sandbox, &["1"]).await;
    let payee = User::new(&sandbox).await;
    let to = payee.bitcoin_address().await;
    let sent = payer.ok(&format!("send 0.25 BTC --to {to}")).await;
    payer.ok(&format!("btc cancel {}", txid_of(&sent))).await;
    sandbox.mine(1).await;

    assert_eq!(payee.sats().await, 0);
    assert!(payer.sats().await > BTC - 10_000);
    let history = payer.history().await;
    assert!(
        history.contains(&"send 0.25 BTC failed".into()),
        "{history:?}"
    );
}

#[tokio::test]
async fn a_payment_built_on_a_bump_that_lost_fails_and_frees_its_other_coins() {
    let sandbox = Sandbox::with_bitcoin().await;
    let payer = with_btc(&sandbox, &["1"]).await;
    let friend = with_btc(&sandbox, &["1"]).await;
    let to = friend.bitcoin_address().await;
    let sent = payer.ok(&format!("send 0.9 BTC --to {to}")).await;
    let original = sandbox
        .bitcoin("getrawtransaction", json!([txid_of(&sent)]))
        .await;
    payer.ok(&format!("btc bump {}", txid_of(&sent))).await;

    // The next payment needs both this coin and the bump's change.
    let gift = format!("send 0.5 BTC --to {}", payer.bitcoin_address().await);
    sandbox.mine_only(&[txid_of(&friend.ok(&gift).await)]).await;
    payer.ok(&format!("send 0.55 BTC --to {to}")).await;
    sandbox.mine_only(&[original.as_str().unwrap()]).await;

    let sats = payer.sats().await;
    assert!(sats > BTC * 59 / 100, "only {sats} sats can be spent");
    let history = payer.history().await;
    assert!(
        history.contains(&"send 0.55 BTC failed".into()),
        "{history:?}"
    );
}

#[tokio::test]
async fn sending_everything_leaves_coins_that_cost_more_than_they_bring() {
    let sandbox = Sandbox::with_bitcoin().await;
    let payer = dusted(&sandbox).await;
    let to = strangers_address(&sandbox).await;
    payer.ok(&format!("send max BTC --to {to} {DEAR}")).await;
    assert_eq!(sandbox.only_unconfirmed().await.input.len(), 1);
}

#[tokio::test]
async fn a_payment_after_a_restore_on_a_pruned_node_spends_no_dust() {
    let sandbox = Sandbox::with_bitcoin().await;
    let phrase = dusted(&sandbox).await.phrase;
    sandbox.mine(1).await;
    let node = Proxy::pruned_node(&sandbox, 0).await;
    let mut payer = User::restore(&sandbox, &phrase).await;
    payer.use_node(&node);
    let to = strangers_address(&sandbox).await;
    payer.ok(&format!("send 0.001 BTC --to {to} {DEAR}")).await;
    assert_eq!(sandbox.only_unconfirmed().await.input.len(), 1);
}

#[tokio::test]
async fn a_restore_finds_coins_on_bip_44_49_and_86_and_moves_them_in() {
    let sandbox = Sandbox::with_bitcoin().await;
    let user = User::new(&sandbox).await;
    let coins = [44, 49, 86].map(|purpose| (user.script_at(purpose, 0, 0), BTC));
    sandbox.pay_scripts(&coins).await;
    let restored = User::restore(&sandbox, &user.phrase).await;
    assert_eq!(restored.sats().await, 3 * BTC);

    let own = restored.bitcoin_address().await;
    restored.ok(&format!("send max BTC --to {own}")).await;
    sandbox.mine(1).await;
    for (script, _) in &coins {
        assert!(sandbox.coins_at(script).await.is_empty());
    }
    assert!(restored.sats().await > 3 * BTC - 10_000);
}

#[tokio::test]
async fn a_refused_payment_is_not_repeated_while_an_undelivered_one_holds_its_coin() {
    let sandbox = Sandbox::with_bitcoin().await;
    let mut payer = with_btc(&sandbox, &["1"]).await;
    let node = Proxy::node(&sandbox).await;
    payer.use_node(&node);
    let send = format!("send 0.5 BTC --to {}", strangers_address(&sandbox).await);
    refuse(&node, &payer, &send).await;

    node.on("sendrawtransaction", |_, _| Fault::Answer(json!("taken")));
    let other = strangers_address(&sandbox).await;
    payer.ok(&format!("send 0.1 BTC --to {other}")).await;
    let newer = payer.script_at(84, 0, 1);
    sandbox.pay_scripts(&[(newer, 2 * BTC)]).await;
    payer.refused(&send, 1, "repeat_payment").await;
}

#[tokio::test]
async fn a_refused_payment_is_not_repeated_while_its_parent_is_being_replaced_unseen() {
    let sandbox = Sandbox::with_bitcoin().await;
    for replace in ["bump", "cancel"] {
        let mut payer = with_btc(&sandbox, &["1"]).await;
        let node = Proxy::node(&sandbox).await;
        payer.use_node(&node);
        let swallow = || node.on("sendrawtransaction", |_, _| Fault::Answer(json!("taken")));
        swallow();
        let other = strangers_address(&sandbox).await;
        let parent = payer.ok(&format!("send 0.1 BTC --to {other}")).await;
        let send = format!("send 0.5 BTC --to {}", strangers_address(&sandbox).await);
        refuse(&node, &payer, &send).await;

        swallow();
        payer
            .ok(&format!("btc {replace} {}", txid_of(&parent)))
            .await;
        let newer = payer.script_at(84, 0, 1);
        sandbox.pay_scripts(&[(newer, 2 * BTC)]).await;
        payer.refused(&send, 1, "repeat_payment").await;
    }
}
