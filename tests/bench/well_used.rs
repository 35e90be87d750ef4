//! A wallet that strangers have flooded, beside a clean one, on an endpoint with real limits.

use std::time::{Duration, Instant};

use gloam_tests::{Lifelike, Sandbox, Traits, User, eventually, fresh_address};
use serde_json::{Map, Value};

use crate::{median, millis};

const TOKENS: usize = 1_000;
const DUST: u64 = 2_000;
const RUNS: u64 = 5;
/// The time over which the public endpoint counts calls.
const WINDOW: Duration = Duration::from_secs(10);
/// Long enough to hold a survey of the tokens' names.
const IDLE_WINDOWS: u32 = 15;

pub async fn measure() -> Value {
    let sandbox = Sandbox::with(&["--no-bitcoin", "--slot-ms", "200"]).await;
    let clean = User::with_notes(&sandbox, &["5"]).await;
    let mut flooded = User::with_notes(&sandbox, &["5"]).await;
    let stranger = sandbox.payer().await;
    sandbox.airdrop(&stranger, &flooded.solana, TOKENS).await;
    sandbox.dust(&stranger, &flooded.solana, DUST).await;

    let mut figures = Map::new();
    for (name, user) in [("clean", &clean), ("flooded", &flooded)] {
        let mut balances = Vec::new();
        let mut calls = Vec::new();
        let mut reviews = Vec::new();
        for seed in 0..RUNS {
            let mut restored = User::restore(&sandbox, &user.phrase).await;
            let endpoint = lifelike(&sandbox, &mut restored, seed).await;
            balances.push(timed(&restored, "balance").await);
            calls.push(endpoint.take_tally().total_calls());

            let mut syncing = restored.spawn("sync");
            eventually("history meets the limit, or ends", async || {
                endpoint
                    .take_tally()
                    .refusals
                    .contains_key("getTransaction")
                    || syncing.try_wait().unwrap().is_some()
            })
            .await;
            let line = format!("withdraw 1 SOL --to {} --dry-run", fresh_address());
            reviews.push(timed(&restored, &line).await);
            let _ = syncing.kill().await;
        }
        let worst = calls.iter().max().copied();
        figures.insert(
            format!("{name}_first_balance_ms"),
            millis(median(balances)).into(),
        );
        figures.insert(format!("{name}_first_balance_most_calls"), worst.into());
        figures.insert(format!("{name}_review_ms"), millis(median(reviews)).into());
    }

    flooded.ok("sync").await;
    let endpoint = lifelike(&sandbox, &mut flooded, 0).await;
    // As a real network, which the app polls less often than a practice one.
    flooded.edit_network(|file| {
        assert!(file.contains("kind = \"practice\""));
        file.replace("kind = \"practice\"", "kind = \"test\"")
    });
    let _session = flooded.session().await;
    tokio::time::sleep(3 * WINDOW).await;
    endpoint.take_tally();
    tokio::time::sleep(IDLE_WINDOWS * WINDOW).await;
    let idle = endpoint.take_tally();
    let per_window = |calls: usize| crate::ratio(calls as f64, IDLE_WINDOWS.into());
    let of = |method: &str| per_window(idle.calls.get(method).copied().unwrap_or(0));
    let busiest = idle.calls.values().max().copied().unwrap_or(0);
    figures.insert(
        "idle_calls_per_10_s".into(),
        per_window(idle.total_calls()).into(),
    );
    figures.insert(
        "idle_busiest_method_per_10_s".into(),
        per_window(busiest).into(),
    );
    figures.insert(
        "idle_listings_per_10_s".into(),
        of("getSignaturesForAddress").into(),
    );
    figures.insert(
        "idle_transactions_per_10_s".into(),
        of("getTransaction").into(),
    );
    Value::Object(figures)
}

/// A new endpoint each time, so that no run starts with another's calls counted against it.
async fn lifelike(sandbox: &Sandbox, user: &mut User, seed: u64) -> Lifelike {
    let traits = Traits {
        seed,
        // Pruning would leave less history to read.
        kept_slots: None,
        ..Traits::all()
    };
    let endpoint = Lifelike::start(&sandbox.url, traits).await;
    user.connect_through(&[&endpoint.proxy.url]);
    endpoint
}

async fn timed(user: &User, line: &str) -> Duration {
    let started = Instant::now();
    user.ok(line).await;
    started.elapsed()
}
