//! Instruction data: a [`Kind`], its fixed fields, then an envelope of ciphertexts.

use bytemuck::{Pod, Zeroable};

use super::state::VerifyingKey;
use crate::field::{self, Field};
use crate::{Address, Sha256, U64};

pub const MEMO_LEN: usize = 128;
/// The sender's one-time X25519 key, which opens every envelope.
pub const EPHEMERAL_KEY_LEN: usize = 32;
const TAG_LEN: usize = 16;
/// For the sender: the change's amount, the destination, and the ephemeral secret.
pub const CHANGE_BOX_LEN: usize = 8 + 64 + 32 + TAG_LEN;
/// For the recipient: amount, mint and memo.
pub const NOTE_BOX_LEN: usize = 8 + 32 + MEMO_LEN + TAG_LEN;

#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Accounts: payer (signs, writable), pool (writable), system program.
    Create = 0,
    /// Accounts: depositor (signs, writable), pool (writable), then the system program for SOL or,
    /// for a token, the depositor's token account (writable) and the token accounts of a spend.
    Deposit = 1,
    /// A spend that pays inside the pool: only a fee may leave it.
    ///
    /// Accounts of every spend: payer (signs, writable), pool (writable), both nullifiers
    /// (writable), system program. If anything leaves the pool: recipient and relayer (writable).
    /// If that is a token: mint, vault (writable), token program.
    Send = 2,
    /// A spend that pays out of the pool and keeps the change.
    Withdraw = 3,
    /// A withdrawal whose outputs are dropped. It is allowed only once the tree is full, where it
    /// is the way out: without it, whoever filled the tree would lock everyone's funds for good.
    Exit = 4,
}

impl Kind {
    pub fn from_byte(byte: u8) -> Option<Self> {
        Some(match byte {
            0 => Self::Create,
            1 => Self::Deposit,
            2 => Self::Send,
            3 => Self::Withdraw,
            4 => Self::Exit,
            _ => return None,
        })
    }

    pub const fn has_change_box(self) -> bool {
        matches!(self, Self::Send | Self::Withdraw | Self::Exit)
    }

    pub const fn has_note_box(self) -> bool {
        matches!(self, Self::Deposit | Self::Send)
    }

    /// An envelope is the ephemeral key, the change box and the note box, less what the kind has
    /// no use for. Its length never depends on what it holds.
    pub const fn envelope_len(self) -> usize {
        EPHEMERAL_KEY_LEN
            + self.has_change_box() as usize * CHANGE_BOX_LEN
            + self.has_note_box() as usize * NOTE_BOX_LEN
    }
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Deposit {
    pub amount: U64,
    /// `P(owner, blinding, memo hash)`. The program adds the amount and the asset itself.
    pub inner: Field,
}

/// A compressed Groth16 proof. `a` is negated, as the pairing check wants it.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
pub struct Proof {
    pub a: [u8; 32],
    pub b: [u8; 64],
    pub c: [u8; 32],
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Spend {
    pub proof: Proof,
    pub root: Field,
    pub nullifiers: [Field; 2],
    /// The payment, then the change.
    pub commitments: [Field; 2],
    /// All that leaves the pool: the recipient's part and the fee.
    pub public_out: U64,
    /// The relayer's part.
    pub fee: U64,
    /// The last slot in which it may land. Anyone who has seen a spend can submit it, so without
    /// this a wallet could never know that an abandoned one is dead.
    pub deadline: U64,
}

/// What a spend's proof is bound to beyond its notes.
pub struct Terms<'a> {
    pub kind: Kind,
    pub pool: &'a Address,
    /// The accounts that are paid: zero when nothing leaves the pool.
    pub recipient: &'a Address,
    pub relayer: &'a Address,
    pub fee: U64,
    pub deadline: U64,
    pub envelope: &'a [u8],
}

impl Terms<'_> {
    pub fn ext_hash(&self, sha256: Sha256) -> Field {
        field::from_digest(sha256(&[
            b"gloam/ext/v1",
            &[self.kind as u8],
            self.pool,
            self.recipient,
            self.relayer,
            bytemuck::bytes_of(&self.fee),
            bytemuck::bytes_of(&self.deadline),
            self.envelope,
        ]))
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Instruction<'a> {
    Create(&'a VerifyingKey),
    Deposit(&'a Deposit, &'a [u8]),
    Spend(Kind, &'a Spend, &'a [u8]),
}

impl<'a> Instruction<'a> {
    pub fn parse(data: &'a [u8]) -> Option<Self> {
        let (&kind, rest) = data.split_first()?;
        let kind = Kind::from_byte(kind)?;
        if kind == Kind::Create {
            return bytemuck::try_from_bytes(rest).ok().map(Self::Create);
        }
        let (fixed, envelope) = rest.split_at(rest.len().checked_sub(kind.envelope_len())?);
        Some(match kind {
            Kind::Deposit => Self::Deposit(bytemuck::try_from_bytes(fixed).ok()?, envelope),
            _ => Self::Spend(kind, bytemuck::try_from_bytes(fixed).ok()?, envelope),
        })
    }

    /// The kind's byte, and the two parts that follow it.
    pub fn parts(&self) -> (u8, [&'a [u8]; 2]) {
        let (kind, fixed, envelope) = match *self {
            Self::Create(key) => (Kind::Create, bytemuck::bytes_of(key), &[][..]),
            Self::Deposit(fixed, envelope) => (Kind::Deposit, bytemuck::bytes_of(fixed), envelope),
            Self::Spend(kind, fixed, envelope) => (kind, bytemuck::bytes_of(fixed), envelope),
        };
        (kind as u8, [fixed, envelope])
    }
}
