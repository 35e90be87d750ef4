//! Bringing the store up to date with the chain.

mod download;
mod pool;
mod public;
mod scan;
mod spool;

use std::collections::BTreeSet;

use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Signature;

pub(crate) use self::pool::PoolTip;
use crate::asset::Assets;
use crate::files::{Access, Lock};
use crate::view::SyncStatus;
use crate::wallet::{Event, Link};
use crate::{Error, Result, Wallet};

#[derive(Debug, thiserror::Error)]
pub enum SyncError {
    #[error(
        "Sync cannot finish: no endpoint could give the pool's transaction {0}, and notes are missing without it. Funds are safe, but shielded ones cannot be spent until an endpoint with full history is added."
    )]
    Unreadable(Signature),
    #[error(
        "Sync cannot finish: the pool has {wanted} entries, and the endpoints' history shows only {found}. Funds are safe, but shielded ones cannot be spent until an endpoint with full history is added."
    )]
    Incomplete { found: u64, wanted: u64 },
    #[error(
        "Sync cannot finish: the endpoints' history of the pool does not match its hash on chain, so it is wrong. Funds are safe, and none of it was believed. Add another endpoint."
    )]
    Mismatch,
    #[error(
        "Sync cannot finish: every endpoint is behind what the wallet has already seen. Funds are safe. Wait, or add another endpoint."
    )]
    Behind,
    #[error(
        "The wallet's copy of the pool was damaged, so nothing was sent. Funds are safe, and the pool will be read again: try once more."
    )]
    DamagedTree,
}

impl Wallet {
    /// Resumes the outbox, then reads the pool and the public address. What it saves has been
    /// checked, and is saved whole, so it is safe to stop at any point.
    pub async fn sync(&self) -> Result<()> {
        let synced = self.sync_all().await;
        self.report(match &synced {
            Ok(()) => SyncStatus::Synced,
            Err(error @ (Error::Offline(_) | Error::Practice(_))) => SyncStatus::Offline {
                error: error.into(),
            },
            Err(error) => SyncStatus::Stuck {
                error: error.into(),
            },
        });
        synced
    }

    async fn sync_all(&self) -> Result<()> {
        let link = self.link().await?;
        let resumed = self.resume_outbox(&link).await?;
        // Neither half holds the other up.
        let pool = self.sync_pool(&link).await;
        let public = if self.is_watch_only() {
            Ok(())
        } else {
            self.sync_public(&link).await
        };
        if let Some(resumed) = resumed {
            self.settle_outbox(&link, resumed, pool.as_ref().ok())?;
        }
        match pool {
            Ok(_) | Err(Error::PoolUnavailable(_)) => public,
            Err(error) => Err(error),
        }
    }

    /// In hundredths, and only for work that is long enough to be seen.
    fn report_progress(&self, done: u64, total: u64) {
        if total >= 24 {
            self.report(SyncStatus::Syncing {
                done: (done.min(total) * 100 / total) as u32,
                total: 100,
            });
        }
    }

    fn report(&self, status: SyncStatus) {
        if std::mem::replace(&mut self.state().sync, status.clone()) != status {
            (self.observer)(Event::Sync(status));
        }
    }

    /// One process syncs at a time, so that none can save an older view over a newer one.
    async fn sync_turn(&self) -> Result<Lock> {
        Ok(Lock::take(&self.unlocked.dir.join("sync.lock"), Access::Exclusive).await?)
    }

    /// Learns the decimals and names of any of these that are new.
    pub(crate) async fn learn_mints(
        &self,
        link: &Link,
        rpc: &gloam_solana::Rpc,
        mints: BTreeSet<Pubkey>,
    ) -> Result<()> {
        let assets = self
            .store()
            .read(link.scope, |tables| Assets::load(&self.network, tables))?;
        let new: Vec<Pubkey> = mints
            .into_iter()
            .filter(|mint| !assets.knows(mint))
            .collect();
        if new.is_empty() {
            return Ok(());
        }
        let tokens = crate::token::read::mints(rpc, &new).await?;
        Ok(self.store().write(link.scope, |tables| {
            tokens.iter().try_for_each(|token| tables.put(token))
        })?)
    }
}
