//! The pool's account. It also holds the pool's SOL; tokens are in its associated token accounts.

use bytemuck::{Pod, Zeroable};

use super::constants::{ROOT_HISTORY, TREE_CAPACITY, TREE_HEIGHT};
use crate::field::{self, Field};
use crate::{Digest, Sha256, U64};

pub const POOL_VERSION: u8 = 1;

/// A Groth16 verifying key for one public input.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
pub struct VerifyingKey {
    pub alpha: [u8; 64],
    pub beta: [u8; 128],
    pub gamma: [u8; 128],
    pub delta: [u8; 128],
    pub inputs: [[u8; 64]; 2],
}

impl VerifyingKey {
    pub fn hash(&self, sha256: Sha256) -> Digest {
        sha256(&[bytemuck::bytes_of(self)])
    }
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Pool {
    pub version: u8,
    pub bump: u8,
    /// Where in `roots` the current root is.
    pub newest_root: u8,
    pub newest_root_slot: U64,
    /// Always even: leaves are added in pairs, so that every addition costs the same.
    pub leaves: U64,
    pub entries: U64,
    /// See `Entry::chain`.
    pub running_hash: Digest,
    pub key_hash: Digest,
    pub key: VerifyingKey,
    /// The root of an empty subtree of each height.
    pub empty: [Field; TREE_HEIGHT],
    /// The last left-hand node at each height.
    pub frontier: [Field; TREE_HEIGHT],
    pub roots: [Field; ROOT_HISTORY],
}

impl Pool {
    pub const LEN: usize = size_of::<Self>();

    pub fn read(data: &[u8]) -> Option<&Self> {
        let pool: &Self = bytemuck::try_from_bytes(data).ok()?;
        (pool.version == POOL_VERSION).then_some(pool)
    }

    pub fn read_mut(data: &mut [u8]) -> Option<&mut Self> {
        let pool: &mut Self = bytemuck::try_from_bytes_mut(data).ok()?;
        (pool.version == POOL_VERSION).then_some(pool)
    }

    pub fn is_full(&self) -> bool {
        self.leaves.get() >= TREE_CAPACITY
    }

    pub fn root(&self) -> &Field {
        self.roots
            .get(usize::from(self.newest_root))
            .unwrap_or(&field::ZERO)
    }

    /// Unused places in the history are zero, so zero is never a known root. The search goes from
    /// newest to oldest because nearly every spend names a recent root.
    pub fn knows_root(&self, root: &Field) -> bool {
        let split = ROOT_HISTORY.min(usize::from(self.newest_root) + 1);
        let (newer, older) = self.roots.split_at(split);
        let mut history = newer.iter().rev().chain(older.iter().rev());
        *root != field::ZERO && history.any(|known| known == root)
    }

    /// A later root in the same slot replaces the earlier one. No wallet can have proved against
    /// that one, and so a flood of transactions takes 100 slots to evict a root, not one.
    pub fn remember_root(&mut self, root: Field, slot: u64) {
        if slot != self.newest_root_slot.get() {
            self.newest_root = ((usize::from(self.newest_root) + 1) % ROOT_HISTORY) as u8;
            self.newest_root_slot = slot.into();
        }
        if let Some(place) = self.roots.get_mut(usize::from(self.newest_root)) {
            *place = root;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_within_one_slot_evicts_nothing() {
        let mut pool = Pool::zeroed();
        pool.remember_root(field::from_u64(1), 1);
        for n in 2..1_000 {
            pool.remember_root(field::from_u64(n), 2);
        }
        assert!(pool.knows_root(&field::from_u64(1)));
        assert!(!pool.knows_root(&field::from_u64(998)));
        assert_eq!(pool.root(), &field::from_u64(999));
        assert!(!pool.knows_root(&field::ZERO));
    }

    #[test]
    fn the_last_hundred_slots_are_remembered() {
        let mut pool = Pool::zeroed();
        for slot in 1..=250 {
            pool.remember_root(field::from_u64(slot), slot);
        }
        for slot in 1..=250 {
            assert_eq!(pool.knows_root(&field::from_u64(slot)), slot > 150);
        }
    }
}
