//! The encrypted SQLite store.
//!
//! Private records are sealed, and filed under keyed hashes. The Merkle tree is public and is kept
//! whole, so nothing in the file shows which leaves are the user's.

mod activity;
mod cipher;
mod database;
pub mod records;
mod scope;
mod tables;
mod tree;

pub(crate) use self::database::Store;
pub(crate) use self::scope::Scope;
pub(crate) use self::tables::{Record, Tables, record};
