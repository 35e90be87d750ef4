//! The parts of the store.

use gloam_notes::sha256;
use solana_sdk::hash::Hash;
use solana_sdk::pubkey::Pubkey;

/// Whose data: the wallet's own, or that of one pool on one chain.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Scope(pub(super) [u8; 16]);

impl Scope {
    pub const WALLET: Self = Self([0; 16]);

    /// The scope of a chain, or of a pool on it. It is named for the chain itself, so no change of
    /// settings can mix two networks or delete one's data.
    pub fn network(genesis: &Hash, pool: Option<Pubkey>) -> Self {
        let hash = sha256(&[genesis.as_ref(), pool.unwrap_or_default().as_ref()]);
        Self(std::array::from_fn(|at| hash[at]))
    }
}

impl std::fmt::Display for Scope {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&hex::encode(self.0))
    }
}
