//! Elements of BN254's scalar field, as bytes.

use crate::Digest;

/// A big-endian number that should be below [`MODULUS`].
pub type Field = [u8; 32];

pub const ZERO: Field = [0; 32];

/// The field's order, r.
pub const MODULUS: Field = [
    0x30, 0x64, 0x4e, 0x72, 0xe1, 0x31, 0xa0, 0x29, 0xb8, 0x50, 0x45, 0xb6, 0x81, 0x81, 0x58, 0x5d,
    0x28, 0x33, 0xe8, 0x48, 0x79, 0xb9, 0x70, 0x91, 0x43, 0xe1, 0xf5, 0x93, 0xf0, 0x00, 0x00, 0x01,
];

/// Whether `bytes` is the one encoding of its element. A proof cannot tell `x` from `x + r`, but
/// an address derived from them can, so the second would spend a note again.
pub fn is_canonical(bytes: &Field) -> bool {
    *bytes < MODULUS
}

pub fn from_u64(value: u64) -> Field {
    let mut field = ZERO;
    field[24..].copy_from_slice(&value.to_be_bytes());
    field
}

/// Cuts a digest to 248 bits, which always fit the field.
pub fn from_digest(mut digest: Digest) -> Field {
    digest[0] = 0;
    digest
}
