//! The phrase's Bitcoin: Gloam's BIP-84 account, and any coins on the accounts that other wallets use.

mod book;
mod keys;
mod pay;
mod scripts;
#[cfg(test)]
mod tests;

pub use self::book::{Balance, Book, Entry};
pub use self::pay::{PayError, Payee};
pub use self::scripts::Account;
