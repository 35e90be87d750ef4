//! What the pool publishes for each deposit and spend, and the hash that runs over all of it.

use super::constants::SOL;
use super::instruction::{Kind, Spend};
use crate::field::{self, Field};
use crate::{Address, Digest, Sha256};

/// Parts that a kind does not have are zero.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry<Envelope> {
    pub kind: Kind,
    pub nullifiers: [Field; 2],
    pub commitments: [Field; 2],
    pub mint: Address,
    /// The depositor, or the account that a withdrawal paid.
    pub account: Address,
    /// What entered or left the pool, the fee included.
    pub amount: u64,
    pub fee: u64,
    pub envelope: Envelope,
}

impl<Envelope: AsRef<[u8]>> Entry<Envelope> {
    #[inline(always)]
    pub fn deposit(
        commitment: Field,
        mint: &Address,
        depositor: &Address,
        amount: u64,
        envelope: Envelope,
    ) -> Self {
        Self {
            kind: Kind::Deposit,
            nullifiers: [field::ZERO; 2],
            commitments: [commitment, field::ZERO],
            mint: *mint,
            account: *depositor,
            amount,
            fee: 0,
            envelope,
        }
    }

    /// `paid` is the mint and the recipient, if anything leaves the pool.
    #[inline(always)]
    pub fn spend(
        kind: Kind,
        spend: &Spend,
        paid: Option<(&Address, &Address)>,
        envelope: Envelope,
    ) -> Self {
        let (mint, recipient) = paid.unwrap_or((&SOL, &[0; 32]));
        Self {
            kind,
            nullifiers: spend.nullifiers,
            commitments: spend.commitments,
            mint: *mint,
            account: *recipient,
            amount: spend.public_out.get(),
            fee: spend.fee.get(),
            envelope,
        }
    }

    /// The two leaves that it adds to the tree.
    pub fn leaves(&self) -> Option<&[Field; 2]> {
        (self.kind != Kind::Exit).then_some(&self.commitments)
    }

    /// The running hash after this entry. It starts at zero. A copy of the pool's history is whole,
    /// in order and unaltered exactly when it ends at the hash in the pool's account.
    pub fn chain(&self, previous: &Digest, sha256: Sha256) -> Digest {
        sha256(&[
            previous,
            &[self.kind as u8],
            self.nullifiers.as_flattened(),
            self.commitments.as_flattened(),
            &self.mint,
            &self.account,
            &self.amount.to_le_bytes(),
            &self.fee.to_le_bytes(),
            self.envelope.as_ref(),
        ])
    }
}
