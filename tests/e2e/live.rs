//! Updates by the sandbox's own WebSocket, and by a stand-in for Yellowstone gRPC.

use std::sync::Arc;
use std::time::Duration;

use gloam_net::{Http, Isolation};
use gloam_solana::Rpc;
use gloam_solana::fees::Speed;
use gloam_solana::live::{Change, Feeds, Grpc, Live, Refusal, Topic, Watch};
use gloam_solana::rpc::Chain;
use gloam_solana::sender::{Order, Sender};
use gloam_solana::token::{TOKEN_2022_PROGRAM, TOKEN_PROGRAM};
use gloam_tests::cable::Cable;
use gloam_tests::socks::Socks;
use gloam_tests::stand_ins::KEY;
use gloam_tests::stand_ins::geyser::Yellowstone;
use gloam_tests::user::PASSWORD;
use gloam_tests::{Fault, Proxy, SOL, Sandbox, User, eventually, fresh_address};
use gloam_wallet::view::{Endpoints, NetworkChoice};
use gloam_wallet::{Home, Session};
use solana_sdk::signer::Signer;
use solana_system_interface::instruction::transfer;

async fn websocket(sandbox: &Sandbox) -> Cable {
    let url: reqwest::Url = sandbox.network().sending.ws_url.unwrap().parse().unwrap();
    Cable::to(url.port().unwrap()).await
}

/// The limit is only there to end a test that has failed.
async fn hears(watch: &mut Watch, change: Change) {
    let heard = async { while watch.changed().await != change {} };
    tokio::time::timeout(Duration::from_secs(120), heard)
        .await
        .expect("an update came");
}

/// An account, a token account that is new, and a signature are each heard of.
async fn hears_of_everything(sandbox: &Sandbox, live: &Live) {
    let payer = sandbox.payer().await;
    let owner = fresh_address();
    let sender = Sender::plain(&sandbox.rpc);
    let mut watches = [
        Topic::Account(owner),
        Topic::Tokens {
            program: TOKEN_PROGRAM,
            owner,
        },
    ]
    .map(|topic| live.watch([topic]));
    eventually("they are subscribed", async || {
        watches.iter().all(Watch::is_live)
    })
    .await;
    sandbox.fund(&owner, "1", "USDC").await;
    hears(&mut watches[1], Change::Seen).await;

    let bid = sender.quote(&[], 450).await.unwrap().at(Speed::Normal);
    let signed = sender
        .prepare(
            &payer,
            Order::new(&[transfer(&payer.pubkey(), &owner, SOL)]),
            bid,
        )
        .await
        .unwrap();
    let mut landing = live.watch([Topic::Signature(signed.signature)]);
    eventually("it is subscribed", async || landing.is_live()).await;
    sandbox.rpc.broadcast(&signed.bytes).await.unwrap();
    hears(&mut landing, Change::Seen).await;
    hears(&mut watches[0], Change::Seen).await;
}

#[tokio::test]
async fn grpc_is_preferred_the_websocket_stands_in_for_it_and_each_comes_back() {
    let sandbox = Sandbox::start().await;
    let (cable, grpc, socks) = tokio::join!(
        websocket(&sandbox),
        Yellowstone::start(&sandbox),
        Socks::start()
    );
    // Only the proxy can resolve these names.
    let feeds = Feeds {
        websockets: vec![format!("ws://ws.invalid:{}", cable.port).parse().unwrap()],
        grpc: Some(Grpc {
            url: grpc
                .url
                .replace("127.0.0.1", "grpc.invalid")
                .parse()
                .unwrap(),
            token: Some(KEY.into()),
        }),
    };
    let live = Live::new(
        &feeds,
        &Http::new(Some(&socks.address.parse().unwrap()), Isolation::Public),
    );
    let mut standing = live.watch([Topic::Account(fresh_address())]);
    let is_by_grpc = async |watch: &Watch| {
        eventually("only gRPC is used", async || {
            !grpc.filters().is_empty() && watch.is_live() && cable.connections() == 0
        })
        .await
    };
    is_by_grpc(&standing).await;
    hears_of_everything(&sandbox, &live).await;
    assert_eq!(live.refusals(), []);

    // More accounts than the server allows are heard of by WebSocket, and its reason is kept meanwhile.
    let many = live.watch((0..10).map(|_| Topic::Account(fresh_address())));
    eventually("they are refused and then watched", async || {
        let is_limit = |refusal: &Refusal| refusal.reason.ends_with("only 10 allowed");
        live.refusals().iter().any(is_limit) && many.is_live()
    })
    .await;
    drop(many);
    is_by_grpc(&standing).await;
    assert_eq!(live.refusals(), []);

    grpc.set_down(true);
    eventually("the WebSocket is used", async || {
        cable.connections() == 1 && standing.is_live()
    })
    .await;
    hears_of_everything(&sandbox, &live).await;

    cable.set_cut(true);
    eventually("nothing is live", async || !standing.is_live()).await;
    hears(&mut standing, Change::Possible).await;
    cable.set_cut(false);
    // Whatever happened in the gap, the watcher is told to look.
    hears(&mut standing, Change::Possible).await;
    assert!(standing.is_live());

    grpc.set_down(false);
    is_by_grpc(&standing).await;
}

#[tokio::test]
async fn an_open_wallet_subscribes_to_its_funds_and_the_pool_apart_and_polls_without_a_feed() {
    let sandbox = Sandbox::start().await;
    let (user, grpc, cable) = tokio::join!(
        User::new(&sandbox),
        Yellowstone::start(&sandbox),
        websocket(&sandbox)
    );
    let session = Session::new(Home::new(Some(user.data_dir()), None), Arc::new(drop));
    let file = std::fs::read_to_string(sandbox.network_file()).unwrap();
    let sending = format!(
        "ws_url = 'ws://127.0.0.1:{}'\ngrpc_url = {:?}\ngrpc_token = {KEY:?}",
        cable.port, grpc.url
    );
    session.unlock(PASSWORD.to_owned().into()).await.unwrap();
    session
        .set_endpoints(Endpoints {
            custom: format!("{file}\n[sending]\n{sending}"),
            ..Default::default()
        })
        .await
        .unwrap();
    session.choose_network(NetworkChoice::Custom).await.unwrap();

    let own = user.solana.to_string();
    let pool = sandbox.pool.address.to_string();
    let is_watched = |address: &str| {
        grpc.filters()
            .iter()
            .any(|filters| filters.contains(address))
    };
    let programs = [TOKEN_PROGRAM, TOKEN_2022_PROGRAM].map(|program| program.to_string());
    eventually("all are watched, within the server's limits", async || {
        is_watched(&own) && is_watched(&pool) && programs.iter().all(|program| is_watched(program))
    })
    .await;
    assert!(
        !grpc
            .filters()
            .iter()
            .any(|filters| filters.contains(&own) && filters.contains(&pool))
    );

    for balance in ["1", "2"] {
        sandbox.fund(&user.solana, "1", "SOL").await;
        eventually("the balance is shown", async || {
            session.wallet().await.unwrap().overview().unwrap().assets[0].public == balance
        })
        .await;
        grpc.set_down(true);
        cable.set_cut(true);
    }
}

#[tokio::test]
async fn a_refused_feed_is_named_by_a_test_and_in_the_app_without_its_token() {
    let sandbox = Sandbox::start().await;
    let (mut user, grpc) = tokio::join!(User::new(&sandbox), Yellowstone::start(&sandbox));
    let feed = |token: &str| format!("grpc_url = {:?}\ngrpc_token = {token:?}", grpc.url);
    let is_explained = |text: &String| text.contains("no such token") && !text.contains("SECRET");
    user.send_with(&feed(KEY));
    assert_eq!(user.ok("route test").await["grpc"]["key_checked"], true);

    user.send_with(&feed("SECRET"));
    let refusal = user.refused("route test", 1, "route_failed").await;
    assert!(is_explained(&refusal), "{refusal}");
    let session = user.session().await;
    let wallet = session.wallet().await.unwrap();
    eventually("a notice says why", async || {
        wallet.overview().unwrap().notices.iter().any(is_explained)
    })
    .await;
    // The notice is given once, and the settings go on showing the reason.
    assert_eq!(wallet.take_notices().unwrap(), wallet.feed_refusals());
    assert!(wallet.take_notices().unwrap().is_empty());
}

#[tokio::test]
async fn an_endpoint_that_failed_is_used_again_once_it_has_recovered() {
    let sandbox = Sandbox::start().await;
    let (first, second) = tokio::join!(Proxy::start(&sandbox.url), Proxy::start(&sandbox.url));
    let urls = [&first, &second].map(|proxy| proxy.url.parse().unwrap());
    let rpc = Rpc::connect(&urls, Http::direct(), Chain::Preferably(None))
        .await
        .unwrap();
    first.on("getBalance", |_, seen| {
        if seen == 0 {
            Fault::Http(503)
        } else {
            Fault::None
        }
    });
    eventually("the first is asked again", async || {
        rpc.lamports(&fresh_address()).await.unwrap();
        tokio::time::sleep(Duration::from_secs(1)).await;
        first.calls("getBalance").len() == 2
    })
    .await;
    assert!(!second.calls("getBalance").is_empty());
}
