//! The benchmarks behind `docs/performance.md`. Run them with `scripts/bench`.

mod compute;
mod kills;
mod landing;
mod prover;
mod release;
mod restore;
mod server;
mod waiting;
mod well_used;

use std::time::Duration;

use serde_json::{Map, Value};

const ALL: [&str; 10] = [
    "compute", "landing", "prover", "restore", "server", "waiting", "spam", "idle", "release",
    "kills",
];

#[tokio::main]
async fn main() {
    let mut names: Vec<String> = std::env::args().skip(1).collect();
    let as_json = names.extract_if(.., |arg| arg == "--json").count() > 0;
    if names.is_empty() {
        names = ALL.map(String::from).into();
    }
    let mut figures = Map::new();
    for name in names {
        let Value::Object(measured) = (match name.as_str() {
            "compute" => compute::measure().await,
            "kills" => kills::run().await,
            "landing" => landing::compare().await,
            "prover" => prover::compare(),
            "restore" => restore::measure().await,
            "server" => server::measure().await,
            "waiting" => waiting::measure().await,
            "spam" => well_used::measure().await,
            "idle" => json_from(std::process::Command::new("node").arg("tests/window/idle.js")),
            "release" => release::measure().await,
            prover::OWN => prover::own(),
            _ => {
                eprintln!("Usage: scripts/bench [--json] [{}]...", ALL.join("|"));
                std::process::exit(2);
            }
        }) else {
            unreachable!("every benchmark gives an object");
        };
        if !as_json {
            println!("{name}");
            measured
                .iter()
                .for_each(|(figure, value)| println!("  {figure:36} {value}"));
        }
        figures.extend(measured);
    }
    if as_json {
        println!("{}", Value::Object(figures));
    }
}

fn median<T: Ord + Copy>(mut values: Vec<T>) -> T {
    values.sort();
    values[values.len() / 2]
}

fn millis(duration: Duration) -> u64 {
    (duration.as_secs_f64() * 1e3).round() as u64
}

fn ratio(a: f64, b: f64) -> f64 {
    (a / b * 100.0).round() / 100.0
}

/// The most memory that a process has had resident, in MB.
fn peak_mb(process: impl std::fmt::Display) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(
        line.trim()
            .trim_end_matches(" kB")
            .parse::<u64>()
            .ok()?
            .div_ceil(1024),
    )
}

/// Runs a program that prints one JSON document.
fn json_from(command: &mut std::process::Command) -> Value {
    let output = command.output().unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    serde_json::from_slice(&output.stdout).unwrap()
}
