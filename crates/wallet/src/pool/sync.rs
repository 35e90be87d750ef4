//! Bringing the notes and the tree up to the pool's account.

use std::cmp::Reverse;

use futures::future::join_all;
use gloam_interface::pool::{Pool, TREE_CAPACITY};
use gloam_notes::tree::{self, Nodes, Position};
use gloam_notes::{Fr, field};
use gloam_solana::Rpc;
use gloam_solana::pool::PoolClient;

use super::download::Download;
use super::scan::Scan;
use super::spool::Spool;
use crate::context::{Connection, Context, Turn};
use crate::error::{Error, Result, SyncError};
use crate::network::NO_POOL;
use crate::store::Tables;
use crate::store::records::{OwnNote, PoolProgress};
use crate::system::Slot;
use crate::token::{Mints, Pooled};
use crate::view::PoolStatus;

/// How many records are scanned and saved at a time: about a second's work.
const GROUP: usize = 16_384;

/// How far the pool has been read.
#[derive(Clone, Copy)]
pub struct PoolTip {
    /// The store holds all that the pool had published by this slot, on one endpoint's word.
    pub slot: Slot,
    /// The same, by [`PoolSync::witness`], if the other endpoints have been asked and agree.
    pub witnessed_slot: Option<Slot>,
    pub is_full: bool,
}

/// Reads the pool into the store.
#[derive(Clone, Copy)]
pub struct PoolSync<'a> {
    pub context: &'a Context,
    pub mints: Mints<'a>,
}

impl PoolSync<'_> {
    pub async fn sync(&self, solana: &Connection) -> Result<PoolTip> {
        let synced = self.catch_up(solana).await;
        if let Err(Error::PoolUnavailable(reason)) = synced {
            self.context.state().pool = PoolStatus::Unavailable {
                reason: reason.into(),
            };
        }
        synced
    }

    /// A slot up to which the store holds all that the pool published, by the word of more than half
    /// of the endpoints and against none. An endpoint that shows more entries is caught up with.
    pub async fn witness(&self, solana: &Connection) -> Option<Slot> {
        let pool = solana.pool().ok()?;
        let _turn = self.context.turn(Turn::Pool).await.ok()?;
        let nodes = solana.pool_rpc.witnesses();
        let answers = join_all(nodes.iter().map(|node| pool.state_by_clock(node))).await;
        let mut states: Vec<_> = (answers.into_iter().flatten())
            .filter_map(|state| Some((Slot(state.slot), state.value?)))
            .collect();
        states.sort_by_key(|(_, state)| state.entries.get());

        let mut slots = Vec::new();
        for (slot, state) in states {
            let stored: PoolProgress = solana.store.one().ok()?;
            // One that is behind the store says nothing of the entries that it lacks.
            if state.entries.get() >= stored.entries {
                self.advance(solana, &stored, &state, slot).await.ok()?;
                slots.push(slot);
            }
        }
        slots.sort_by_key(|&slot| Reverse(slot));
        slots.get(nodes.len() / 2).copied()
    }

    /// Makes the next sync read the pool from its start.
    pub async fn distrust(&self, solana: &Connection) -> Result<()> {
        let _turn = self.context.turn(Turn::Pool).await?;
        solana.store.put(&PoolProgress::default())
    }

    async fn catch_up(&self, solana: &Connection) -> Result<PoolTip> {
        let pool = solana.pool()?;
        let _turn = self.context.turn(Turn::Pool).await?;
        let stored: PoolProgress = solana.store.one()?;
        let (slot, target) = target(&solana.pool_rpc, pool, &stored).await?;
        self.context.state().pool = PoolStatus::Ready {
            address: pool.address.to_string(),
            entries: target.entries.get().try_into().unwrap_or(u32::MAX),
            practice_key: self.context.network.key.is_practice(),
        };

        let mut advanced = self.advance(solana, &stored, &target, slot).await;
        // The fault may be in what is stored: the chain can drop a fork, and a disk a bit. A history
        // that is only short is more likely a node that lags, so that has to happen twice running.
        let is_short = matches!(advanced, Err(Error::Sync(SyncError::Incomplete { .. })));
        let was_short = std::mem::replace(&mut self.context.state().was_short, is_short);
        let is_suspect = matches!(advanced, Err(Error::Sync(SyncError::Mismatch)))
            || (is_short && (was_short || stored.entries < GROUP as u64));
        if is_suspect && stored.entries > 0 {
            let start = PoolProgress::default();
            advanced = self.advance(solana, &start, &target, slot).await;
        }
        advanced?;
        Ok(PoolTip {
            slot,
            witnessed_slot: None,
            is_full: target.is_full(),
        })
    }

    async fn advance(
        &self,
        solana: &Connection,
        from: &PoolProgress,
        target: &Pool,
        slot: Slot,
    ) -> Result<()> {
        if from.entries > target.entries.get() {
            return Err(SyncError::Mismatch.into());
        }
        let mut progress = from.clone();
        if from.running_hash != target.running_hash || from.entries == 0 {
            let name = format!("pool-{}.spool", solana.store.scope);
            let mut spool = Spool::open(self.context.unlocked.dir.join(name), from)?;
            Download {
                context: self.context,
                solana,
                from,
                target,
                slot,
                spool: &mut spool,
            }
            .run()
            .await?;
            self.scan(solana, &mut spool, &mut progress).await?;
            spool.remove();
        }
        let root = solana.store.read(|tables| tables.node(Position::ROOT))?;
        if progress.running_hash != target.running_hash || field::to_bytes(root) != *target.root() {
            return Err(SyncError::Mismatch.into());
        }
        Ok(())
    }

    /// Works through a spool that has been checked, saving as it goes.
    async fn scan(
        &self,
        solana: &Connection,
        spool: &mut Spool,
        progress: &mut PoolProgress,
    ) -> Result<()> {
        let first = progress.entries;
        let total = spool.entries - first;
        if first == 0 {
            solana.store.write(|tables| {
                if Nodes::get(tables, Position::ROOT)?.is_some() {
                    forget_pool(tables)?;
                }
                Pooled::begin(tables)
            })?;
        }
        let notes = solana.store.all()?;
        let mut scan = Scan::new(
            self.context.viewing_key(),
            self.context.network.realm,
            self.context.public_address(),
            notes,
        );
        for records in spool.groups(GROUP)? {
            let before = progress.leaves;
            let found = scan.read(&records, progress);
            if u64::from(progress.leaves) > TREE_CAPACITY {
                return Err(SyncError::Mismatch.into());
            }
            // Every mint that anyone deposited: asking only about the wallet's own would give them away.
            self.mints.learn_pooled(solana, found.mints).await?;
            solana.store.write(|tables| {
                tables.put_nodes(&tree::append(tables, before, found.leaves)?)?;
                tables.put_all(&found.received)?;
                tables.delete_all(&found.spent)?;
                tables.put_activity(&found.activity)?;
                tables.put(progress)
            })?;
            self.context
                .report_progress(total + progress.entries - first, 2 * total);
            tokio::task::yield_now().await;
        }
        Ok(())
    }

    pub fn merkle_path(&self, leaf: u32) -> Result<(tree::Path, Fr)> {
        self.context
            .store()?
            .read(|tables| Ok((tree::Path::of(tables, leaf)?, tables.node(Position::ROOT)?)))
    }
}

/// The pool's account, from a node that is not behind the store.
async fn target(rpc: &Rpc, pool: &PoolClient, stored: &PoolProgress) -> Result<(Slot, Box<Pool>)> {
    for (rank, source) in [rpc.clone()].into_iter().chain(rpc.each()).enumerate() {
        let state = match pool.state(&source).await {
            Err(_) if rank > 0 => continue,
            state => state?,
        };
        let entries = state.value.as_ref().map_or(0, |state| state.entries.get());
        // Fewer entries at a later slot is not lag: the chain has dropped some.
        if entries >= stored.entries || stored.cursor.is_none_or(|cursor| state.slot >= cursor.slot)
        {
            let pool = state.value.ok_or(Error::PoolUnavailable(NO_POOL))?;
            return Ok((Slot(state.slot), pool));
        }
    }
    Err(SyncError::Behind.into())
}

fn forget_pool(tables: &Tables) -> Result<()> {
    tables.clear_tree()?;
    tables.delete_all(&tables.all::<OwnNote>()?)?;
    tables.forget_pool_activity()?;
    tables.put(&PoolProgress::default())
}
