//! A wallet that strangers have found: balances come first, and history is whole in the end.

use gloam_solana::stake;
use gloam_tests::{Fault, SOL, User, fresh_address};
use serde_json::{Value, json};

use crate::sending::behind_proxy;

const DUST: u64 = 260;
const TOKENS: usize = 36;

fn count(rows: &Value, field: &str, value: impl Into<Value>) -> usize {
    let value = value.into();
    let rows = rows.as_array().unwrap().iter();
    rows.filter(|row| row[field] == value).count()
}

/// What a command prints for a person.
async fn text(user: &User, line: &str) -> String {
    let command = user.command();
    let command = command.as_std();
    let args = command.get_args().filter(|arg| *arg != "--json");
    let mut plain = tokio::process::Command::new(command.get_program());
    let output = plain.args(args).args(line.split(' ')).output().await;
    String::from_utf8(output.unwrap().stdout).unwrap()
}

#[tokio::test]
async fn spam_holds_up_no_balance_or_review_and_hides_no_payment() {
    let (sandbox, proxy, user, to) = behind_proxy(&["5"]).await;
    let stranger = sandbox.payer().await;
    sandbox.fund(&user.solana, "2.5", "SOL").await;
    sandbox.dust(&stranger, &user.solana, DUST).await;
    sandbox.airdrop(&stranger, &user.solana, TOKENS).await;
    user.ok("notes").await;

    for method in ["getTransaction", "getProgramAccounts"] {
        proxy.on(method, |_, _| Fault::Hang);
    }
    let seen = proxy.calls("getTransaction").len();
    let mut syncing = user.spawn("sync");
    proxy.wait_for("getTransaction", seen + 1).await;
    let balance = user.ok("balance").await;
    assert_eq!(balance["assets"][0]["shielded"], "5");
    assert_eq!(count(&balance["assets"], "folded", true), TOKENS);
    user.ok(&format!("withdraw 1 SOL --to {to} --dry-run"))
        .await;
    assert!(syncing.try_wait().unwrap().is_none());
    syncing.kill().await.unwrap();

    proxy.heal();
    let history = user.ok("history").await;
    assert_eq!(count(&history["entries"], "amount", "2.5"), 1);
    let spam = DUST as usize + TOKENS;
    assert_eq!(count(&history["entries"], "folded", true), spam);
    assert_eq!(history["backlog"]["reading"], false);
    assert_eq!(history["backlog"]["gaps"], json!([]));
    let listings = proxy.calls("getSignaturesForAddress").len();
    assert!(listings < TOKENS, "{listings} listings");

    let page = user.open().history_page_without_spam(0).unwrap();
    let amounts: Vec<_> = page.entries.iter().map(|entry| &entry.amount).collect();
    assert_eq!(amounts, ["2.5", "5", "10"]);
    assert!(page.has_folded && !page.has_older);
    for (command, folded) in [("history", spam), ("balance", TOKENS)] {
        let short = text(&user, command).await;
        assert!(short.contains(&format!("ask for: {folded}.")), "{short}");
        assert!(short.lines().count() < 10, "{short}");
        let all = text(&user, &format!("{command} --all")).await;
        assert!(all.lines().count() > folded, "{all}");
    }
}

#[tokio::test]
async fn what_cannot_be_read_is_told_and_tried_again() {
    let (sandbox, proxy, user, _) = behind_proxy(&[]).await;
    sandbox.fund(&user.solana, "2", "SOL").await;
    sandbox.fund(&user.solana, "3", "SOL").await;
    let own = user.solana.to_string();
    let params = json!([own, {"commitment": "confirmed"}]);
    let listed = sandbox.call("getSignaturesForAddress", params).await;
    let newest = listed[0]["signature"].clone();
    // It has pruned the oldest of the three, and its storage fails on the newest.
    let oldest = listed[2]["signature"].clone();
    proxy.on("getSignaturesForAddress", move |_, _| {
        let oldest = oldest.clone();
        Fault::edit(move |page| {
            (page.as_array_mut().unwrap()).retain(|it| it["signature"] != oldest)
        })
    });
    proxy.on("getTransaction", move |params, _| {
        if params[0] == newest {
            return Fault::Answer(json!(null));
        }
        Fault::None
    });
    let history = user.run("history").await;
    assert_eq!(history.json["entries"].as_array().unwrap().len(), 1);
    for told in ["One transaction could not be read", "older public history"] {
        assert!(history.stderr.contains(told), "{}", history.stderr);
    }

    // It is read however long ago it was missed.
    proxy.heal();
    sandbox.fund(&user.solana, "4", "SOL").await;
    let history = user.ok("history").await;
    assert_eq!(history["entries"].as_array().unwrap().len(), 4);
    assert_eq!(history["backlog"]["gaps"], json!([]));

    // So many token accounts that the endpoint will not list them.
    sandbox.fund(&user.solana, "7", "USDC").await;
    proxy.on("getTokenAccountsByOwner", |_, _| {
        Fault::Refuse(-32012, "scan aborted".into())
    });
    let balance = user.ok("balance").await;
    assert_eq!(count(&balance["assets"], "public", "7"), 1);
    assert!(
        balance["notices"][0]
            .as_str()
            .unwrap()
            .contains("did not list")
    );
    user.ok(&format!("send 7 USDC --to {}", fresh_address()))
        .await;
}

#[tokio::test]
async fn a_page_or_a_transaction_that_always_fails_holds_up_no_other() {
    let (sandbox, proxy, user, _) = behind_proxy(&[]).await;
    let stranger = sandbox.payer().await;
    sandbox.dust(&stranger, &user.solana, 60).await;
    for amount in ["2", "3"] {
        sandbox.fund(&user.solana, amount, "SOL").await;
    }
    let newest = sandbox.rpc.mentions(&user.solana, None, 1).await.unwrap();
    let newest = newest[0].signature.to_string();
    proxy.on("getSignaturesForAddress", |params, _| {
        if params[1]["before"].is_null() {
            return Fault::None;
        }
        Fault::Refuse(-32011, "Transaction history is not available".into())
    });
    proxy.on("getTransaction", move |params, _| {
        if params[0] == newest {
            return Fault::Http(404);
        }
        Fault::None
    });
    user.run("sync").await;
    let history = user.run("history").await.json;
    assert_eq!(count(&history["entries"], "amount", "2"), 1, "{history}");
}

#[tokio::test]
async fn staked_sol_is_shown_and_a_null_now_and_then_does_not_stop_a_restore() {
    let (sandbox, proxy, user, _) = behind_proxy(&["1", "1", "1", "1"]).await;
    for (withdrawer, sol) in [(user.solana, 100), (fresh_address(), 7)] {
        let mut data = [&[1; 12], user.solana.as_ref(), withdrawer.as_ref()].concat();
        data.resize(200, 0);
        let account = json!({
            "lamports": sol * SOL, "owner": stake::PROGRAM.to_string(), "data": hex::encode(data),
        });
        let params = json!([fresh_address().to_string(), account]);
        sandbox.call("surfnet_setAccount", params).await;
    }
    let mut restored = User::restore(&sandbox, &user.phrase).await;
    restored.connect_through(&[&proxy.url]);
    let mut asked = std::collections::HashMap::new();
    proxy.on("getTransaction", move |params, _| {
        let tries = asked.entry(params[0].to_string()).or_insert(0);
        *tries += 1;
        if *tries % 4 == 0 {
            return Fault::None;
        }
        Fault::Answer(json!(null))
    });
    restored.ok("sync").await;
    let sol = restored.balance("SOL").await;
    assert_eq!(
        (&sol["shielded"], &sol["staked"]),
        (&json!("4"), &json!("100"))
    );
}
