//! The SQLite file, its migrations and its transactions.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rusqlite::{Connection, TransactionBehavior};

use super::cipher::Cipher;
use super::scope::Scope;
use super::tables::{Record, Tables};
use crate::error::{Result, StoreError};
use crate::system::files;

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

/// A handle on one scope of the store.
#[derive(Clone)]
pub struct Store {
    database: Arc<Database>,
    pub scope: Scope,
}

struct Database {
    connection: Mutex<Connection>,
    cipher: Cipher,
}

impl Store {
    pub fn file_in(dir: &Path) -> PathBuf {
        dir.join("wallet.db")
    }

    /// Opens the store in a data folder, at the wallet's own scope.
    pub fn open(dir: &Path, key: &[u8; 32]) -> Result<Self> {
        let path = Self::file_in(dir);
        // Only if it is missing: closing any handle to a file drops SQLite's locks on it.
        if !path.exists() {
            files::open_private(&path)?;
        }
        Self::over(Connection::open(path)?, key)
    }

    #[cfg(test)]
    pub fn in_memory() -> Self {
        Self::over(Connection::open_in_memory().unwrap(), &[1; 32]).unwrap()
    }

    fn over(mut connection: Connection, key: &[u8; 32]) -> Result<Self> {
        prepare(&mut connection)?;
        let database = Database {
            connection: Mutex::new(connection),
            cipher: Cipher::new(key),
        };
        Ok(Self {
            database: Arc::new(database),
            scope: Scope::WALLET,
        })
    }

    /// Another scope of the same store.
    pub fn at(&self, scope: Scope) -> Self {
        let database = self.database.clone();
        Self { database, scope }
    }

    /// Reads one consistent snapshot.
    pub fn read<T>(&self, action: impl FnOnce(&Tables) -> Result<T>) -> Result<T> {
        self.transact(TransactionBehavior::Deferred, action)
    }

    /// Makes all of the changes or none, and returns once they are on disk.
    pub fn write<T>(&self, action: impl FnOnce(&Tables) -> Result<T>) -> Result<T> {
        self.transact(TransactionBehavior::Immediate, action)
    }

    pub fn get<R: Record>(&self, key: &str) -> Result<Option<R>> {
        self.read(|snapshot| snapshot.get(key))
    }

    pub fn one<R: Record + Default>(&self) -> Result<R> {
        self.read(|snapshot| snapshot.one())
    }

    pub fn all<R: Record>(&self) -> Result<Vec<R>> {
        self.read(|snapshot| snapshot.all())
    }

    pub fn put(&self, record: &impl Record) -> Result<()> {
        self.write(|change| change.put(record))
    }

    pub fn delete(&self, record: &impl Record) -> Result<()> {
        self.write(|change| change.delete(record))
    }

    /// Changes the record of a table that has only one.
    pub fn update<R: Record + Default>(&self, change: impl FnOnce(&mut R)) -> Result<()> {
        self.write(|tables| {
            let mut record = tables.one()?;
            change(&mut record);
            tables.put(&record)
        })
    }

    /// A value that differs after any change, by this process or another.
    pub fn revision(&self) -> Result<(u64, u64)> {
        let connection = self.connection();
        let theirs = connection.pragma_query_value(None, "data_version", |row| row.get(0))?;
        Ok((connection.total_changes(), theirs))
    }

    fn transact<T>(
        &self,
        behavior: TransactionBehavior,
        action: impl FnOnce(&Tables) -> Result<T>,
    ) -> Result<T> {
        let mut connection = self.connection();
        let sql = connection.transaction_with_behavior(behavior)?;
        let value = action(&Tables {
            sql: &sql,
            cipher: &self.database.cipher,
            scope: self.scope,
        })?;
        sql.commit()?;
        Ok(value)
    }

    fn connection(&self) -> MutexGuard<'_, Connection> {
        let locked = self.database.connection.lock();
        locked.unwrap_or_else(PoisonError::into_inner)
    }
}

fn prepare(connection: &mut Connection) -> Result<()> {
    connection.busy_timeout(BUSY_TIMEOUT)?;
    // The rollback journal is kept, because a write-ahead log would linger and show which leaves
    // were written together with private records.
    connection.execute_batch("PRAGMA synchronous = EXTRA; PRAGMA secure_delete = ON;")?;
    let version = |sql: &Connection| {
        sql.pragma_query_value(None, "user_version", |row| row.get::<_, usize>(0))
    };
    if version(connection)? != MIGRATIONS.len() {
        let sql = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        for migration in MIGRATIONS.get(version(&sql)?..).ok_or(StoreError::TooNew)? {
            sql.execute_batch(migration)?;
        }
        sql.pragma_update(None, "user_version", MIGRATIONS.len())?;
        sql.commit()?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use solana_sdk::hash::Hash;

    use super::*;
    use crate::error::{Error, StoreError};
    use crate::store::records::KnownChain;
    use crate::store::scope::Scope;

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
            .write(|tables| tables.put(&chain("a")).and(tables.put(&chain("bb"))))
            .unwrap();
        let sql = Connection::open(Store::file_in(dir.path())).unwrap();
        sql.execute(
            "UPDATE records SET sealed = (SELECT max(sealed) FROM records)",
            [],
        )
        .unwrap();
        let read = store.all::<KnownChain>();
        assert!(matches!(read, Err(Error::Store(StoreError::Damaged(_)))));
    }

    #[test]
    fn scopes_do_not_see_each_other_and_a_failed_write_leaves_nothing() {
        let dir = tempfile::tempdir().unwrap();
        let store = Store::open(dir.path(), &[1; 32]).unwrap();
        let other = Scope::network(&Hash::default(), None);
        store.at(other).put(&chain("a")).unwrap();
        let failed = store.write(|tables| {
            tables
                .put(&chain("b"))
                .and(Err::<(), _>(StoreError::TooNew.into()))
        });
        assert!(failed.is_err());
        let count = |scope| store.at(scope).all::<KnownChain>().unwrap().len();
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
