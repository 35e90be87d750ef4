//! What a swap that is only waiting asks of a Bitcoin node with a full mempool, and of an Electrum
//! server. Both back ends pace themselves by the clock, so this runs in real time.

use std::time::{Duration, Instant};

use gloam_tests::daemons::Daemon;
use gloam_tests::proxy::Traffic;
use gloam_tests::swappers::Swappers;
use gloam_tests::{Proxy, Sandbox};
use serde_json::{Map, Value};

const MEMPOOL: u32 = 100_000;
/// How often the app drives swaps on a real network.
const ROUND: Duration = Duration::from_secs(10);
/// Long enough to hold several of the pings that keep an Electrum connection open.
const LEAST_WINDOW: Duration = Duration::from_secs(120);
const DAY: Duration = Duration::from_secs(86_400);

pub async fn measure() -> Value {
    let sandbox = Sandbox::with_txindex().await;
    let mut on_core = Swappers::agreed(&sandbox).await.sol_seller;
    let mut on_electrum = Swappers::agreed(&sandbox).await.sol_seller;
    let node = Proxy::crowded_node(&sandbox, MEMPOOL).await;
    let electrum = Daemon::electrumx(&sandbox).await;
    let server = Proxy::electrum(&electrum).await;
    on_core.use_node(&node);
    on_electrum.use_electrum(&[&server.url]);
    let wallets = [on_core.open(), on_electrum.open()];
    let drive = async || {
        for wallet in &wallets {
            assert!(wallet.drive_swaps().await.unwrap());
            // A wallet that cannot reach its back end would look thrifty.
            assert!(wallet.swaps().unwrap()[0].problem.is_none());
        }
    };

    while node.calls("getrawtransaction").len() < MEMPOOL as usize {
        drive().await;
    }
    let indexing = node.traffic();

    // Listing the mempool is most of the cost, so the window runs from one listing to another.
    let mut rounds = tokio::time::interval(ROUND);
    let mut drive_until_listed = async || {
        let listings = node.calls("getrawmempool").len();
        while node.calls("getrawmempool").len() == listings {
            rounds.tick().await;
            drive().await;
        }
    };
    drive_until_listed().await;
    let started = Instant::now();
    let core_before = node.traffic();
    let electrum_before = server.traffic();
    while started.elapsed() < LEAST_WINDOW {
        drive_until_listed().await;
    }
    let windows_per_day = DAY.div_duration_f64(started.elapsed());

    let mut figures = Map::new();
    for (name, before, proxy) in [
        ("core", core_before, &node),
        ("electrum", electrum_before, &server),
    ] {
        let Traffic { calls, bytes } = proxy.traffic();
        let calls = (calls - before.calls) as f64 * windows_per_day;
        let bytes = (bytes - before.bytes) as f64 * windows_per_day;
        figures.insert(
            format!("waiting_{name}_calls_per_day"),
            (calls.round() as u64).into(),
        );
        figures.insert(
            format!("waiting_{name}_mb_per_day"),
            megabytes(bytes).into(),
        );
    }
    figures.insert(
        "waiting_core_indexing_mb".into(),
        megabytes(indexing.bytes as f64).into(),
    );
    figures.into()
}

fn megabytes(bytes: f64) -> f64 {
    crate::ratio(bytes, 1e6)
}
