//! The pool's sizes, its seeds, and how it names assets.

use crate::field::{self, Field};
use crate::{Address, Sha256};

pub const TREE_HEIGHT: usize = 24;
pub const TREE_CAPACITY: u64 = 1 << TREE_HEIGHT;

/// How many roots a pool remembers, at one per slot.
pub const ROOT_HISTORY: usize = 100;

/// A pool's address is derived from this and the hash of its verifying key.
pub const POOL_SEED: &[u8] = b"pool";
/// A nullifier's address is derived from this, the pool and the nullifier.
pub const NULLIFIER_SEED: &[u8] = b"nullifier";

/// Stands for SOL wherever a mint is named. It is the system program, so no mint can have it.
pub const SOL: Address = [0; 32];

/// The `asset` of a note.
pub fn asset_id(mint: &Address, sha256: Sha256) -> Field {
    if *mint == SOL {
        field::from_u64(1)
    } else {
        field::from_digest(sha256(&[b"gloam/asset/v1", mint]))
    }
}
