//! What a taker can and cannot get from a maker for free.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use axum::http::Method;
use gloam_tests::server::{Front, Server, call};
use gloam_tests::{SOL, Sandbox, User, eventually, fresh_address};
use serde_json::{Value, json};

const FIXED_PRICE: &str = "price = \"500\"";
/// Takers who have not funded may then tie up 0.01 BTC, which is one swap of the largest size.
const LIMITS: &str = r#"
spread_bps = 100
min_btc = "0.001"
max_btc = "0.01"
max_locked_btc = "0.04"
max_locked_sol = "9"
"#;
const SELL_BTC: &str = "--give 0.001 BTC --get 0.49 SOL";
const BUY_BTC: &str = "--give 5.1 SOL --get 0.01 BTC";

struct Maker {
    operator: User,
    server: Server,
}

impl Maker {
    async fn start(sandbox: &Sandbox, settings: &str) -> Self {
        let operator = trader(sandbox).await;
        let server = Server::start(&operator, &format!("[maker]\n{settings}{LIMITS}")).await;
        Self { operator, server }
    }

    async fn taker(&self, sandbox: &Sandbox) -> User {
        let mut taker = trader(sandbox).await;
        taker.use_servers("maker", &[&self.server.url]);
        taker
    }

    async fn ask(&self, offer: &Value) -> (u16, Value) {
        self.server.post("/v1/maker/swap", offer).await
    }
}

/// A user with 10 SOL and 1 BTC.
async fn trader(sandbox: &Sandbox) -> User {
    let user = User::funded(sandbox).await;
    sandbox
        .fund(&user.bitcoin_address().await, "1", "BTC")
        .await;
    user
}

/// A new offer, as it is posted to a maker.
async fn offer(user: &User, terms: &str) -> Value {
    let offered = user.ok(&format!("swap offer {terms}")).await;
    json!({"message": offered["message"]})
}

#[tokio::test]
async fn a_taker_that_has_not_locked_in_ten_minutes_locks_nothing() {
    let sandbox = Sandbox::with_bitcoin().await;
    let maker = Maker::start(&sandbox, FIXED_PRICE).await;
    let taker = maker.taker(&sandbox).await;
    taker.ok("swap take --give 0.001 BTC").await;
    sandbox.warp_minutes(11).await;
    taker.expect("cancelled").await;
    assert!(sandbox.mempool().await.is_empty());
}

#[tokio::test]
async fn a_maker_forgets_a_swap_that_has_no_lock_after_twenty_minutes() {
    let sandbox = Sandbox::with_bitcoin().await;
    let maker = Maker::start(&sandbox, FIXED_PRICE).await;
    let taker = maker.taker(&sandbox).await;
    taker.ok("swap take --give 0.001 BTC").await;
    assert_eq!(maker.operator.swap().await["active"], true);
    sandbox.warp_minutes(21).await;
    eventually("the maker has no swaps", async || {
        maker.operator.ok("swap list").await["swaps"] == json!([])
    })
    .await;
}

#[tokio::test]
async fn a_maker_does_not_fund_while_the_price_has_moved_against_it() {
    let sandbox = Sandbox::with_bitcoin().await;
    let price = Arc::new(AtomicU32::new(500));
    let fed = price.clone();
    let feed = Front::start(move |_, _, _| {
        std::future::ready((200, fed.load(Ordering::Relaxed).to_string().into()))
    })
    .await;
    let settings = format!("price_url = {:?}\nmax_price_age_seconds = 8", feed.url);
    let maker = Maker::start(&sandbox, &settings).await;
    let taker = maker.taker(&sandbox).await;
    taker.ok("swap take --give 0.001 BTC").await;
    taker.expect("locking_btc").await;

    price.store(400, Ordering::Relaxed);
    eventually("the maker has the new price", async || {
        taker.ok("swap quotes").await["quotes"][0]["give_btc"]["rate"] == "396"
    })
    .await;
    // By the time that it has seen the fourth block, it has had a whole round with three.
    for (blocks, depth) in [(3, 3), (1, 4)] {
        sandbox.mine(blocks).await;
        eventually("the maker has seen the blocks", async || {
            maker.operator.swap().await["bitcoin"]["confirmations"] == depth
        })
        .await;
    }
    let held = sandbox.lamports(&maker.operator.solana).await;
    assert_eq!(held, 10 * SOL, "it funded at the old price");

    price.store(500, Ordering::Relaxed);
    taker.reach("completed").await;
}

#[tokio::test]
async fn the_same_offer_gets_the_same_reply() {
    let sandbox = Sandbox::with_bitcoin().await;
    let maker = Maker::start(&sandbox, FIXED_PRICE).await;
    let offer = offer(&trader(&sandbox).await, SELL_BTC).await;
    let first = maker.ask(&offer).await;
    assert_eq!(first.0, 200, "{}", first.1);
    assert_eq!(maker.ask(&offer).await, first);
}

#[tokio::test]
async fn a_taker_whose_reply_was_lost_has_the_swap_saved_and_asks_again() {
    let sandbox = Sandbox::with_bitcoin().await;
    let maker = Maker::start(&sandbox, FIXED_PRICE).await;
    let is_losing = Arc::new(AtomicBool::new(true));
    let losing = is_losing.clone();
    let upstream = maker.server.url.clone();
    let gateway = Front::start(move |method, path, body| {
        let is_lost = method == Method::POST && losing.load(Ordering::Relaxed);
        let url = format!("{upstream}{path}");
        async move {
            let reply = call(method, &url, body).await;
            if is_lost { (504, Vec::new()) } else { reply }
        }
    })
    .await;
    let mut taker = trader(&sandbox).await;
    taker.use_servers("maker", &[&gateway.url]);

    taker.run("swap take --give 0.001 BTC").await;
    let id = maker.operator.swap().await["id"].take();
    assert!(id.is_string());
    let saved = taker.ok("swap list").await;
    assert_eq!(saved["swaps"][0]["id"], id, "the taker has not saved it");

    is_losing.store(false, Ordering::Relaxed);
    assert_eq!(taker.expect("ready").await["id"], id);
}

#[tokio::test]
async fn offers_that_lock_nothing_do_not_keep_other_takers_out() {
    let sandbox = Sandbox::with_bitcoin().await;
    let maker = Maker::start(&sandbox, &format!("{FIXED_PRICE}\nmax_swaps = 2")).await;
    let idler = trader(&sandbox).await;
    for _ in 0..3 {
        maker.ask(&offer(&idler, SELL_BTC).await).await;
    }
    let taker = maker.taker(&sandbox).await;
    taker.ok("swap take --give 0.001 BTC").await;
    taker.expect("locking_btc").await;
    sandbox.mine(3).await;
    taker.reach("completed").await;
}

#[tokio::test]
async fn a_maker_locks_only_so_much_btc_for_takers_who_have_not_funded() {
    let sandbox = Sandbox::with_bitcoin().await;
    let maker = Maker::start(&sandbox, FIXED_PRICE).await;
    let first = offer(&User::funded(&sandbox).await, BUY_BTC).await;
    let second = offer(&User::funded(&sandbox).await, BUY_BTC).await;
    let (status, reply) = maker.ask(&first).await;
    assert_eq!(status, 200, "{reply}");
    eventually("the maker locks", async || {
        !sandbox.mempool().await.is_empty()
    })
    .await;
    let (_, reply) = maker.ask(&second).await;
    assert_eq!(reply["error"]["code"], "size", "{reply}");
}

#[tokio::test]
async fn a_maker_locks_no_btc_for_a_taker_who_lacks_the_sol() {
    let sandbox = Sandbox::with_bitcoin().await;
    let maker = Maker::start(&sandbox, FIXED_PRICE).await;
    let taker = User::funded(&sandbox).await;
    let offer = offer(&taker, BUY_BTC).await;
    taker
        .ok(&format!("send 9 SOL --to {}", fresh_address()))
        .await;
    let (_, reply) = maker.ask(&offer).await;
    assert_eq!(reply["error"]["code"], "size", "{reply}");
}
