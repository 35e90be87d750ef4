//! The encrypted SQLite store.
//!
//! Private records are sealed, and filed under keyed hashes. The Merkle tree is public and is kept
//! whole, so nothing in the file shows which leaves are the user's.

mod activity;
mod cipher;
pub mod records;
mod tree;

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use gloam_notes::sha256;
use rusqlite::{Connection, ErrorCode, OptionalExtension, TransactionBehavior, params};
use serde::Serialize;
use serde::de::DeserializeOwned;
use solana_sdk::hash::Hash;
use solana_sdk::pubkey::Pubkey;
use zeroize::Zeroizing;

use self::cipher::{Blinded, Cipher};
use crate::{Result, files};

/// The format's version is how many of these have run. Add to the list; never edit it.
const MIGRATIONS: &[&str] = &["
    CREATE TABLE records (
        tab BLOB NOT NULL, key BLOB NOT NULL, sealed BLOB NOT NULL, PRIMARY KEY (tab, key)
    ) STRICT, WITHOUT ROWID;
    CREATE TABLE tree (
        scope BLOB NOT NULL, level INTEGER NOT NULL, page INTEGER NOT NULL, nodes BLOB NOT NULL,
        PRIMARY KEY (scope, level, page)
    ) STRICT;
"];

const BUSY_TIMEOUT: Duration = Duration::from_secs(30);

#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error(
        "The wallet's store (wallet.db) is damaged. Nothing was changed, and the funds are safe on chain: rebuild the store to read them again."
    )]
    Damaged(#[source] Box<dyn std::error::Error + Send + Sync>),
    #[error("The wallet's store was saved by a newer Gloam. Update Gloam to open it.")]
    TooNew,
    #[error("The wallet's store cannot be used just now: {0}. Nothing saved in it was lost.")]
    Unavailable(rusqlite::Error),
}

impl StoreError {
    pub(crate) fn code(&self) -> &'static str {
        match self {
            Self::Damaged(_) => "store_damaged",
            Self::TooNew => "too_new",
            Self::Unavailable(_) => "store_unavailable",
        }
    }
}

impl From<rusqlite::Error> for StoreError {
    fn from(error: rusqlite::Error) -> Self {
        use ErrorCode::*;
        match error.sqlite_error_code() {
            Some(
                DatabaseBusy | DatabaseLocked | DiskFull | SystemIoFailure | ReadOnly | CannotOpen
                | PermissionDenied | OutOfMemory,
            ) => Self::Unavailable(error),
            _ => Self::Damaged(error.into()),
        }
    }
}

/// Something private that the store keeps, as JSON. A new field needs a default.
pub trait Record: Serialize + DeserializeOwned {
    const TABLE: &'static str;

    /// A table of one record leaves this as it is.
    fn key(&self) -> Cow<'_, str> {
        Cow::Borrowed("")
    }
}

/// Whose data: the wallet's own, or that of one pool on one chain.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Scope([u8; 16]);

impl Scope {
    pub const WALLET: Self = Self([0; 16]);

    /// Named for the chain itself, so no change of settings can mix two networks or delete one's data.
    pub fn network(genesis: &Hash, pool: Option<Pubkey>) -> Self {
        let hash = sha256(&[genesis.as_ref(), pool.unwrap_or_default().as_ref()]);
        Self(std::array::from_fn(|at| hash[at]))
    }
}

impl std::fmt::Display for Scope {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&hex::encode(self.0))
    }
}

pub struct Store {
    connection: Mutex<Connection>,
    cipher: Cipher,
}

impl Store {
    pub fn file_in(dir: &Path) -> PathBuf {
        dir.join("wallet.db")
    }

    pub fn open(dir: &Path, key: &[u8; 32]) -> Result<Self> {
        let path = Self::file_in(dir);
        // Only if it is missing: closing any handle to a file drops SQLite's locks on it.
        if !path.exists() {
            files::open_private(&path)?;
        }
        Ok(Self {
            connection: Mutex::new(connect(&path)?),
            cipher: Cipher::new(key),
        })
    }

    /// Reads one consistent snapshot.
    pub fn read<T>(
        &self,
        scope: Scope,
        action: impl FnOnce(&Tables) -> Result<T, StoreError>,
    ) -> Result<T, StoreError> {
        self.transact(scope, TransactionBehavior::Deferred, action)
    }

    /// Makes all of the changes or none, and returns once they are on disk.
    pub fn write<T>(
        &self,
        scope: Scope,
        action: impl FnOnce(&Tables) -> Result<T, StoreError>,
    ) -> Result<T, StoreError> {
        self.transact(scope, TransactionBehavior::Immediate, action)
    }

    /// Differs after any change, by this process or another.
    pub fn revision(&self) -> Result<(u64, u64), StoreError> {
        let connection = self
            .connection
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let theirs = connection.pragma_query_value(None, "data_version", |row| row.get(0))?;
        Ok((connection.total_changes(), theirs))
    }

    fn transact<T>(
        &self,
        scope: Scope,
        behavior: TransactionBehavior,
        action: impl FnOnce(&Tables) -> Result<T, StoreError>,
    ) -> Result<T, StoreError> {
        let mut connection = self
            .connection
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let sql = connection.transaction_with_behavior(behavior)?;
        let value = action(&Tables {
            sql: &sql,
            cipher: &self.cipher,
            scope,
        })?;
        sql.commit()?;
        Ok(value)
    }
}

fn connect(path: &Path) -> Result<Connection, StoreError> {
    let mut connection = Connection::open(path)?;
    connection.busy_timeout(BUSY_TIMEOUT)?;
    // The rollback journal is kept, because a write-ahead log would linger and show which leaves
    // were written together with private records.
    connection.execute_batch("PRAGMA synchronous = EXTRA; PRAGMA secure_delete = ON;")?;
    let version = |sql: &Connection| {
        sql.pragma_query_value(None, "user_version", |row| row.get::<_, usize>(0))
    };
    if version(&connection)? != MIGRATIONS.len() {
        let sql = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        for migration in MIGRATIONS.get(version(&sql)?..).ok_or(StoreError::TooNew)? {
            sql.execute_batch(migration)?;
        }
        sql.pragma_update(None, "user_version", MIGRATIONS.len())?;
        sql.commit()?;
    }
    Ok(connection)
}

/// One scope's records and tree, inside a transaction.
pub struct Tables<'a> {
    sql: &'a Connection,
    cipher: &'a Cipher,
    scope: Scope,
}

impl Tables<'_> {
    pub fn get<R: Record>(&self, key: &str) -> Result<Option<R>, StoreError> {
        let (table, key) = self.locate::<R>(key);
        let mut select = self
            .sql
            .prepare_cached("SELECT sealed FROM records WHERE tab = ? AND key = ?")?;
        let sealed: Option<Vec<u8>> = select
            .query_row([table, key], |row| row.get(0))
            .optional()?;
        sealed
            .map(|sealed| self.unseal(&table, &key, &sealed))
            .transpose()
    }

    /// The record of a table that has only one.
    pub fn one<R: Record + Default>(&self) -> Result<R, StoreError> {
        Ok(self.get("")?.unwrap_or_default())
    }

    /// In no useful order.
    pub fn all<R: Record>(&self) -> Result<Vec<R>, StoreError> {
        let table = self.table::<R>();
        let mut select = self
            .sql
            .prepare_cached("SELECT key, sealed FROM records WHERE tab = ?")?;
        let rows = select.query_map([table], |row| <(Blinded, Vec<u8>)>::try_from(row))?;
        rows.map(|row| {
            let (key, sealed) = row?;
            self.unseal(&table, &key, &sealed)
        })
        .collect()
    }

    pub fn put<R: Record>(&self, record: &R) -> Result<(), StoreError> {
        let (table, key) = self.locate::<R>(&record.key());
        let json = serde_json::to_vec(record).expect("records are plain data");
        let sealed = self.cipher.seal(&table, &key, Zeroizing::new(json));
        self.sql
            .prepare_cached("REPLACE INTO records VALUES (?, ?, ?)")?
            .execute(params![table, key, sealed])?;
        Ok(())
    }

    pub fn delete<R: Record>(&self, record: &R) -> Result<(), StoreError> {
        let (table, key) = self.locate::<R>(&record.key());
        self.sql
            .prepare_cached("DELETE FROM records WHERE tab = ? AND key = ?")?
            .execute([table, key])?;
        Ok(())
    }

    fn table<R: Record>(&self) -> Blinded {
        self.cipher.blind(&self.scope.0, R::TABLE)
    }

    fn locate<R: Record>(&self, key: &str) -> (Blinded, Blinded) {
        let table = self.table::<R>();
        (table, self.cipher.blind(&table, key))
    }

    fn unseal<R: Record>(
        &self,
        table: &Blinded,
        key: &Blinded,
        sealed: &[u8],
    ) -> Result<R, StoreError> {
        // The parser's own error could quote the record.
        let record = self
            .cipher
            .open(table, key, sealed)
            .and_then(|json| serde_json::from_slice(&json).ok());
        record.ok_or_else(|| {
            StoreError::Damaged(format!("a record of {} does not open", R::TABLE).into())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::records::KnownChain;
    use super::*;

    fn chain(network: &str) -> KnownChain {
        KnownChain {
            network: network.into(),
            genesis: Hash::new_from_array([network.len() as u8; 32]),
        }
    }

    #[test]
    fn a_record_moved_to_another_key_does_not_open() {
        let dir = tempfile::tempdir().unwrap();
        let store = Store::open(dir.path(), &[1; 32]).unwrap();
        store
            .write(Scope::WALLET, |tables| {
                tables.put(&chain("a")).and(tables.put(&chain("bb")))
            })
            .unwrap();
        let sql = Connection::open(Store::file_in(dir.path())).unwrap();
        sql.execute(
            "UPDATE records SET sealed = (SELECT max(sealed) FROM records)",
            [],
        )
        .unwrap();
        let read = store.read(Scope::WALLET, |tables| tables.all::<KnownChain>());
        assert!(matches!(read, Err(StoreError::Damaged(_))));
    }

    #[test]
    fn scopes_do_not_see_each_other_and_a_failed_write_leaves_nothing() {
        let dir = tempfile::tempdir().unwrap();
        let store = Store::open(dir.path(), &[1; 32]).unwrap();
        let other = Scope::network(&Hash::default(), None);
        store
            .write(other, |tables| tables.put(&chain("a")))
            .unwrap();
        let failed = store.write(Scope::WALLET, |tables| {
            tables
                .put(&chain("b"))
                .and(Err::<(), _>(StoreError::TooNew))
        });
        assert!(failed.is_err());
        let count = |scope| {
            store
                .read(scope, |tables| tables.all::<KnownChain>())
                .unwrap()
                .len()
        };
        assert_eq!((count(Scope::WALLET), count(other)), (0, 1));
    }

    #[test]
    fn a_store_from_a_later_version_is_left_alone() {
        let dir = tempfile::tempdir().unwrap();
        Connection::open(Store::file_in(dir.path()))
            .unwrap()
            .pragma_update(None, "user_version", 99)
            .unwrap();
        assert_eq!(
            Store::open(dir.path(), &[1; 32]).err().unwrap().code(),
            "too_new"
        );
    }
}
