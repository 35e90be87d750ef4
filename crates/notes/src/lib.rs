//! Shielded keys, addresses, notes, their encryption and the Merkle tree. Nothing here does I/O.

pub mod address;
pub mod envelope;
pub mod field;
pub mod floor;
pub mod keys;
pub mod memo;
pub mod note;
pub mod record;
pub mod sharing;
pub mod tree;

pub use address::{AddressError, Realm, ShieldedAddress};
pub use field::{Fr, poseidon, sha256};
pub use keys::{SpendingKey, ViewingKey};
pub use memo::{Memo, MemoError};
pub use note::Note;
