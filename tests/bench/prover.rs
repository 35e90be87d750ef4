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
    let (first, warm) = (prove(0), median((0..RUNS).map(prove).collect()));
    let (peak, r1cs) = (peak_mb("self"), gloam_circuit::R1cs::spend());
    json!({
        "gloam_first_ms": millis(first),
        "gloam_ms": millis(warm),
        "gloam_peak_mb": peak,
        "constraints": r1cs.constraints(),
        "domain": r1cs.domain(),
    })
}

/// Its whole process, which is handed the witness.
fn snarkrs() -> u64 {
    let dir = tempfile::TempDir::new().unwrap();
    for (name, contents) in Prover::practice().export() {
        std::fs::write(dir.path().join(name), contents).unwrap();
    }
    let prove = |_| {
        let (mut command, started) = (Command::new("snarkrs"), Instant::now());
        command.args([
            "groth16",
            "prove",
            "spend.zkey",
            "example.wtns",
            "proof.json",
            "public.json",
        ]);
        assert!(command.current_dir(&dir).output().unwrap().status.success());
        started.elapsed()
    };
    millis(median((0..RUNS).map(prove).collect()))
}
