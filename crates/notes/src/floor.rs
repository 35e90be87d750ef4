//! The least that scanning a pool can cost, for the benchmark. It is here to be optimised as the
//! scan is.

use rayon::prelude::*;
use x25519_dalek::{PublicKey, StaticSecret};

use crate::{Fr, poseidon};

/// Each entry's one key agreement and two tree hashes, on every core, and nothing else.
pub fn scan_floor(entries: u64) -> Fr {
    let secret = StaticSecret::from([7; 32]);
    let work = |entry: u64| {
        let mut key = [9; 32];
        key[..8].copy_from_slice(&entry.to_le_bytes());
        let shared = Fr::from(secret.diffie_hellman(&PublicKey::from(key)).as_bytes()[0]);
        poseidon([poseidon([Fr::from(entry), shared]), shared])
    };
    (0..entries).into_par_iter().map(work).sum()
}
