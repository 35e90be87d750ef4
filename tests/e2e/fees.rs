//! Where prices come from, and lookup tables.

use gloam_tests::stand_ins::StandIn;
use gloam_tests::user::units;
use gloam_tests::{Fault, SOL, User, fresh_address};
use gloam_wallet::network::practice::USDC;
use serde_json::{Value, json};

use crate::routes::TIP;
use crate::sending::{behind_proxy, budget};

/// Each speed's price of a SOL transfer, in lamports. With no margin, 450 units at two million
/// micro-lamports cost 900.
async fn speeds(user: &mut User, settings: &str) -> Vec<u64> {
    user.send_with(&format!("compute_margin = 0\n{settings}"));
    let review = user
        .ok(&format!("send 1 SOL --to {} --dry-run", fresh_address()))
        .await;
    review["proposal"]["speeds"]
        .as_array()
        .unwrap()
        .iter()
        .map(|speed| units(&speed["amount"], 9))
        .collect()
}

fn slots(prices: impl Iterator<Item = u64>) -> Fault {
    Fault::Answer(
        prices
            .map(|price| json!({"slot": 1, "prioritizationFee": price}))
            .collect(),
    )
}

#[tokio::test]
async fn each_source_prices_three_speeds_and_falls_back_to_the_standard_one() {
    let (_sandbox, proxy, mut user, to) = behind_proxy(&[]).await;
    proxy.on("getRecentPrioritizationFees", |params, _| {
        match params.get(1) {
            None => slots((1..=100).map(|rank| rank * 20_000)),
            Some(_) => Fault::Refuse(-32602, "Invalid params".into()),
        }
    });
    assert_eq!(speeds(&mut user, "percentile = 95").await, [225, 855, 891]);
    for source in ["rpc", "helius", "quicknode", "triton"] {
        assert_eq!(
            speeds(&mut user, &format!("fee_source = '{source}'")).await,
            [225, 675, 855],
            "{source}"
        );
    }

    proxy.on("getPriorityFeeEstimate", |params, _| {
        assert!(params[0]["accountKeys"][0].is_string() && params[0]["options"]["includeAllPriorityFeeLevels"] == true);
        Fault::Answer(json!({"priorityFeeLevels": {"min": 0.0, "low": 2e6, "medium": 4e6, "high": 6e6, "veryHigh": 8e6, "unsafeMax": 1e15}}))
    });
    proxy.on("qn_estimatePriorityFees", |params, _| {
        assert!(params["account"].is_string() && params["api_version"] == 2);
        Fault::Answer(json!({"per_compute_unit": {"percentiles": {"25": 200_000, "75": 400_000, "95": 600_000}}}))
    });
    proxy.on("getRecentPrioritizationFees", |params, _| {
        slots(
            [
                0,
                1,
                params[1]["percentile"].as_u64().unwrap() * 2_000,
                u64::MAX,
            ]
            .into_iter(),
        )
    });
    for (source, prices) in [
        ("helius", [900, 2_700, 3_600]),
        ("quicknode", [90, 180, 270]),
        ("triton", [2_250, 6_750, 8_550]),
    ] {
        assert_eq!(
            speeds(&mut user, &format!("fee_source = '{source}'")).await,
            prices,
            "{source}"
        );
    }

    for (settings, speed, paid) in [
        (
            "fee_source = 'helius'\ncompute_margin = 100",
            "fast",
            (900, 8_000_000),
        ),
        ("priority_fee = '0.00000099'", "fast", (495, 2_000_000)),
        ("priority_fee = 'none'", "normal", (495, 0)),
    ] {
        user.send_with(settings);
        user.ok(&format!("send 1 SOL --to {to} --speed {speed}"))
            .await;
        assert_eq!(budget(proxy.sent().last().unwrap()), paid, "{settings}");
    }
}

#[tokio::test]
async fn a_table_is_created_extended_and_used_with_the_tip_and_the_recipient_kept_static() {
    let (sandbox, proxy, mut user, to) = behind_proxy(&[]).await;
    let relay = StandIn::http(&sandbox, "zeroslot").await;
    sandbox.fund(&user.solana, "5", "USDC").await;
    user.ok("deposit 5 USDC").await;
    let table = user.ok("table create").await["address"]
        .as_str()
        .unwrap()
        .to_owned();
    let more: Vec<_> = [to, relay.desk.tip_accounts[0], sandbox.pool.address]
        .into_iter()
        .chain((0..27).map(|_| fresh_address()))
        .map(|address| address.to_string())
        .collect();
    user.ok(&format!("table extend {table} {}", more.join(" ")))
        .await;
    let listed: Vec<Value> =
        serde_json::from_value(user.ok(&format!("table show {table}")).await["addresses"].take())
            .unwrap();
    assert!(listed.contains(&USDC.to_string().into()) && listed[listed.len() - 30..] == more[..]);
    user.refused(&format!("table extend {table} {to}"), 1, "refused")
        .await;
    user.refused(&format!("table show {to}"), 2, "bad_address")
        .await;

    crate::routes::drop_sends(&proxy);
    user.send_with(&format!(
        "lookup_tables = ['{table}', '{}']{}",
        fresh_address(),
        relay.route("")
    ));
    user.ok(&format!("withdraw 2 USDC --to {to}")).await;
    let (sent, tip) = relay.desk.last();
    let is_static = |key| sent.message.static_account_keys().contains(&key);
    assert_eq!(
        (tip, [to, sandbox.pool.address, USDC].map(is_static)),
        (TIP, [true, true, false])
    );
    user.ok(&format!("send 1 SOL --to {to}")).await;
    assert_eq!(sandbox.lamports(&to).await, SOL);
    // A transaction that uses a table is read like any other.
    assert_eq!(
        User::restore(&sandbox, &user.phrase)
            .await
            .balance("USDC")
            .await["shielded"],
        "3"
    );
}
