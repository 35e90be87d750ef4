//! Reading the pool, and believing it only if it adds up to the chain's hash and root.
//!
//! Every wallet asks for the same transactions, so an endpoint learns nothing about whose notes
//! are whose.

use std::time::Duration;

use futures::TryStreamExt;
use gloam_interface::pool::{Pool, TREE_CAPACITY};
use gloam_notes::tree::{self, Nodes, Position};
use gloam_notes::{Fr, field, sha256};
use gloam_solana::Rpc;
use gloam_solana::pool::PoolClient;

use super::SyncError;
use super::scan::{Published, Scan};
use crate::store::records::{Activity, OwnNote, PoolProgress};
use crate::store::{StoreError, Tables};
use crate::view::PoolStatus;
use crate::wallet::{Link, NO_POOL};
use crate::{Error, Result, Wallet};

/// A node lists a transaction a moment after its effects show, so a short read is tried again.
const TRIES: u32 = 3;
const PAUSE: Duration = Duration::from_millis(400);

/// The store holds everything that the pool had published by `slot`.
pub struct PoolTip {
    pub slot: u64,
    pub is_full: bool,
}

impl Wallet {
    pub(crate) async fn sync_pool(&self, link: &Link) -> Result<PoolTip> {
        let synced = self.catch_up(link).await;
        if let Err(Error::PoolUnavailable(reason)) = synced {
            self.state().pool = PoolStatus::Unavailable {
                reason: reason.into(),
            };
        }
        synced
    }

    /// Makes the next sync read the pool from its start.
    pub(crate) async fn distrust_pool(&self, link: &Link) -> Result<()> {
        let _turn = self.sync_turn().await?;
        Ok(self
            .store()
            .write(link.scope, |tables| tables.put(&PoolProgress::default()))?)
    }

    async fn catch_up(&self, link: &Link) -> Result<PoolTip> {
        let pool = link.pool()?;
        let _turn = self.sync_turn().await?;
        let (stored, root) = self.store().read(link.scope, |tables| {
            Ok((tables.one::<PoolProgress>()?, tables.node(Position::ROOT)?))
        })?;
        let (slot, target) = target(&link.rpc, pool, &stored).await?;
        self.state().pool = PoolStatus::Ready {
            address: pool.address.to_string(),
            entries: target.entries.get().try_into().unwrap_or(u32::MAX),
            practice_key: true,
        };
        let tip = PoolTip {
            slot,
            is_full: target.is_full(),
        };
        if stored.running_hash == target.running_hash && field::to_bytes(root) == *target.root() {
            return Ok(tip);
        }

        let mut read = self.read_from_any(link, &stored, &target).await;
        for _ in 1..TRIES {
            if let Err(Error::Sync(_)) = read {
                tokio::time::sleep(PAUSE).await;
                read = self.read_from_any(link, &stored, &target).await;
            }
        }
        // The fault may be in what is stored: the chain can drop a fork, and a disk a bit.
        if stored.entries > 0
            && matches!(
                read,
                Err(Error::Sync(
                    SyncError::Mismatch | SyncError::Incomplete { .. }
                ))
            )
        {
            read = self
                .read_from_any(link, &PoolProgress::default(), &target)
                .await;
        }
        read.map(|()| tip)
    }

    /// Tries the endpoints together, which fills one's gaps from another, and then each alone,
    /// which gets past one that lies.
    async fn read_from_any(&self, link: &Link, from: &PoolProgress, target: &Pool) -> Result<()> {
        let together = self.read_from(link, &link.rpc, from, target).await;
        let nodes = link.rpc.each();
        if matches!(together, Err(Error::Sync(_))) && nodes.len() > 1 {
            for node in &nodes {
                match self.read_from(link, node, from, target).await {
                    Err(Error::Sync(_) | Error::Offline(_)) => {}
                    other => return other,
                }
            }
        }
        together
    }

    async fn read_from(
        &self,
        link: &Link,
        source: &Rpc,
        from: &PoolProgress,
        target: &Pool,
    ) -> Result<()> {
        let (pool, wanted) = (link.pool()?, target.entries.get());
        let mut transactions = self.fetch(
            source,
            source
                .mentions(&pool.address, from.cursor, usize::MAX)
                .await?,
        );
        let (mut progress, mut published, mut unreadable) = (from.clone(), Vec::new(), None);
        while progress.entries < wanted {
            match transactions.try_next().await? {
                Some((mention, Some(landed))) => {
                    progress.cursor = Some(mention.cursor());
                    for item in Published::all_in(pool, &mention, &landed, &self.public_address()) {
                        progress.running_hash = item.entry.chain(&progress.running_hash, sha256);
                        progress.entries += 1;
                        published.push(item);
                    }
                }
                // Most likely it only mentions the pool. If it added to it, the hash will tell.
                Some((mention, None)) => unreadable = unreadable.or(Some(mention.signature)),
                None => break,
            }
        }
        if progress.running_hash != target.running_hash {
            return Err(Error::Sync(match unreadable {
                Some(signature) => SyncError::Unreadable(signature),
                None if progress.entries < wanted => SyncError::Incomplete {
                    found: progress.entries,
                    wanted,
                },
                None => SyncError::Mismatch,
            }));
        }

        let is_restart = from.entries == 0;
        let notes = self.store().read(link.scope, |tables| {
            if is_restart {
                Ok(Vec::new())
            } else {
                tables.all()
            }
        })?;
        let mut scan = Scan::new(
            self.viewing_key(),
            self.network.realm,
            self.public_address(),
            from,
            notes,
        );
        published.iter().for_each(|item| scan.add(item));
        // Every mint that anyone deposited: asking only about the wallet's own would give them away.
        self.learn_mints(
            link,
            published
                .iter()
                .map(|item| item.entry.mint.into())
                .collect(),
        )
        .await?;

        let leaves = u64::from(from.leaves) + scan.leaves.len() as u64;
        progress.leaves = leaves.min(TREE_CAPACITY) as u32;
        let is_saved = leaves <= TREE_CAPACITY
            && self.store().write(link.scope, |tables| {
                save(tables, from, &progress, scan, field::reduce(target.root()))
            })?;
        is_saved.then_some(()).ok_or(SyncError::Mismatch.into())
    }
}

/// The pool's account, from a node that is not behind the store.
async fn target(rpc: &Rpc, pool: &PoolClient, stored: &PoolProgress) -> Result<(u64, Box<Pool>)> {
    for (rank, source) in [rpc.clone()].into_iter().chain(rpc.each()).enumerate() {
        let state = match pool.state(&source).await {
            Err(_) if rank > 0 => continue,
            state => state?,
        };
        let entries = state.value.as_ref().map_or(0, |state| state.entries.get());
        // Fewer entries at a later slot is not lag: the chain has dropped some.
        if entries >= stored.entries || stored.cursor.is_none_or(|cursor| state.slot >= cursor.slot)
        {
            return Ok((
                state.slot,
                state.value.ok_or(Error::PoolUnavailable(NO_POOL))?,
            ));
        }
    }
    Err(SyncError::Behind.into())
}

/// Saves a scan if its leaves lead to `root`, and otherwise changes nothing.
fn save(
    tables: &Tables,
    from: &PoolProgress,
    progress: &PoolProgress,
    scan: Scan,
    root: Fr,
) -> Result<bool, StoreError> {
    let nodes = tree::append(tables, from.leaves, scan.leaves)?;
    let found = match nodes.last() {
        Some(&(_, root)) => root,
        None if from.leaves == 0 => tree::empty_root(Position::ROOT.level),
        None => tables.node(Position::ROOT)?,
    };
    if found != root {
        return Ok(false);
    }
    if from.entries == 0 {
        tables.clear_tree()?;
        tables
            .all::<OwnNote>()?
            .iter()
            .try_for_each(|note| tables.delete(note))?;
        let activity = tables.all::<Activity>()?;
        activity
            .iter()
            .filter(|old| old.movement.in_pool)
            .try_for_each(|old| tables.delete(old))?;
    }
    tables.put_nodes(&nodes)?;
    scan.spent.iter().try_for_each(|note| tables.delete(note))?;
    scan.unspent
        .values()
        .filter(|note| note.leaf >= from.leaves)
        .try_for_each(|note| tables.put(note))?;
    scan.activity
        .iter()
        .try_for_each(|activity| tables.put(activity))?;
    tables.put(progress)?;
    Ok(true)
}
