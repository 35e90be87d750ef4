//! Relays, against stand-ins. The RPC endpoint drops what it is sent, so whatever lands went by a route.

use futures::future::join_all;
use gloam_solana::fees::Speed;
use gloam_solana::sender::{Order, Outcome, Sender, Signed, UNTIL_DECIDED};
use gloam_tests::server::Server;
use gloam_tests::stand_ins::{Conduct, KEY, StandIn};
use gloam_tests::user::units;
use gloam_tests::{Fault, Proxy, SOL, Sandbox, User, fresh_address};
use gloam_wallet::network::Network;
use serde_json::Value;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Keypair;
use solana_sdk::signer::Signer;
use solana_system_interface::instruction::transfer;

use crate::sending::behind_proxy;

pub const TIP: u64 = 1_000_000;

pub fn drop_sends(proxy: &Proxy) {
    proxy.on("sendTransaction", |params, _| Fault::swallow(params));
}

/// A fee of the proposal that `line` would make, in lamports.
pub async fn reviewed(user: &User, line: &str, label: &str) -> Option<u64> {
    let proposal = &user.ok(&format!("{line} --dry-run")).await["proposal"];
    let fee = proposal["fees"]
        .as_array()
        .unwrap()
        .iter()
        .find(|fee| fee["label"] == label)?;
    Some(units(&fee["amount"], 9))
}

async fn sender(proxy: &Proxy, tables: &str) -> Sender {
    let network = Network::parse(
        &format!("[solana]\nrpc_urls = [{:?}]\n{tables}", proxy.url),
        "test",
    )
    .unwrap();
    let rpc = network
        .connect(gloam_net::Isolation::Public, None)
        .await
        .unwrap();
    Sender::new(&rpc, &network.sender, &Default::default())
}

async fn sign(sender: &Sender, payer: &Keypair, to: &Pubkey) -> Signed {
    let bid = sender.quote(&[*to], 450).await.unwrap().at(Speed::Normal);
    let instructions = [transfer(&payer.pubkey(), to, SOL / 10)];
    sender
        .prepare(payer, Order::new(&instructions), bid)
        .await
        .unwrap()
}

/// Makes a payment. On a busy machine a blockhash can run out, and then it signs again as a wallet would.
async fn pay(sender: &Sender, payer: &Keypair, to: &Pubkey, mut signed: Signed) {
    for _ in 0..3 {
        match sender.land(&signed, UNTIL_DECIDED).await.outcome {
            Outcome::Confirmed => return,
            Outcome::Expired => signed = sign(sender, payer, to).await,
            outcome => panic!("{outcome:?}"),
        }
    }
    panic!("it did not land: {:?}", sender.troubles());
}

#[tokio::test]
async fn every_route_lands_a_payment_by_its_vendors_rules_and_a_wrong_key_is_named() {
    let sandbox = Sandbox::start().await;
    let (payer, deaf, open) = tokio::join!(
        sandbox.payer(),
        Proxy::start(&sandbox.url),
        Proxy::start(&sandbox.url)
    );
    drop_sends(&deaf);
    let try_route = async |kind, mode: &str, tip| {
        let relay = match mode {
            "quic" => StandIn::quic(&sandbox, kind).await,
            _ => StandIn::http(&sandbox, kind).await,
        };
        // NextBlock's certificate is checked, and a stand-in's is signed by nobody.
        let pin = relay
            .pin
            .as_ref()
            .filter(|_| kind == "nextblock")
            .map(|pin| format!("pin = {pin:?}"));
        let table = relay.route(&format!("mode = {mode:?}\n{}", pin.unwrap_or_default()));
        let right = sender(&deaf, &table).await;
        let to = fresh_address();
        let tested = right.test(&right.config().routes[0]).await.unwrap();
        assert_eq!(
            tested.unwrap().certificate.map(hex::encode),
            relay.pin,
            "{kind} {mode}"
        );
        pay(&right, &payer, &to, sign(&right, &payer, &to).await).await;
        assert_eq!(
            (sandbox.lamports(&to).await, relay.desk.last().1),
            (SOL / 10, tip),
            "{kind} {mode}"
        );

        // A bundle never goes another way, and nor would this payment.
        if mode != "bundle" {
            let wrong = sender(&open, &table.replace(KEY, "wrong-key")).await;
            pay(&wrong, &payer, &to, sign(&wrong, &payer, &to).await).await;
            assert_eq!(sandbox.lamports(&to).await, SOL / 5);
            assert!(
                wrong.troubles()[0].ends_with("does not accept the API key"),
                "{:?}",
                wrong.troubles()
            );
        }
    };
    let routes: [(_, &[_], _); 12] = [
        ("jito", &["transaction", "bundle"], 10_000),
        ("helius", &["json_rpc"], TIP),
        ("helius", &["swqos_only"], 5_000),
        ("nozomi", &["json_rpc", "v2", "batch"], TIP),
        ("lightbridge", &["json", "binary", "batch"], TIP),
        (
            "aura",
            &["json_rpc", "binary", "bundle", "batch", "quic"],
            TIP,
        ),
        ("nextblock", &["quic", "json"], TIP),
        ("moonland", &["quic"], TIP),
        ("astralane", &["json_rpc"], TIP),
        ("blockrazor", &["json"], TIP),
        ("zeroslot", &["json_rpc", "binary"], TIP),
        ("bloxroute", &["json"], TIP),
    ];
    for group in routes.chunks(3) {
        let modes = group
            .iter()
            .flat_map(|&(kind, modes, tip)| modes.iter().map(move |mode| (kind, mode, tip)));
        join_all(modes.map(|(kind, mode, tip)| try_route(kind, mode, tip))).await;
    }
}

#[tokio::test]
async fn what_a_relay_leaves_out_of_a_batch_is_sent_again_and_lands_once() {
    let sandbox = Sandbox::start().await;
    let (payer, proxy) = tokio::join!(sandbox.payer(), Proxy::start(&sandbox.url));
    drop_sends(&proxy);
    for (kind, most) in [("nozomi", 16), ("lightbridge", 5), ("aura", 10)] {
        let relay = StandIn::http(&sandbox, kind).await;
        let sender = sender(&proxy, &relay.route("mode = 'batch'")).await;
        let recipients: Vec<_> = (0..11).map(|_| fresh_address()).collect();
        let signed = join_all(recipients.iter().map(|to| sign(&sender, &payer, to))).await;
        // It is early in the first batch, and its signature no longer fits it.
        let mut spoilt = sign(&sender, &payer, &fresh_address()).await;
        *spoilt.bytes.last_mut().unwrap() ^= 1;

        let payments = join_all(
            recipients
                .iter()
                .zip(signed)
                .map(|(to, signed)| pay(&sender, &payer, to, signed)),
        );
        tokio::select! {
            biased;
            _ = async { sender.land(&spoilt, UNTIL_DECIDED).await; std::future::pending::<()>().await } => {}
            _ = payments => {}
        }
        for to in &recipients {
            assert_eq!(sandbox.lamports(to).await, SOL / 10, "{kind}");
        }
        let log = relay.desk.log();
        assert!(
            (2..=most).contains(log.requests.iter().max().unwrap()),
            "{kind}: {:?}",
            log.requests
        );
        assert!(!log.refusals.is_empty(), "{kind}");
    }
}

#[tokio::test]
async fn a_tip_is_reviewed_capped_and_counted_as_a_fee() {
    let (sandbox, proxy, mut user, to) = behind_proxy(&[]).await;
    let jito = StandIn::http(&sandbox, "jito").await;
    let send = format!("send 1 SOL --to {to}");
    drop_sends(&proxy);
    crate::sending::set_price(&proxy, u64::MAX);
    for (settings, speed, tip) in [
        ("", "slow", Some(6_000)),
        ("", "fast", Some(50_000)),
        ("tip_level = 'ema'", "normal", Some(12_000)),
        (
            "tip_level = 'p99'\nmax_tip = '0.002'",
            "normal",
            Some(2_000_000),
        ),
        ("tip = '0.0003'", "fast", Some(300_000)),
        ("tip = 'none'", "normal", None),
    ] {
        user.send_with(&format!("{settings}{}", jito.route("")));
        assert_eq!(
            reviewed(
                &user,
                &format!("{send} --speed {speed}"),
                "Tip to the route"
            )
            .await,
            tip,
            "{settings}"
        );
    }

    // Astralane's floor is in lamports, whether it is the route's own or is named in the settings.
    let astralane = StandIn::http(&sandbox, "astralane").await;
    let named = format!("tip_floor_url = '{}/tip_floor'", astralane.url);
    for settings in [named + &jito.route(""), astralane.route("")] {
        user.send_with(&settings);
        let tip = reviewed(&user, &format!("{send} --speed fast"), "Tip to the route").await;
        assert_eq!(tip, Some(1_500_000), "{settings}");
    }

    user.send_with(&format!(
        "max_fee = '0.00003'{}",
        jito.route("dont_front = true")
    ));
    user.ok(&send).await;
    let (sent, tip) = jito.desk.last();
    assert!(
        sent.message
            .static_account_keys()
            .iter()
            .any(|key| key.to_string().starts_with("jitodontfront"))
    );
    assert_eq!(
        (tip, sandbox.lamports(&user.solana).await),
        (10_000, 9 * SOL - 5_000 - 30_000)
    );
    let entry = &user.ok("history").await["entries"][0];
    assert_eq!(
        [&entry["amount"], &entry["fee"], &entry["address"]],
        ["1", "0.000035", &to.to_string()]
    );

    user.ok(&format!("send max SOL --to {to}")).await;
    assert_eq!(sandbox.lamports(&user.solana).await, 0);
    assert_eq!(proxy.calls("sendTransaction"), [] as [Value; 0]);
}

#[tokio::test]
async fn a_protected_payment_goes_no_other_way_and_the_next_route_follows_its_expiry() {
    let (sandbox, proxy, mut user, to) = behind_proxy(&[]).await;
    let [first, bare, second] =
        ["aura", "nozomi", "jito"].map(|kind| StandIn::http(&sandbox, kind));
    let (first, bare, second) = tokio::join!(first, bare, second);
    first.desk.log().conduct = Conduct::Swallow;
    user.send_with(
        &[
            first.route("mode = 'bundle'\ndont_front = true"),
            bare.route(""),
            second.route("mode = 'bundle'"),
        ]
        .concat(),
    );
    let paid = user.run(&format!("send 1 SOL --to {to}")).await;

    assert!(
        paid.stderr.contains("Aura at") && paid.stderr.contains("did not land it"),
        "{}",
        paid.stderr
    );
    assert_eq!(
        paid.json["signatures"][0],
        second.desk.last().0.signatures[0].to_string()
    );
    assert!(proxy.sent().is_empty() && bare.desk.log().taken.is_empty());
    assert_eq!(
        sandbox.lamports(&user.solana).await,
        9 * SOL - 5_000 - 10_000
    );
}

#[tokio::test]
async fn a_test_sends_nothing_and_a_certificate_is_checked_before_the_key_is_given() {
    let sandbox = Sandbox::start().await;
    let mut user = User::new(&sandbox).await;
    let (bridge, checked, self_signed) = tokio::join!(
        StandIn::http(&sandbox, "lightbridge"),
        StandIn::quic(&sandbox, "nextblock"),
        StandIn::quic(&sandbox, "moonland"),
    );
    let other_pin = format!("pin = {:?}", checked.pin.as_ref().unwrap());
    let wrong_key = |table: String| table.replace(KEY, "SECRET");
    user.send_with(
        &[
            bridge.route(""),
            wrong_key(bridge.route("mode = 'binary'")),
            wrong_key(checked.route("")),
            wrong_key(self_signed.route(&other_pin)),
        ]
        .concat(),
    );

    let tested = user.run("route test").await;
    let message = |at: usize| {
        tested.json["routes"][at]["error"]["message"]
            .as_str()
            .unwrap()
    };
    assert_eq!(
        (tested.exit, &tested.json["routes"][0]["key_checked"]),
        (1, &true.into())
    );
    assert!(
        message(1).contains("API key")
            && message(2).contains("certificate")
            && message(3).contains("certificate"),
        "{}",
        tested.stdout
    );
    assert!(!tested.stdout.contains("SECRET") && bridge.desk.log().taken.is_empty());
    assert!(checked.desk.log().refusals.is_empty() && self_signed.desk.log().refusals.is_empty());

    user.ok("socks5 127.0.0.1:1").await;
    let routes = &user.ok("route list").await["routes"];
    assert!(
        routes[0]["unused"].is_null() && routes[3]["unused"].as_str().unwrap().contains("SOCKS5")
    );
}

#[tokio::test]
async fn the_relayer_sends_by_its_route_and_charges_for_the_tip() {
    let (sandbox, proxy, mut operator, to) = behind_proxy(&[]).await;
    let (relay, mut user) = tokio::join!(
        StandIn::http(&sandbox, "aura"),
        User::with_notes(&sandbox, &["2"])
    );
    sandbox.fund(&user.solana, "5", "USDC").await;
    user.ok("deposit 5 USDC").await;
    operator.send_with(&relay.route("dont_front = true"));
    let server = Server::start(&operator, "[relayer]\nper_sol = { USDC = '200' }").await;
    user.use_servers("relayer", &[&server.url]);
    drop_sends(&proxy);

    let before = sandbox.lamports(&operator.solana).await;
    user.ok(&format!("withdraw 1 SOL --to {to}")).await;
    assert!(relay.desk.last().1 == TIP && sandbox.lamports(&operator.solana).await >= before);
    // The largest transactions that there are still have room for a tip.
    user.ok(&format!("withdraw 1 USDC --to {to}")).await;
    user.ok(&format!("send 1 USDC --to {}", operator.shielded))
        .await;
}
