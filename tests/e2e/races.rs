//! Variants of one payment, racing by several routes on a durable nonce.

use gloam_solana::nonce;
use gloam_tests::stand_ins::{Conduct, StandIn};
use gloam_tests::{SOL, Sandbox, User, eventually};
use solana_sdk::transaction::VersionedTransaction;

use crate::routes::{TIP, reviewed};
use crate::sending::behind_proxy;

/// Two routes whose transactions may go no other way.
async fn racing(sandbox: &Sandbox, user: &mut User) -> [StandIn; 2] {
    let relays = [
        StandIn::http(sandbox, "jito").await,
        StandIn::http(sandbox, "aura").await,
    ];
    let routes: String = relays
        .iter()
        .map(|relay| relay.route("dont_front = true"))
        .collect();
    user.send_with(&format!("race = true{routes}"));
    relays
}

/// Lands a transaction late, as a relay that had held it back would.
async fn land_late(sandbox: &Sandbox, transaction: &VersionedTransaction) {
    let _ = sandbox
        .rpc
        .broadcast(&bincode::serialize(transaction).unwrap())
        .await;
    sandbox.wait_slots(5).await;
}

#[tokio::test]
async fn only_one_variant_lands_and_only_its_tip_is_paid() {
    let (sandbox, _proxy, mut user, to) = behind_proxy(&[]).await;
    sandbox.fund(&user.solana, "5", "USDC").await;
    let [jito, aura] = racing(&sandbox, &mut user).await;
    let send = format!("send 1 SOL --to {to}");
    jito.desk.log().conduct = Conduct::Swallow;
    let rent = sandbox.rpc.rent(nonce::ACCOUNT_LEN).await.unwrap();
    assert_eq!(
        reviewed(&user, &send, "Opening the nonce account, once").await,
        Some(rent + 5_000)
    );

    let paid = user.ok(&send).await;
    let loser = jito.desk.last().0;
    let winner = aura.desk.last().0;
    assert_eq!(paid["signatures"][0], winner.signatures[0].to_string());
    assert_eq!(
        loser.message.recent_blockhash(),
        winner.message.recent_blockhash()
    );
    land_late(&sandbox, &loser).await;
    assert_eq!(sandbox.lamports(&to).await, SOL);
    assert_eq!(
        sandbox.lamports(&user.solana).await,
        9 * SOL - rent - 10_000 - TIP
    );
    assert_eq!(user.history().await[0], "send 1 SOL confirmed");

    jito.desk.log().conduct = Conduct::Forward;
    for line in [
        send,
        "deposit 5 USDC".into(),
        format!("withdraw 1 USDC --to {to}"),
        format!("send 1 USDC --to {}", user.shielded),
    ] {
        user.ok(&line).await;
    }
    assert_eq!(sandbox.lamports(&to).await, 2 * SOL);

    let before = sandbox.lamports(&user.solana).await;
    user.ok("nonce close").await;
    assert_eq!(sandbox.lamports(&user.solana).await, before + rent - 5_000);
    user.ok(&format!("send max SOL --to {to}")).await;
    assert_eq!(sandbox.lamports(&user.solana).await, 0);
}

#[tokio::test]
async fn a_race_that_nobody_lands_is_called_off_even_after_a_kill() {
    let (sandbox, _proxy, mut user, to) = behind_proxy(&[]).await;
    let relays = racing(&sandbox, &mut user).await;
    relays
        .iter()
        .for_each(|relay| relay.desk.log().conduct = Conduct::Swallow);
    let mut paying = user.spawn(&format!("send 1 SOL --to {to}"));
    eventually("both relays have it", async || {
        relays
            .iter()
            .all(|relay| !relay.desk.log().taken.is_empty())
    })
    .await;
    paying.kill().await.unwrap();

    eventually("it is called off", async || {
        user.history().await.contains(&"send 1 SOL expired".into())
    })
    .await;
    for relay in &relays {
        land_late(&sandbox, &relay.desk.last().0).await;
    }
    assert_eq!(sandbox.lamports(&to).await, 0);
}
