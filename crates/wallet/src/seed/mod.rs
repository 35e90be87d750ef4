//! The sealed seed, and the keys that come from it.

mod file;
mod keyring;
mod keys;
mod layout;
mod sealed;

pub use self::file::RECOMMENDED_PASSWORD_CHARS;
pub(crate) use self::file::SeedFile;
pub(crate) use self::keys::{Keys, Secrets};
pub use self::keys::{Root, SolanaPath};
