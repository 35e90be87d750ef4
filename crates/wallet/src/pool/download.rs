//! Fetching the pool's history until it adds up to the running hash on chain.
//!
//! Every wallet asks for the same things, so no server learns whose notes are whose. None is
//! believed: what one omits, reorders or invents changes the hash, and the next is asked.

use std::time::Duration;

use gloam_interface::pool::Pool;
use gloam_notes::record::{CHUNK_RECORDS, MAX_RECORD_BYTES, Record, read_page};
use gloam_solana::Rpc;

use super::spool::Spool;
use crate::context::{Connection, Context};
use crate::error::{Error, Result, SyncError};
use crate::service::{Service, ServiceError, index_path};
use crate::store::records::PoolProgress;
use crate::system::Slot;

/// A node lists a transaction a moment after its effects show, so a short read is tried again.
const TRIES: u32 = 3;
const PAUSE: Duration = Duration::from_millis(400);
/// A tail holds what has not been sealed into chunks yet.
const MAX_PAGE_BYTES: usize = 8 * CHUNK_RECORDS as usize * MAX_RECORD_BYTES;

/// What is being fetched, and where to.
pub struct Download<'a> {
    pub context: &'a Context,
    pub solana: &'a Connection,
    pub from: &'a PoolProgress,
    pub target: &'a Pool,
    /// The target is the pool as of this slot.
    pub slot: Slot,
    pub spool: &'a mut Spool,
}

impl Download<'_> {
    /// Fills the spool with exactly what lies between `from` and the target.
    pub async fn run(mut self) -> Result<()> {
        let rpc = &self.solana.pool_rpc;
        for url in &self.solana.network.indexes {
            let index = Service::new(url, rpc.http());
            // What was there before may be another's lie, so a mismatch then earns a clean try.
            let tries = if self.spool.entries > self.from.entries {
                2
            } else {
                1
            };
            for _ in 0..tries {
                self.read_index(&index).await?;
                // An index that is a little behind is topped up by RPC, and one that is down is passed over.
                let is_near = self.spool.entries > self.from.entries
                    && self.wanted().saturating_sub(self.spool.entries) < CHUNK_RECORDS;
                if !is_near {
                    break;
                }
                if self.read_rpc(rpc).await.is_ok() {
                    return Ok(());
                }
                self.spool.restart(self.from)?;
            }
        }
        let mut fetched = self.read_any_node(rpc).await;
        for _ in 1..TRIES {
            if let Err(Error::Sync(_)) = fetched {
                tokio::time::sleep(PAUSE).await;
                fetched = self.read_any_node(rpc).await;
            }
        }
        fetched
    }

    fn wanted(&self) -> u64 {
        self.target.entries.get()
    }

    /// Takes as much as the index has. Only a page that finishes a chunk earns another request, so
    /// an index cannot hold a sync up by dripping records.
    async fn read_index(&mut self, index: &Service) -> Result<()> {
        let base = index_path(&self.solana.rpc.genesis(), &self.solana.pool()?.address);
        while self.spool.entries < self.wanted() {
            let have = self.spool.entries;
            let chunk = self.spool.entries / CHUNK_RECORDS;
            let end = (chunk + 1) * CHUNK_RECORDS;
            let mut page = None;
            if end <= self.wanted() {
                page = fetch(index, &format!("{base}/chunks/{chunk}"), have).await;
            }
            if page.is_none() {
                page = fetch(index, &format!("{base}/tail?from={have}"), have).await;
            }
            self.keep(page.unwrap_or_default())?;
            if self.spool.entries < end {
                break;
            }
        }
        Ok(())
    }

    /// Tries the endpoints together, which fills one's gaps from another, and then each alone,
    /// which gets past one that lies.
    async fn read_any_node(&mut self, rpc: &Rpc) -> Result<()> {
        let together = self.read_rpc(rpc).await;
        let nodes = rpc.each();
        if matches!(together, Err(Error::Sync(_))) && nodes.len() > 1 {
            for node in &nodes {
                match self.read_rpc(node).await {
                    Err(Error::Sync(_) | Error::Offline(_)) => {}
                    other => return other,
                }
            }
        }
        together
    }

    /// Finishes the spool, and empties it if it turns out wrong.
    async fn read_rpc(&mut self, rpc: &Rpc) -> Result<()> {
        let wanted = self.wanted();
        let mut unreadable = None;
        if self.spool.entries < wanted {
            let pool = self.solana.pool()?;
            let cursor = self.spool.cursor;
            unreadable = pool
                .read_after(rpc, cursor, |records| {
                    self.keep(records).map(|()| self.spool.entries >= wanted)
                })
                .await?;
        }
        if self.spool.running_hash == self.target.running_hash {
            return Ok(());
        }
        let found = self.spool.entries;
        self.spool.restart(self.from)?;
        Err(Error::Sync(match unreadable {
            Some(signature) => SyncError::Unreadable(signature),
            None if found < wanted => SyncError::Incomplete { found, wanted },
            None => SyncError::Mismatch,
        }))
    }

    /// Anything past the target waits for the next sync.
    fn keep(&mut self, mut records: Vec<Record>) -> Result<()> {
        let room = self
            .wanted()
            .saturating_sub(self.spool.entries)
            .try_into()
            .unwrap_or(usize::MAX);
        records.truncate(room);
        // The hash does not cover these. A slot in the future would hide all that comes before it.
        for record in &mut records {
            record.slot = record.slot.min(self.slot.get());
            record.time = record.time.clamp(0, u32::MAX.into());
        }
        if !records.is_empty() {
            self.spool.append(&records)?;
        }
        // Fetching counts as the first half of the work, and scanning as the second.
        self.context.report_progress(
            self.spool.entries - self.from.entries,
            2 * (self.wanted() - self.from.entries),
        );
        Ok(())
    }
}

/// A page's records from number `have` on. A transfer that breaks off is tried once more.
async fn fetch(index: &Service, path: &str, have: u64) -> Option<Vec<Record>> {
    let mut bytes = index.bytes(path, MAX_PAGE_BYTES).await;
    if !matches!(bytes, Ok(_) | Err(ServiceError::Refused { .. })) {
        bytes = index.bytes(path, MAX_PAGE_BYTES).await;
    }
    let (first, records) = read_page(&bytes.ok()?)?;
    let known = have.checked_sub(first)?.try_into().ok()?;
    Some(records.into_iter().skip(known).collect())
}
