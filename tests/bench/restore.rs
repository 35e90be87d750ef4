//! Restoring against a generated pool, beside the least that its cryptography alone must take.

use std::hint::black_box;
use std::time::{Duration, Instant};

use gloam_tests::generated::{OWN_EVERY, OWN_LAMPORTS, fill_pool};
use gloam_tests::server::Front;
use gloam_tests::user::{Output, units};
use gloam_tests::{Sandbox, User};
use serde_json::{Map, Value, json};

use crate::{median, millis, peak_mb, ratio};

pub async fn measure() -> Value {
    let mut figures = Map::new();
    let mut times = Vec::new();
    for (name, notes) in [("100k", 100_000), ("1m", 1_000_000)] {
        let (time, Value::Object(measured)) = at_size(notes).await else {
            unreachable!("it gives an object")
        };
        figures.extend(
            measured
                .into_iter()
                .map(|(figure, value)| (format!("restore_{name}_{figure}"), value)),
        );
        times.push(time.as_secs_f64());
    }
    figures.insert(
        "restore_times_for_ten_times".into(),
        ratio(times[1], times[0]).into(),
    );
    figures.into()
}

async fn at_size(notes: u64) -> (Duration, Value) {
    let sandbox = Sandbox::with(&["--no-bitcoin", "--no-server"]).await;
    let entries = notes / 2;
    let mut user = User::as_created(&sandbox).await;
    fill_pool(
        &sandbox,
        &user.dir.path().join("public"),
        entries,
        &user.shielded,
    )
    .await;
    let host = Front::files(user.dir.path().join("public")).await;
    user.use_servers("index", &[&host.url]);

    let started = Instant::now();
    black_box(gloam_notes::floor::scan_floor(entries));
    let floor = started.elapsed();

    let started = Instant::now();
    let child = user.spawn("balance");
    let pid = child.id().unwrap();
    let mut peak = 0;
    let mut finished = std::pin::pin!(Output::of(child));
    let output = loop {
        tokio::select! {
            output = &mut finished => break output,
            () = tokio::time::sleep(Duration::from_millis(50)) => peak = peak_mb(pid).unwrap_or(peak),
        }
    };
    let time = started.elapsed();
    assert_eq!(
        units(&output.json["assets"][0]["shielded"], 9),
        entries.div_ceil(OWN_EVERY) * OWN_LAMPORTS
    );

    let mut opens = Vec::new();
    for _ in 0..7 {
        let started = Instant::now();
        user.ok("balance").await;
        opens.push(started.elapsed());
    }
    let wallet = user.open();
    let path = |step: u64| {
        let started = Instant::now();
        black_box(wallet.merkle_path((step * notes / 101) as u32).unwrap());
        started.elapsed()
    };
    let figures = json!({
        "ms": millis(time),
        "floor_ms": millis(floor),
        "times_floor": ratio(time.as_secs_f64(), floor.as_secs_f64()),
        "peak_mb": peak,
        "open_synced_ms": millis(median(opens)),
        "path_us": median((0..101).map(path).collect()).as_micros() as u64,
    });
    (time, figures)
}
