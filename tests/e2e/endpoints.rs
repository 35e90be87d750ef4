//! Endpoints and servers as they are outside the sandbox: limited, uneven, or set up wrongly.

use std::time::Duration;

use gloam_net::{Http, Isolation};
use gloam_solana::Rpc;
use gloam_solana::rpc::Chain;
use gloam_tests::jupiter::{Jupiter, KEY};
use gloam_tests::proxy::Rates;
use gloam_tests::server::Front;
use gloam_tests::{Fault, Lifelike, Proxy, SOL, Sandbox, Traits, User, free_port, fresh_address};
use gloam_wallet::network::practice::USDC;
use serde_json::json;
use solana_sdk::signer::Signer;

async fn connect(proxies: &[&Proxy]) -> Rpc {
    let urls: Vec<_> = proxies.iter().map(|it| it.url.parse().unwrap()).collect();
    let rpc = Rpc::connect(&urls, Http::direct(), Chain::Preferably(None));
    rpc.await.unwrap()
}

#[tokio::test]
async fn the_journey_and_a_trade_go_through_a_lifelike_endpoint_at_mainnets_pace() {
    let sandbox = Sandbox::paced_with_server("200").await;
    let (mut user, payee, jupiter) = tokio::join!(
        User::funded(&sandbox),
        User::new(&sandbox),
        Jupiter::start(&sandbox.url)
    );
    // The deposit is gone from the endpoint's history by the time of the restore.
    let traits = Traits {
        kept_slots: Some(75),
        ..Traits::all()
    };
    let endpoint = Lifelike::start(&sandbox.url, traits).await;
    user.connect_through(&[&endpoint.proxy.url]);
    let table = format!("[jupiter]\nurl = {:?}\napi_key = {KEY:?}\n", jupiter.url);
    user.edit_network(|text| format!("{text}\n{table}"));

    // A real route writes to more accounts than a free plan gives in one call.
    jupiter.edit(|offer| {
        let padding = offer.swap.accounts.iter_mut().rev().take(8);
        padding.for_each(|account| account.is_writable = true);
    });

    let to = fresh_address();
    for line in [
        "deposit 5 SOL".into(),
        format!("send 1 SOL --to {}", payee.shielded),
        format!("withdraw 0.5 SOL --to {to} --via self"),
        format!("send 0.25 SOL --to {to}"),
        "trade 2 SOL --for USDC".into(),
    ] {
        assert_eq!(user.ok(&line).await["status"], "confirmed", "{line}");
    }
    assert_eq!(sandbox.lamports(&to).await, 3 * SOL / 4);
    assert_eq!(sandbox.tokens(&user.solana, &USDC).await, 299_401_197);
    assert_eq!(payee.shielded_sol().await, "1");

    let restored = User::blank(user.network.clone());
    let output = restored.run_with_input(&["restore"], &user.phrase).await;
    assert_eq!(output.exit, 0, "{}", output.stdout);
    let through_the_endpoint = restored.ok("balance").await;
    user.connect_through(&[&sandbox.url]);
    assert_eq!(
        through_the_endpoint["assets"],
        user.ok("balance").await["assets"]
    );
}

#[tokio::test]
async fn limits_are_learnt_for_one_isolation_and_hold_up_nothing_else() {
    let sandbox = Sandbox::start().await;
    let funded = sandbox.payer().await.pubkey();
    let signature = sandbox.rpc.mentions(&funded, None, 1).await.unwrap()[0].signature;
    let rates = Rates {
        window: Duration::from_secs(3_600),
        of_history: 2,
        ..Rates::PUBLIC
    };
    let traits = Traits {
        max_accounts: Some(5),
        rates: Some(rates),
        ..Traits::default()
    };
    let limited = Lifelike::start(&sandbox.url, traits).await;
    let spare = Proxy::start(&sandbox.url).await;
    let rpc = connect(&[&limited.proxy, &spare]).await;

    let mut addresses = [(); 23].map(|()| fresh_address());
    addresses[17] = USDC;
    for (rpc, refusals) in [(&rpc, 1), (&rpc, 0), (&rpc.on(Isolation::Pool), 1)] {
        let accounts = rpc.accounts(&addresses).await.unwrap();
        let found: Vec<_> = accounts.iter().map(Option::is_some).collect();
        assert_eq!(found, addresses.map(|address| address == USDC));
        let tally = limited.take_tally();
        assert_eq!(tally.calls["getMultipleAccounts"], 5 + refusals);
        assert_eq!(tally.total_refusals(), refusals);
    }
    let heads = rpc.account_heads(&addresses, 8).await.unwrap();
    assert_eq!((heads.len(), limited.take_tally().total_refusals()), (1, 0));

    // Two accounts that do not fit in one reply.
    limited.proxy.on("getMultipleAccounts", |params, _| {
        if params[0].as_array().unwrap().len() == 1 {
            return Fault::None;
        }
        Fault::Refuse(-32008, "Response is too big".into())
    });
    assert_eq!(rpc.accounts(&addresses[..2]).await.unwrap().len(), 2);
    limited.proxy.heal();
    limited.take_tally();
    rpc.accounts(&addresses[..5]).await.unwrap();
    assert_eq!(limited.take_tally().total_calls(), 1);

    // The spare takes only the method that is throttled, and only under the isolation that was refused.
    for rpc in [&rpc, &rpc, &rpc, &rpc, &rpc, &rpc.on(Isolation::Pool)] {
        rpc.transaction(&signature).await.unwrap();
        rpc.lamports(&USDC).await.unwrap();
    }
    assert_eq!(limited.take_tally().refusals["getTransaction"], 2);
    let spared = ["getTransaction", "getBalance", "getMultipleAccounts"];
    assert_eq!(spared.map(|method| spare.calls(method).len()), [4, 0, 0]);

    let traits = Traits {
        lags: vec![0, 10],
        ..Traits::default()
    };
    let uneven = Lifelike::start(&sandbox.url, traits).await;
    let rpc = connect(&[&uneven.proxy]).await.in_order();
    let mut slots = Vec::new();
    for address in &addresses[..6] {
        slots.push(rpc.account(address).await.unwrap().slot);
    }
    assert!(slots.is_sorted(), "{slots:?}");
}

#[tokio::test]
async fn each_cause_is_named_with_its_cure_and_without_the_key() {
    let sandbox = Sandbox::start().await;
    let mut user = User::with_notes(&sandbox, &["2"]).await;
    // The first part of the path is the status to answer with.
    let front = Front::start(async |_, path: String, _| {
        let error = json!({"error": {"code": "gone", "message": format!("No {path} here")}});
        match path[1..4].parse().unwrap() {
            200 => (200, vec![b' '; 17 << 20]),
            400 => (400, error.to_string().into()),
            status => (status, b"<html>".into()),
        }
    })
    .await;
    let answering = |status: u16| format!("{}/{status}/PATHSECRET", front.url);
    let closed = format!("http://127.0.0.1:{}/PATHSECRET", free_port());
    let causes = [
        (answering(301), "redirects", "new URL"),
        (answering(401), "API key", "key in its URL"),
        (answering(402), "paid plan", "larger plan"),
        (answering(404), "404", "with its path"),
        (answering(200), "too large", "another server"),
        (
            answering(400).replace("http:", "https:"),
            "TLS",
            "serves https",
        ),
        (closed, "connection was refused", "server is running"),
    ];
    // An endpoint that answers like this is asked again for many seconds.
    let passing = [
        (answering(429), "limiting", "higher limit"),
        (answering(502), "fault of its own", "again later"),
        (answering(400), "refused, saying", "here"),
    ];
    let require = |message: String, causes: &[(String, &str, &str)]| {
        let said = message.to_lowercase();
        for (_, cause, cure) in causes {
            let is_said = [cause, cure].map(|words| said.contains(&words.to_lowercase()));
            assert_eq!(is_said, [true; 2], "{cause}, {cure}: {message}");
        }
        assert!(!message.contains("SECRET"), "{message}");
    };

    let all = [&causes[..], &passing].concat();
    let urls: Vec<_> = all.iter().map(|(url, ..)| url.as_str()).collect();
    user.use_servers("relayer", &urls);
    let line = format!("withdraw 1 SOL --to {}", fresh_address());
    require(user.refused(&line, 1, "no_relayer").await, &all);

    user.connect_through(&urls[..causes.len()]);
    require(user.refused("balance", 1, "offline").await, &causes);
}
