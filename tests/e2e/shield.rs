//! Yellowstone Shield, with stand-ins for a Shield endpoint and for the leaders' TPUs.

use gloam_solana::shield::PROGRAM;
use gloam_tests::stand_ins::StandIn;
use gloam_tests::{Fault, SOL, Sandbox, fresh_address};
use serde_json::json;
use solana_sdk::pubkey::Pubkey;

use crate::sending::behind_proxy;

const DENY: u8 = 0;
const ALLOW: u8 = 1;

/// An account in the second layout, with a hole before its entries.
async fn policy(sandbox: &Sandbox, owner: Pubkey, strategy: u8, validators: &[Pubkey]) -> Pubkey {
    let address = fresh_address();
    let mut data = [
        &[1, strategy, 255][..],
        &[7; 32],
        &(validators.len() as u32).to_le_bytes(),
        &[0; 32],
    ]
    .concat();
    data.extend(validators.iter().flat_map(Pubkey::to_bytes));
    let account = json!({"lamports": SOL, "owner": owner.to_string(), "data": hex::encode(data)});
    sandbox
        .call("surfnet_setAccount", json!([address.to_string(), account]))
        .await;
    address
}

#[tokio::test]
async fn a_payment_goes_only_to_leaders_that_the_policies_allow() {
    let (sandbox, proxy, mut user, to) = behind_proxy(&["2"]).await;
    let identities @ [denied, allowed, _unlisted] = [(); 3].map(|()| fresh_address());
    let leaders =
        futures::future::join_all(identities.map(|_| StandIn::quic(&sandbox, "tpu"))).await;
    let node = |(identity, leader): (&Pubkey, &StandIn)| json!({"pubkey": identity.to_string(), "tpuQuic": leader.url.strip_prefix("quic://")});
    let nodes: Vec<_> = identities.iter().zip(&leaders).map(node).collect();
    proxy.on("getClusterNodes", move |_, _| Fault::Answer(json!(nodes)));
    // At first the next leaders are all barred.
    proxy.on("getSlotLeaders", move |_, seen| {
        let next = if seen == 0 {
            &identities[..1]
        } else {
            &identities[..]
        };
        Fault::Answer(
            next.iter()
                .flat_map(|identity| [(); 4].map(|()| identity.to_string()))
                .collect(),
        )
    });
    let policies = [
        policy(&sandbox, PROGRAM, DENY, &[denied]).await,
        policy(&sandbox, PROGRAM, ALLOW, &[denied, allowed]).await,
    ];
    let jito = StandIn::http(&sandbox, "jito").await;
    user.send_with(&format!(
        "shield_policies = {:?}{}\n[[route]]\nkind = 'tpu'",
        policies.map(|policy| policy.to_string()),
        jito.route("")
    ));

    for command in ["send", "withdraw"] {
        user.ok(&format!("{command} 1 SOL --to {to}")).await;
    }
    assert_eq!(sandbox.lamports(&to).await, 2 * SOL);
    let reached: Vec<_> = leaders
        .iter()
        .map(|leader| leader.desk.log().connections > 0)
        .collect();
    assert_eq!(reached, [false, true, false]);
    assert!(proxy.sent().is_empty() && jito.desk.log().taken.is_empty());

    user.use_servers("relayer", &[&jito.url]);
    let refusal = user
        .refused(&format!("withdraw 0.5 SOL --to {to}"), 1, "no_relayer")
        .await;
    assert!(refusal.contains("Shield"), "{refusal}");
}

#[tokio::test]
async fn an_endpoint_is_told_the_policies_and_an_unreadable_one_fails_closed() {
    let (sandbox, proxy, mut user, to) = behind_proxy(&[]).await;
    let endpoint = StandIn::http(&sandbox, "shield_rpc").await;
    let send = format!("send 1 SOL --to {to}");
    let good = policy(&sandbox, PROGRAM, DENY, &[fresh_address()]).await;
    let forged = policy(&sandbox, fresh_address(), DENY, &[]).await;
    let settings = |bad: Pubkey, more: &str| {
        format!(
            "shield_policies = ['{good}', '{bad}']\n{more}{}",
            endpoint.route("")
        )
    };

    for bad in [forged, fresh_address()] {
        user.send_with(&settings(bad, ""));
        assert!(
            user.refused(&send, 1, "shield_policy")
                .await
                .contains(&bad.to_string())
        );
    }
    assert!(endpoint.desk.log().taken.is_empty());

    user.send_with(&settings(forged, "shield_fails_open = true"));
    user.ok(&send).await;
    assert_eq!(
        endpoint.desk.log().options[0]["forwardingPolicies"],
        json!([good.to_string()])
    );
    assert!(proxy.sent().is_empty() && sandbox.lamports(&to).await == SOL);
}
