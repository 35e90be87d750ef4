//! The contract between the on-chain programs and their clients: constants and byte layouts.
//!
//! Every layout is made of byte arrays alone, so it has no padding and can be read in place at any
//! alignment. Integers are little-endian. Field elements and curve points are big-endian, as the
//! runtime's syscalls take them.

#![no_std]

pub mod field;
pub mod pool;
pub mod token;

/// A Solana address.
pub type Address = [u8; 32];

/// A SHA-256 digest.
pub type Digest = [u8; 32];

/// SHA-256 over the concatenation of `parts`: a syscall on chain, a library elsewhere.
pub type Sha256 = fn(parts: &[&[u8]]) -> Digest;

/// A `u64` that may sit at any offset.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
pub struct U64([u8; 8]);

impl U64 {
    pub const fn get(self) -> u64 {
        u64::from_le_bytes(self.0)
    }
}

impl From<u64> for U64 {
    fn from(value: u64) -> Self {
        Self(value.to_le_bytes())
    }
}
