//! The escrow: SOL that a secret claims before a deadline, and that goes back after it.
//!
//! Its state is in one account and its funds are in another, the vault, which the system program
//! owns so that it can pay straight into the pool.

use bytemuck::{Pod, Zeroable};

use crate::{Address, Digest, Sha256, U64};

pub const ESCROW_VERSION: u8 = 1;
/// An escrow's address is derived from this and the hash of its terms.
pub const ESCROW_SEED: &[u8] = b"escrow";
/// A vault's address is derived from this and its escrow's.
pub const VAULT_SEED: &[u8] = b"vault";

pub type Secret = [u8; 32];

#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
pub struct Terms {
    /// SHA-256 of the secret.
    pub hash: Digest,
    pub funder: Address,
    pub recipient: Address,
    /// The pool that a claim deposits into, or zero to pay the recipient.
    pub pool: Address,
    /// With a pool: SHA-256 of the deposit's instruction data.
    pub deposit_hash: Digest,
    pub amount: U64,
    /// Held on top of the amount, for whoever submits the claim or the refund.
    pub fee: U64,
    /// Unix seconds. A claim must come before it, and a refund may come at it.
    pub deadline: U64,
}

impl Terms {
    pub fn digest(&self, sha256: Sha256) -> Digest {
        sha256(&[bytemuck::bytes_of(self)])
    }

    pub fn is_shielded(&self) -> bool {
        self.pool != [0; 32]
    }
}

#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Funded = 1,
    Claimed = 2,
    Refunded = 3,
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Escrow {
    pub version: u8,
    pub status: u8,
    /// Zero until it is claimed.
    pub secret: Secret,
    pub terms: Terms,
}

impl Escrow {
    pub const LEN: usize = size_of::<Self>();

    pub fn read(data: &[u8]) -> Option<&Self> {
        let escrow: &Self = bytemuck::try_from_bytes(data).ok()?;
        (escrow.version == ESCROW_VERSION).then_some(escrow)
    }

    pub fn status(&self) -> Option<Status> {
        [Status::Funded, Status::Claimed, Status::Refunded]
            .into_iter()
            .find(|&status| status as u8 == self.status)
    }
}

/// Every instruction starts with the same accounts: a signer, the escrow and the vault (all
/// writable), and the system program.
#[derive(Clone, Copy, Debug)]
pub enum Instruction<'a> {
    /// The funder signs.
    Fund(&'a Terms),
    /// Anyone signs. Then the recipient (writable) and, with a pool, the pool (writable) and its
    /// program; the data is then that of the deposit. A full pool cannot take it, so in that case
    /// the recipient is paid.
    Claim(&'a Secret, &'a [u8]),
    /// Anyone signs, from the deadline on. Then the funder (writable).
    Refund,
    /// A refund at any time, which the recipient signs. Then the funder (writable).
    Release,
    /// The funder signs, once it is claimed or refunded, and takes back the rent.
    Close,
}

impl<'a> Instruction<'a> {
    pub fn parse(data: &'a [u8]) -> Option<Self> {
        match data {
            [0, terms @ ..] => bytemuck::try_from_bytes(terms).ok().map(Self::Fund),
            [1, rest @ ..] => rest
                .split_first_chunk()
                .map(|(secret, deposit)| Self::Claim(secret, deposit)),
            [2] => Some(Self::Refund),
            [3] => Some(Self::Release),
            [4] => Some(Self::Close),
            _ => None,
        }
    }

    /// The first byte, and the two parts that follow it.
    pub fn parts(&self) -> (u8, [&'a [u8]; 2]) {
        match *self {
            Self::Fund(terms) => (0, [bytemuck::bytes_of(terms), &[]]),
            Self::Claim(secret, deposit) => (1, [secret, deposit]),
            Self::Refund => (2, [&[], &[]]),
            Self::Release => (3, [&[], &[]]),
            Self::Close => (4, [&[], &[]]),
        }
    }
}

crate::program_errors! {
    /// Why the escrow refuses an instruction.
    EscrowError {
        Malformed = 7100, "the instruction or its list of accounts is malformed";
        WrongAccount = 7101, "an account is not the one that the escrow's terms name";
        AlreadyFunded = 7102, "the escrow is already funded";
        NotOpen = 7103, "the escrow is not funded, or has been claimed or refunded";
        WrongSecret = 7104, "the secret does not have the escrow's hash";
        PastDeadline = 7105, "the escrow's deadline has passed";
        BeforeDeadline = 7106, "the escrow's deadline has not come";
        WrongDeposit = 7107, "the deposit is not the one that the escrow's terms name";
        StillOpen = 7108, "the escrow still holds its funds";
    }
}
