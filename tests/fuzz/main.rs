//! One fuzz target under libFuzzer. Run it with `scripts/fuzz`.

#![no_main]

use std::env;
use std::path::Path;
use std::sync::LazyLock;

use gloam_tests::fuzz::{Target, targets};

/// The one that `GLOAM_FUZZ_TARGET` names. With no such target, it lists them all and exits.
static TARGET: LazyLock<&Target> = LazyLock::new(|| {
    let name = env::var("GLOAM_FUZZ_TARGET").unwrap_or_default();
    targets().find(|it| it.name == name).unwrap_or_else(|| {
        targets().for_each(|target| println!("{}", target.name));
        std::process::exit(0)
    })
});

fn write_seeds() {
    for (number, seed) in (TARGET.seeds)().iter().enumerate() {
        let corpus = env::var_os("GLOAM_FUZZ_CORPUS").unwrap();
        std::fs::write(Path::new(&corpus).join(format!("seed-{number}")), seed).unwrap();
    }
}

libfuzzer_sys::fuzz_target!(init: write_seeds(), |bytes: &[u8]| {
    (TARGET.run)(bytes);
});
