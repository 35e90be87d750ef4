//! Witness and proof for a spend of two notes, beside Privacy Cash's spend in snarkjs, and beside
//! snarkrs on our own circuit and key.

use std::process::Command;
use std::time::Instant;

use gloam_circuit::Prover;
use gloam_notes::SpendingKey;
use serde_json::{Value, json};

use crate::{json_from, median, millis, peak_mb, ratio};

/// Our side runs in a process of its own, so that its memory is the prover's alone.
pub const OWN: &str = "prover-own";
const RUNS: usize = 7;

pub fn compare() -> Value {
    let mut figures =
        json_from(Command::new(std::env::current_exe().unwrap()).args(["--json", OWN]));
    let circuit = "scripts/baseline/node_modules/privacycash/circuit2";
    let theirs = json_from(Command::new("node").args([
        "scripts/baseline/privacy-cash-prove.mjs",
        circuit,
        &RUNS.to_string(),
    ]));
    figures["times_privacy_cash"] = ratio(
        theirs["prove_ms"].as_f64().unwrap(),
        figures["gloam_ms"].as_f64().unwrap(),
    )
    .into();
    figures["privacy_cash_ms"] = theirs["prove_ms"].clone();
    figures["privacy_cash_peak_mb"] = theirs["peak_rss_mb"].clone();
    figures["snarkrs_ms"] = snarkrs().into();
    figures
}

pub fn own() -> Value {
    let key = SpendingKey::from_seed(b"bench");
    let spend = gloam_circuit::Spend::example(&key);
    let prove = |_| {
        let started = Instant::now();
        Prover::practice().prove(&spend).unwrap();
        started.elapsed()
    };
    let first = prove(0);
    let warm = median((0..RUNS).map(prove).collect());
    let peak = peak_mb("self");
    let r1cs = gloam_circuit::R1cs::spend();
    json!({
        "gloam_first_ms": millis(first),
        "gloam_ms": millis(warm),
        "gloam_peak_mb": peak,
        "constraints": r1cs.constraints(),
        "domain": r1cs.domain(),
    })
}

/// The time of a proof in snarkrs's own benchmark, with the key loaded and the witness handed to it.
fn snarkrs() -> u64 {
    let dir = tempfile::TempDir::new().unwrap();
    let circuit = dir.path().join("spend");
    let table = dir.path().join("times.csv");
    std::fs::create_dir(&circuit).unwrap();
    for (name, contents) in Prover::practice().export() {
        let name = match name {
            "spend.zkey" => "circuit.zkey",
            "example.wtns" => "circuit.wtns",
            "example.public.json" => "public.json",
            "verification_key.json" => "vkey.json",
            _ => continue,
        };
        std::fs::write(circuit.join(name), contents).unwrap();
    }
    let mut command = Command::new("snarkrs");
    command.args([
        "bench",
        "--mode",
        "warm",
        "--reps",
        &RUNS.to_string(),
        "--artifacts",
    ]);
    command.arg(dir.path()).arg("--csv").arg(&table);
    assert!(command.output().unwrap().status.success());

    let table = std::fs::read_to_string(table).unwrap();
    let mut rows = table.lines().map(|row| row.split(','));
    let column = rows.next().unwrap().position(|name| name == "ms").unwrap();
    let time = |mut row: std::str::Split<char>| row.nth(column).unwrap().parse::<f64>().unwrap();
    median(rows.map(|row| time(row).round() as u64).collect())
}
