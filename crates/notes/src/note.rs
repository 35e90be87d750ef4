//! A note: an amount of one asset that one owner can spend.

use ark_ff::UniformRand;
use gloam_interface::field::from_digest;
use gloam_interface::{Address, pool};
use rand::{CryptoRng, RngCore};

use crate::field::{self, Fr, poseidon, sha256};
use crate::memo::Memo;

#[derive(Clone, PartialEq, Eq)]
pub struct Note {
    pub amount: u64,
    /// [`pool::SOL`] for SOL.
    pub mint: Address,
    pub owner: Fr,
    pub blinding: Fr,
    pub memo: Memo,
}

impl Note {
    /// A note of nothing, to fill an input or an output that a spend has no use for.
    pub fn dummy(mint: Address, owner: Fr, rng: &mut (impl RngCore + CryptoRng)) -> Self {
        Self {
            amount: 0,
            mint,
            owner,
            blinding: Fr::rand(rng),
            memo: Memo::EMPTY,
        }
    }

    pub fn asset(&self) -> Fr {
        field::reduce(&pool::asset_id(&self.mint, sha256))
    }

    pub fn memo_hash(&self) -> Fr {
        field::reduce(&from_digest(sha256(&[b"gloam/memo/v1", &self.memo.0])))
    }

    /// The part of the commitment that a deposit keeps private.
    pub fn inner(&self) -> Fr {
        poseidon([self.owner, self.blinding, self.memo_hash()])
    }

    pub fn commitment(&self) -> Fr {
        commitment(self.amount, &self.mint, self.inner())
    }
}

pub fn commitment(amount: u64, mint: &Address, inner: Fr) -> Fr {
    poseidon([
        Fr::from(amount),
        field::reduce(&pool::asset_id(mint, sha256)),
        inner,
    ])
}
