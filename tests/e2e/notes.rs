//! Notes and sync: kills, merges, and servers that are wrong.

use gloam_interface::pool::TREE_CAPACITY;
use gloam_notes::field;
use gloam_tests::spender::Spender;
use gloam_tests::user::units;
use gloam_tests::{Fault, Proxy, SOL, Sandbox, User, eventually, fresh_address};
use serde_json::{Value, json};
use solana_sdk::instruction::AccountMeta;
use solana_sdk::signer::Signer;
use solana_system_interface::instruction::transfer;
use tokio::io::{AsyncBufReadExt, BufReader};

use crate::sending::behind_proxy;

/// Runs a command, and kills it once it has made its `count`th call of `method`.
pub async fn kill_at(user: &User, proxy: &Proxy, line: &str, method: &str, count: usize) {
    let seen = proxy.calls(method).len();
    let mut child = user.spawn(line);
    proxy.wait_for(method, seen + count).await;
    child.kill().await.unwrap();
}

async fn nothing_moved_and_all_can(
    sandbox: &Sandbox,
    user: &User,
    to: &solana_sdk::pubkey::Pubkey,
) {
    assert_eq!(
        (
            user.shielded_sol().await.as_str(),
            sandbox.lamports(to).await
        ),
        ("5", 0)
    );
    user.ok(&format!("withdraw max SOL --to {to}")).await;
}

#[tokio::test]
async fn killed_during_sync() {
    let (sandbox, proxy, user, _) = behind_proxy(&["1", "2", "3"]).await;
    user.ok("withdraw 1.5 SOL").await;
    let mut restored = User::restore(&sandbox, &user.phrase).await;
    restored.connect_through(&[&proxy.url]);
    proxy.on("getTransaction", |_, seen| {
        if seen < 2 { Fault::None } else { Fault::Hang }
    });
    kill_at(&restored, &proxy, "sync", "getTransaction", 3).await;
    proxy.heal();
    assert_eq!(restored.ok("notes").await, user.ok("notes").await);
    assert_eq!(restored.shielded_sol().await, "4.5");
}

#[tokio::test]
async fn killed_before_anything_is_signed() {
    let (sandbox, proxy, user, to) = behind_proxy(&["5"]).await;
    proxy.on("simulateTransaction", |_, _| Fault::Hang);
    let line = format!("withdraw 1 SOL --to {to}");
    let mut child = user.spawn(&line);
    let mut progress = BufReader::new(child.stderr.take().unwrap()).lines();
    while !progress
        .next_line()
        .await
        .unwrap()
        .unwrap()
        .ends_with("preparing")
    {}
    child.kill().await.unwrap();
    kill_at(&user, &proxy, &line, "simulateTransaction", 1).await;

    proxy.heal();
    nothing_moved_and_all_can(&sandbox, &user, &to).await;
}

#[tokio::test]
async fn killed_while_sending_the_next_start_finishes_the_payment() {
    let (sandbox, proxy, user, to) = behind_proxy(&["5"]).await;
    // Saved but never delivered, and then delivered but never confirmed.
    for (method, amount, deposit) in [
        ("sendTransaction", "0.9", "0.4"),
        ("getSignatureStatuses", "1.1", "0.6"),
    ] {
        for line in [
            format!("withdraw {amount} SOL --to {to}"),
            format!("send {amount} SOL --to {to}"),
            format!("deposit {deposit} SOL"),
        ] {
            proxy.on(method, |_, _| Fault::Hang);
            kill_at(&user, &proxy, &line, method, 1).await;
            proxy.heal();
            user.ok("sync").await;
        }
    }
    assert_eq!(
        (
            user.shielded_sol().await.as_str(),
            sandbox.lamports(&to).await
        ),
        ("4", 4 * SOL)
    );
    assert_eq!(proxy.sent().len(), 6);
    let history = user.history().await;
    assert!(
        history.len() == 8 && history.iter().all(|entry| entry.ends_with("confirmed")),
        "{history:?}"
    );
}

#[tokio::test]
async fn a_note_is_held_while_its_payment_can_land_and_no_longer() {
    let (sandbox, proxy, user, to) = behind_proxy(&["5"]).await;
    proxy.on("sendTransaction", |params, _| Fault::swallow(params));
    // The chain stands still, so that the payment cannot expire before it is looked at.
    sandbox.call("surfnet_pauseClock", json!([])).await;
    kill_at(
        &user,
        &proxy,
        &format!("withdraw 1 SOL --to {to}"),
        "sendTransaction",
        1,
    )
    .await;
    let balance = user.balance("SOL").await;
    assert_eq!(
        (&balance["shielded"], &balance["pending"]),
        (&"0".into(), &"4".into())
    );
    assert!(
        user.refused("withdraw 1 SOL", 1, "insufficient_funds")
            .await
            .contains("under way")
    );
    user.refused(&format!("withdraw 1 SOL --to {to}"), 1, "repeat_payment")
        .await;

    sandbox.call("surfnet_resumeClock", json!([])).await;
    eventually("it expires", async || {
        user.history().await[0] == "withdraw 1 SOL expired"
    })
    .await;
    proxy.heal();
    nothing_moved_and_all_can(&sandbox, &user, &to).await;
}

#[tokio::test]
async fn small_notes_are_merged_with_the_steps_and_cost_shown_first() {
    let (sandbox, proxy, user, to) =
        behind_proxy(&["0.1", "0.2", "0.3", "0.4", "0.5", "0.6"]).await;
    // A kill in a merge pays nobody and loses nothing.
    proxy.on("getSignatureStatuses", |_, _| Fault::Hang);
    kill_at(
        &user,
        &proxy,
        &format!("withdraw max SOL --to {to}"),
        "getSignatureStatuses",
        1,
    )
    .await;
    proxy.heal();
    assert_eq!(
        (
            user.shielded_sol().await.as_str(),
            sandbox.lamports(&to).await
        ),
        ("2.1", 0)
    );
    assert!(
        user.history()
            .await
            .contains(&"withdraw 2.1 SOL expired".into())
    );

    let proposal = user
        .ok(&format!("withdraw max SOL --to {to} --dry-run"))
        .await["proposal"]
        .take();
    assert_eq!(proposal["steps"].as_array().unwrap().len(), 4);
    let before = sandbox.lamports(&user.solana).await;
    assert_eq!(
        user.ok(&format!("withdraw max SOL --to {to}")).await["signatures"]
            .as_array()
            .unwrap()
            .len(),
        4
    );
    let unused_retry = 5_000;
    assert_eq!(
        before - sandbox.lamports(&user.solana).await,
        units(&proposal["totals"][1]["amount"], 9) - unused_retry
    );
    assert_eq!(
        (
            user.shielded_sol().await.as_str(),
            sandbox.lamports(&to).await
        ),
        ("0", 21 * SOL / 10)
    );
}

#[tokio::test]
async fn a_wrong_history_is_noticed_and_repaired_from_another_source() {
    let (sandbox, proxy, user, _) = behind_proxy(&["1", "2"]).await;
    user.ok("withdraw 2.5 SOL").await;
    let list = |edit: fn(&mut Vec<Value>)| {
        move |_: &Value, _| Fault::edit(move |result| edit(result.as_array_mut().unwrap()))
    };
    let alter = |result: &mut Value| {
        let data = &mut result["transaction"]["message"]["instructions"]
            .as_array_mut()
            .unwrap()
            .last_mut()
            .unwrap()["data"];
        let mut bytes = bs58::decode(data.as_str().unwrap()).into_vec().unwrap();
        *bytes.last_mut().unwrap() ^= 1;
        *data = bs58::encode(bytes).into_string().into();
    };
    let lies: [&dyn Fn(); 4] = [
        &|| {
            proxy.on(
                "getSignaturesForAddress",
                list(|newest_first| drop(newest_first.remove(0))),
            )
        },
        &|| {
            proxy.on(
                "getSignaturesForAddress",
                list(|newest_first| drop(newest_first.remove(1))),
            )
        },
        &|| {
            proxy.on(
                "getSignaturesForAddress",
                list(|newest_first| newest_first.swap(1, 2)),
            )
        },
        &|| proxy.on("getTransaction", move |_, _| Fault::edit(alter)),
    ];
    for lie in lies {
        let mut restored = User::restore(&sandbox, &user.phrase).await;
        proxy.heal();
        lie();
        restored.connect_through(&[&proxy.url]);
        restored.refused("balance", 1, "sync_incomplete").await;
        assert_eq!(
            restored.ok("notes").await,
            json!({"notes": [], "synced": false})
        );
        restored.connect_through(&[&proxy.url, &sandbox.url]);
        assert_eq!(restored.shielded_sol().await, "0.5");
    }
}

#[tokio::test]
async fn what_cannot_be_read_stops_a_sync_only_if_it_held_leaves() {
    let (sandbox, proxy, user, to) = behind_proxy(&[]).await;
    let mut stranger = Spender::new(&sandbox).await;
    let payer = stranger.payer.pubkey();

    let mut mention = transfer(&payer, &payer, 1);
    mention
        .accounts
        .push(AccountMeta::new_readonly(sandbox.pool.address, false));
    sandbox.succeed(&[&stranger.payer], &[mention]).await;
    let mention = sandbox
        .rpc
        .mentions(&sandbox.pool.address, None, 1)
        .await
        .unwrap()[0]
        .signature
        .to_string();
    let (_, mut garbage) = stranger.deposit_instruction(None, 1);
    garbage.data[41..].fill(0);
    stranger.land(garbage).await;
    let doomed = [
        stranger.deposit_instruction(None, 1).1,
        transfer(&payer, &to, 1_000 * SOL),
    ];
    assert!(
        sandbox
            .submit(&[&stranger.payer], &doomed)
            .await
            .failure
            .is_some()
    );

    let hide = |signature: String| {
        proxy.on("getTransaction", move |params, _| {
            if params[0] == signature {
                Fault::Refuse(-32015, "Transaction version is not supported".into())
            } else {
                Fault::None
            }
        });
    };
    hide(mention);
    user.ok("deposit 2 SOL").await;
    assert_eq!(user.shielded_sol().await, "2");

    let other = User::funded(&sandbox).await;
    let needed = other.ok("deposit 1 SOL").await["signatures"][0]
        .as_str()
        .unwrap()
        .to_owned();
    hide(needed.clone());
    assert!(
        user.refused("balance", 1, "sync_incomplete")
            .await
            .contains(&needed)
    );
    user.ok(&format!("send 1 SOL --to {to}")).await;
    proxy.heal();
    user.ok("withdraw max SOL").await;
}

#[tokio::test]
async fn changes_made_elsewhere_show_at_the_next_sync() {
    let sandbox = Sandbox::start().await;
    let user = User::with_notes(&sandbox, &["5"]).await;
    let elsewhere = User::restore(&sandbox, &user.phrase).await;
    elsewhere
        .ok(&format!("withdraw 2 SOL --to {}", fresh_address()))
        .await;
    sandbox.fund(&user.solana, "7", "USDC").await;
    assert_eq!(
        user.history().await[..2],
        ["receive 7 USDC confirmed", "withdraw 2 SOL confirmed"]
    );
    assert_eq!(user.shielded_sol().await, "3");
}

#[tokio::test]
async fn a_deposit_that_the_chain_drops_is_dropped_by_the_wallet() {
    let (sandbox, proxy, user, _) = behind_proxy(&["1"]).await;
    let before = sandbox.pool_state().await;
    let dropped = user.ok("deposit 2 SOL").await["signatures"][0].take();
    assert_eq!(user.shielded_sol().await, "3");

    sandbox.edit_pool(|pool| *pool = *before).await;
    proxy.on("getSignaturesForAddress", move |_, _| {
        let dropped = dropped.clone();
        Fault::edit(move |result| {
            result
                .as_array_mut()
                .unwrap()
                .retain(|mention| mention["signature"] != dropped)
        })
    });
    assert_eq!(user.shielded_sol().await, "1");
    user.ok("withdraw max SOL").await;
}

#[tokio::test]
async fn a_reset_network_is_explained_and_other_networks_are_untouched() {
    let sandbox = Sandbox::start().await;
    let other = Sandbox::start().await;
    let mut user = User::with_notes(&sandbox, &["5"]).await;
    user.network = other.network_file();
    user.edit_network(|text| text.replace("name = \"practice\"", "name = \"other\""));
    other.fund(&user.solana, "10", "SOL").await;
    user.ok("deposit 3 SOL").await;
    let kept = (
        user.network.clone(),
        user.ok("history").await["entries"].take(),
    );

    let sandbox = sandbox.reset().await;
    user.network = sandbox.network_file();
    let balance = user.ok("balance").await;
    assert!(
        balance["notices"][0]
            .as_str()
            .unwrap()
            .contains("was reset")
    );
    assert_eq!(
        (
            &balance["assets"][0]["shielded"],
            user.history().await.len()
        ),
        (&"0".into(), 0)
    );
    sandbox.fund(&user.solana, "10", "SOL").await;
    user.ok("deposit 1 SOL").await;
    assert_eq!(user.ok("balance").await["notices"], json!([]));

    drop(other);
    user.network = kept.0;
    let history = user.ok("history").await;
    assert_eq!(history["entries"], kept.1);
    assert_eq!(history["synced"], false);
}

#[tokio::test]
async fn a_damaged_tree_is_read_again() {
    let sandbox = Sandbox::start().await;
    let user = User::with_notes(&sandbox, &["1", "2"]).await;
    let store = rusqlite::Connection::open(user.data_dir().join("wallet.db")).unwrap();
    store
        .execute(
            "UPDATE tree SET nodes = ? WHERE level = 1",
            [field::to_bytes(7.into())],
        )
        .unwrap();
    // Proving during the review finds the damage, and execution reads the pool again.
    user.ok("withdraw max SOL").await;
    assert_eq!(sandbox.vault_lamports().await, 0);
}

#[tokio::test]
async fn funds_leave_a_full_pool() {
    let (sandbox, _proxy, user, to) = behind_proxy(&["1", "2", "3"]).await;
    sandbox
        .edit_pool(|pool| pool.leaves = TREE_CAPACITY.into())
        .await;
    user.refused("deposit 1 SOL", 1, "pool_full").await;
    user.refused("withdraw 1 SOL", 1, "pool_full").await;
    user.ok(&format!("withdraw max SOL --to {to}")).await;
    assert_eq!(
        (
            user.shielded_sol().await.as_str(),
            sandbox.lamports(&to).await
        ),
        ("0", 6 * SOL)
    );
}

#[tokio::test]
async fn making_an_interrupted_payment_again_does_not_pay_twice() {
    let (sandbox, proxy, user, to) = behind_proxy(&["5"]).await;
    for (paid, command) in (1..).zip(["withdraw", "send"]) {
        let line = format!("{command} 1 SOL --to {to}");
        proxy.on("sendTransaction", |params, _| Fault::swallow(params));
        kill_at(&user, &proxy, &line, "sendTransaction", 1).await;
        proxy.heal();
        assert!(
            user.refused(&line, 1, "repeat_payment")
                .await
                .contains("has now landed")
        );
        assert_eq!(sandbox.lamports(&to).await, paid * SOL);
    }
    user.ok(&format!("send 1 SOL --to {to}")).await;
}

#[tokio::test]
async fn a_private_payment_does_not_tell_the_endpoint_its_asset() {
    let sandbox = Sandbox::start().await;
    let issuer = sandbox.payer().await;
    let payer = User::funded(&sandbox).await;
    let mut payee = User::funded(&sandbox).await;
    let mint = sandbox
        .create_mint(&issuer, gloam_solana::token::TOKEN_PROGRAM, None)
        .await;
    sandbox
        .mint_to(&issuer, &mint, &payer.solana, 9_000_000)
        .await;
    payer.ok(&format!("deposit 9 {}", mint.address)).await;
    // Like every wallet, this one learns the mint from the deposit.
    payee.ok("sync").await;

    let proxy = Proxy::start(&sandbox.url).await;
    payee.connect_through(&[&proxy.url]);
    payer
        .ok(&format!("send 5 {} --to {}", mint.address, payee.shielded))
        .await;
    payee
        .ok(&format!("send 2 {} --to {}", mint.address, payer.shielded))
        .await;
    assert!(
        !json!(proxy.calls(Proxy::ANY))
            .to_string()
            .contains(&mint.address.to_string())
    );
}
