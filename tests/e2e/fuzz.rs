//! Every fuzz target, on its seeds and on the same mutations of them each time.

use std::panic::catch_unwind;

use gloam_tests::fuzz::{mutate, targets};
use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;

const MUTATIONS: usize = 150;

#[test]
fn no_parser_panics_or_misreads() {
    for target in targets() {
        let seeds = (target.seeds)();
        let mut rng = ChaCha20Rng::seed_from_u64(1);
        for (number, seed) in seeds.iter().enumerate() {
            let is_accepted = (target.run)(seed).is_some();
            assert!(is_accepted, "{} refuses seed {number}", target.name);
        }
        for seed in seeds.iter().cycle().take(MUTATIONS) {
            let input = mutate(seed, &mut rng);
            let survives = catch_unwind(|| (target.run)(&input)).is_ok();
            assert!(survives, "{}: {}", target.name, hex::encode(input));
        }
    }
}
