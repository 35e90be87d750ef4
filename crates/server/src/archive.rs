//! The index's SQLite file. A record is staged, then checked against the chain, then sealed in a chunk.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Result, ensure};
use axum::body::Bytes;
use gloam_interface::Digest;
use gloam_notes::record::{CHUNK_RECORDS, Record, page_header};
use gloam_solana::rpc::Cursor;
use rusqlite::{Connection, OptionalExtension, params};

const VERSION: u32 = 1;
/// A chunk's last record stays in `records`, for its hash and its place in the history.
const SCHEMA: &str = "
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = NORMAL;
    CREATE TABLE IF NOT EXISTS chunks (number INTEGER PRIMARY KEY, page BLOB NOT NULL);
    CREATE TABLE IF NOT EXISTS records (
        number INTEGER PRIMARY KEY, bytes BLOB NOT NULL, slot INTEGER NOT NULL, hash BLOB NOT NULL, checked INTEGER NOT NULL
    );
    PRAGMA user_version = 1;
";
/// Clients who ask for the same chunk share one copy of it.
const CACHED_CHUNKS: usize = 32;

pub struct Archive {
    sql: Mutex<Connection>,
    cache: Mutex<VecDeque<(u64, Bytes)>>,
}

#[derive(Default)]
pub struct Tip {
    pub entries: u64,
    pub running_hash: Digest,
    pub cursor: Option<Cursor>,
}

impl Archive {
    pub fn open(path: &Path) -> Result<Self> {
        let sql = Connection::open(path)?;
        ensure!(
            sql.pragma_query_value(None, "user_version", |row| row.get::<_, u32>(0))? <= VERSION,
            "{} is from a newer Gloam.",
            path.display()
        );
        sql.execute_batch(SCHEMA)?;
        Ok(Self {
            sql: Mutex::new(sql),
            cache: Mutex::default(),
        })
    }

    pub fn checked(&self) -> Result<Tip> {
        self.last("WHERE checked")
    }

    pub fn staged(&self) -> Result<Tip> {
        self.last("")
    }

    /// Adds one transaction's records, all or none.
    pub fn stage(&self, tip: &mut Tip, records: &[Record]) -> Result<()> {
        let mut sql = self.sql();
        let sql = sql.transaction()?;
        for record in records {
            let mut bytes = Vec::new();
            record.write(&mut bytes);
            tip.running_hash = record.chain(&tip.running_hash);
            sql.execute(
                "INSERT INTO records VALUES (?, ?, ?, ?, FALSE)",
                params![tip.entries, bytes, record.slot, tip.running_hash],
            )?;
            tip.entries += 1;
        }
        Ok(sql.commit()?)
    }

    /// Marks what is staged as checked if it passes through `chain`, and otherwise throws it away.
    pub fn accept(&self, chain: &Tip) -> Result<bool> {
        let sql = self.sql();
        let last = chain.entries.checked_sub(1);
        let is_right = sql.query_row(
            "SELECT count(*) FROM records WHERE number = ? AND hash = ?",
            params![last, chain.running_hash],
            |row| row.get(0),
        )?;
        if is_right {
            sql.execute(
                "UPDATE records SET checked = TRUE WHERE NOT checked AND number <= ?",
                [last],
            )?
        } else {
            sql.execute("DELETE FROM records WHERE NOT checked", [])?
        };
        Ok(is_right)
    }

    /// Keeps the rest of the last sealed record's slot, which is as final as that record. Reading
    /// goes on after a whole transaction, so one that straddles a chunk's end would be lost.
    pub fn drop_tail(&self) -> Result<()> {
        let sql = self.sql();
        sql.execute(
            "DELETE FROM records WHERE number >= ?1
             AND slot > coalesce((SELECT slot FROM records WHERE number = ?1 - 1), -1)",
            [sealed_records(&sql)?],
        )?;
        Ok(())
    }

    /// Whether there was a chunk's worth to seal, all from `slot` or before.
    pub fn seal_chunk(&self, slot: u64) -> Result<bool> {
        let mut sql = self.sql();
        let sql = sql.transaction()?;
        let first = sealed_records(&sql)?;
        let last = first + CHUNK_RECORDS - 1;
        let is_ready = sql.query_row(
            "SELECT count(*) FROM records WHERE number = ? AND checked AND slot <= ?",
            [last, slot],
            |row| row.get(0),
        )?;
        if is_ready {
            let page = [
                page_header(first),
                records(&sql, first, CHUNK_RECORDS)?.concat(),
            ]
            .concat();
            sql.execute(
                "INSERT INTO chunks VALUES (?, ?)",
                params![first / CHUNK_RECORDS, page],
            )?;
            sql.execute("DELETE FROM records WHERE number < ?", [last])?;
            sql.commit()?;
        }
        Ok(is_ready)
    }

    /// The number of the first record after the chunks, and the checked ones from there.
    pub fn tail(&self) -> Result<(u64, Vec<Vec<u8>>)> {
        let sql = self.sql();
        let first = sealed_records(&sql)?;
        Ok((first, records(&sql, first, 8 * CHUNK_RECORDS)?))
    }

    pub fn chunk(&self, number: u64) -> Result<Option<Bytes>> {
        let mut cache = self.cache.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, page)) = cache.iter().find(|(cached, _)| *cached == number) {
            return Ok(Some(page.clone()));
        }
        let page = self
            .sql()
            .query_row(
                "SELECT page FROM chunks WHERE number = ?",
                [number],
                |row| row.get::<_, Vec<u8>>(0),
            )
            .optional()?
            .map(Bytes::from);
        if let Some(page) = &page {
            cache.truncate(CACHED_CHUNKS - 1);
            cache.push_front((number, page.clone()));
        }
        Ok(page)
    }

    fn last(&self, filter: &str) -> Result<Tip> {
        let query = format!(
            "SELECT number, hash, bytes FROM records {filter} ORDER BY number DESC LIMIT 1"
        );
        let row = self
            .sql()
            .query_row(&query, [], |row| <(u64, Digest, Vec<u8>)>::try_from(row))
            .optional()?;
        let tip = |(number, running_hash, bytes): (u64, Digest, Vec<u8>)| Tip {
            entries: number + 1,
            running_hash,
            cursor: Record::read(&mut bytes.as_slice()).as_ref().map(Cursor::at),
        };
        Ok(row.map(tip).unwrap_or_default())
    }

    fn sql(&self) -> MutexGuard<'_, Connection> {
        self.sql.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn sealed_records(sql: &Connection) -> Result<u64> {
    Ok(sql.query_row(
        "SELECT coalesce(max(number) + 1, 0) FROM chunks",
        [],
        |row| row.get::<_, u64>(0),
    )? * CHUNK_RECORDS)
}

fn records(sql: &Connection, first: u64, count: u64) -> Result<Vec<Vec<u8>>> {
    let mut select = sql.prepare_cached(
        "SELECT bytes FROM records WHERE number >= ? AND checked ORDER BY number LIMIT ?",
    )?;
    Ok(select
        .query_map([first, count], |row| row.get(0))?
        .collect::<Result<_, _>>()?)
}

#[cfg(test)]
mod tests {
    use gloam_interface::pool::{Entry, Kind, SOL};

    use super::*;

    #[test]
    fn dropping_the_tail_keeps_a_transaction_that_straddles_a_chunk_whole() {
        let record = |number: u64| Record {
            entry: Entry::deposit(
                [1; 32],
                &SOL,
                &[2; 32],
                1,
                vec![0; Kind::Deposit.envelope_len()],
            ),
            signature: [0; 64],
            slot: number / 3,
            time: 0,
            payer: [0; 32],
            cost: 0,
        };
        let archive = Archive::open(Path::new(":memory:")).unwrap();
        let mut tip = Tip::default();
        archive
            .stage(&mut tip, &(0..1_030).map(record).collect::<Vec<_>>())
            .unwrap();
        assert!(archive.accept(&tip).unwrap() && archive.seal_chunk(1_000).unwrap());
        archive.drop_tail().unwrap();
        assert_eq!(archive.checked().unwrap().entries, 1_026);
    }
}
