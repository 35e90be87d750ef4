//! The contract between the on-chain programs and their clients: constants and byte layouts.
//!
//! Every layout is made of byte arrays alone, so it has no padding and can be read in place at any
//! alignment. Integers are little-endian. Field elements and curve points are big-endian, as the
//! runtime's syscalls take them.

#![no_std]

pub mod escrow;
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

/// Declares a program's errors. The codes start clear of those of the system and token programs,
/// whose errors pass through ours too.
macro_rules! program_errors {
    ($(#[$doc:meta])* $type:ident { $($name:ident = $code:literal, $text:literal;)* }) => {
        $(#[$doc])*
        #[repr(u32)]
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $type {
            $(#[doc = $text] $name = $code,)*
        }

        impl $type {
            pub const fn from_code(code: u32) -> Option<Self> {
                match code {
                    $($code => Some(Self::$name),)*
                    _ => None,
                }
            }

            pub const fn describe(self) -> &'static str {
                match self {
                    $(Self::$name => $text,)*
                }
            }
        }

        impl From<$type> for u32 {
            fn from(error: $type) -> u32 {
                error as u32
            }
        }
    };
}
use program_errors;
