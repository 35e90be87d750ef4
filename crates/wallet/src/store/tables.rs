//! Reading and writing records, inside a transaction.

use rusqlite::{Connection, OptionalExtension, params};
use serde::Serialize;
use serde::de::DeserializeOwned;
use zeroize::Zeroizing;

use super::cipher::{Blinded, Cipher};
use super::scope::Scope;
use crate::error::{Result, StoreError};

/// Something private that the store keeps, as JSON. A new field needs a default.
pub trait Record: Serialize + DeserializeOwned {
    const TABLE: &'static str;

    /// A table of one record leaves this as it is.
    fn key(&self) -> String {
        String::new()
    }
}

/// Names a record's table and, unless the table has only one, the field that is its key.
macro_rules! record {
    ($record:ident in $table:literal $(by $key:tt)?) => {
        impl $crate::store::Record for $record {
            const TABLE: &'static str = $table;

            $(fn key(&self) -> String {
                self.$key.to_string()
            })?
        }
    };
}

pub(crate) use record;

/// One scope's records and tree, inside a transaction.
pub struct Tables<'a> {
    pub(super) sql: &'a Connection,
    pub(super) cipher: &'a Cipher,
    pub(super) scope: Scope,
}

impl Tables<'_> {
    pub fn get<R: Record>(&self, key: &str) -> Result<Option<R>> {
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
    pub fn one<R: Record + Default>(&self) -> Result<R> {
        Ok(self.get("")?.unwrap_or_default())
    }

    /// Every record of a table, in no useful order.
    pub fn all<R: Record>(&self) -> Result<Vec<R>> {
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

    pub fn put<R: Record>(&self, record: &R) -> Result<()> {
        let (table, key) = self.locate::<R>(&record.key());
        let json = serde_json::to_vec(record).expect("records are plain data");
        let sealed = self.cipher.seal(&table, &key, Zeroizing::new(json));
        self.sql
            .prepare_cached("REPLACE INTO records VALUES (?, ?, ?)")?
            .execute(params![table, key, sealed])?;
        Ok(())
    }

    pub fn delete<R: Record>(&self, record: &R) -> Result<()> {
        let (table, key) = self.locate::<R>(&record.key());
        self.sql
            .prepare_cached("DELETE FROM records WHERE tab = ? AND key = ?")?
            .execute([table, key])?;
        Ok(())
    }

    pub fn put_all(&self, records: &[impl Record]) -> Result<()> {
        records.iter().try_for_each(|record| self.put(record))
    }

    pub fn delete_all(&self, records: &[impl Record]) -> Result<()> {
        records.iter().try_for_each(|record| self.delete(record))
    }

    fn table<R: Record>(&self) -> Blinded {
        self.cipher.blind(&self.scope.0, R::TABLE)
    }

    fn locate<R: Record>(&self, key: &str) -> (Blinded, Blinded) {
        let table = self.table::<R>();
        (table, self.cipher.blind(&table, key))
    }

    fn unseal<R: Record>(&self, table: &Blinded, key: &Blinded, sealed: &[u8]) -> Result<R> {
        // The parser's own error could quote the record.
        let record = self
            .cipher
            .open(table, key, sealed)
            .and_then(|json| serde_json::from_slice(&json).ok());
        record.ok_or_else(|| {
            StoreError::Damaged(format!("a record of {} does not open", R::TABLE).into()).into()
        })
    }
}
