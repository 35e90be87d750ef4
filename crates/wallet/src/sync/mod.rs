//! Bringing the store up to date with the chain: balances first, and all else behind them.

mod activity;
pub(crate) mod backlog;
mod download;
mod history;
mod listing;
mod mints;
mod pool;
mod public;
mod scan;
mod spool;

use std::time::Duration;

use tokio::time::{sleep, timeout};

use self::backlog::Tally;
use self::history::Round;
use crate::error::{Error, Result};
use crate::files::{Access, Lock};
use crate::view::{Backlog, SyncStatus};
use crate::wallet::{Event, Wallet};

pub(crate) use self::history::Retries;
pub(crate) use self::pool::PoolTip;

/// How long a payment's outcome waits for the balances that it has changed.
const BALANCES_PATIENCE: Duration = Duration::from_secs(10);
/// How long anything waits for what is only shown beside it.
const GLANCE: Duration = Duration::from_secs(2);
/// How many tokens' names are worth that wait.
const FEW_NAMES: usize = 10;
const HISTORY_LOCK: &str = "history.lock";

impl Wallet {
    /// Brings everything up to date: the balances, and then names and the whole public history,
    /// which can take long. What it saves is saved whole, so it is safe to stop at any point.
    pub async fn sync(&self) -> Result<()> {
        let balances = self.sync_balances().await;
        if matches!(balances, Err(Error::Offline(_) | Error::Practice(_))) {
            return balances;
        }
        let (_, history) = futures::join!(self.sync_details(), self.sync_history());
        balances.and(history)
    }

    /// Resumes the outbox, and reads the pool and the public balances. That takes a number of calls
    /// that no stranger can raise by sending tokens or dust.
    pub async fn sync_balances(&self) -> Result<()> {
        let synced = self.read_balances().await;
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

    /// Reads what is shown beside the balances: staked SOL, and tokens' names.
    pub async fn sync_details(&self) -> Result<()> {
        self.read_details(usize::MAX, true).await
    }

    /// Like [`Wallet::sync_details`], for a caller that shows its balances once. It reads only what
    /// takes a moment.
    pub async fn glance_at_details(&self) {
        let _ = timeout(GLANCE, self.read_details(FEW_NAMES, false)).await;
    }

    /// Reads the public history of the balances as last synced, with progress, to its end.
    pub async fn sync_history(&self) -> Result<()> {
        let status = self.state().sync.clone();
        let read = self.read_history(Retries::Now(Default::default())).await;
        self.report(status);
        read
    }

    /// How much of the public history is still to be read, and what could not be.
    pub fn backlog(&self) -> Result<Backlog> {
        let tally: Tally = self.store()?.one()?;
        Ok(tally.show(self.state().history_trouble.clone()))
    }

    /// Shows what a payment has done, if that is quick. Its outcome stands either way.
    pub(crate) async fn sync_after_payment(&self) {
        let _ = timeout(BALANCES_PATIENCE, self.sync_balances()).await;
        let _ = timeout(GLANCE, self.read_own_payments()).await;
    }

    pub(crate) async fn read_history(&self, mut retries: Retries) -> Result<()> {
        if self.is_watch_only() {
            return Ok(());
        }
        let read = self.read_rounds(&mut retries).await;
        let trouble = (read.as_ref().err())
            .map(|error| format!("The public history could not be read just now. {error}"));
        if std::mem::replace(&mut self.state().history_trouble, trouble.clone()) != trouble {
            (self.observer)(Event::Changed);
        }
        read
    }

    async fn read_rounds(&self, retries: &mut Retries) -> Result<()> {
        /// A long history meets an endpoint's limit again and again. Only these many in a row end it.
        const MAX_REFUSALS: u32 = 4;
        let mut refusals = 0;
        loop {
            let turn = self.turn(HISTORY_LOCK).await?;
            let link = self.link().await?;
            match Round::load(self, &link, retries)?.run().await {
                Ok(false) => return Ok(()),
                Ok(true) => refusals = 0,
                Err(Error::Offline(error)) if refusals < MAX_REFUSALS => {
                    drop(turn);
                    refusals += 1;
                    sleep(error.retry_after().ok_or(error)?).await;
                }
                Err(error) => return Err(error),
            }
        }
    }

    async fn read_own_payments(&self) -> Result<()> {
        let _turn = self.turn(HISTORY_LOCK).await?;
        let link = self.link().await?;
        let mut retries = Retries::WhenDue;
        Round::load(self, &link, &mut retries)?.own_payments().await
    }

    async fn read_balances(&self) -> Result<()> {
        let link = self.link().await?;
        let resumed = self.resume_outbox(&link).await?;
        let pool = async {
            let tip = self.sync_pool(&link).await;
            if matches!(tip, Ok(_) | Err(Error::PoolUnavailable(_))) {
                // If this fails, amounts are shown by the terms that were last read.
                let _ = self.refresh_shared_mints(&link).await;
            }
            tip
        };
        let public = async {
            if self.is_watch_only() {
                return Ok(());
            }
            self.sync_public(&link).await
        };
        let (pool, public) = futures::join!(pool, public);
        if let Some(resumed) = resumed {
            let tip = pool.as_ref().ok().copied();
            self.settle_outbox(&link, resumed, tip).await?;
        }
        match pool {
            Ok(_) | Err(Error::PoolUnavailable(_)) => public,
            Err(error) => Err(error),
        }
    }

    /// `has_asked` is whether the user has, so that nothing is passed over for having been read lately.
    pub(crate) async fn read_details(&self, most_names: usize, has_asked: bool) -> Result<()> {
        let link = self.link().await?;
        let stake = async {
            if self.is_watch_only() {
                return Ok(());
            }
            self.sync_stake(&link, has_asked).await
        };
        let (stake, names) = futures::join!(stake, self.read_names(&link, most_names));
        stake.and(names)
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

    /// One process reads the pool at a time.
    async fn sync_turn(&self) -> Result<Lock> {
        self.turn("sync.lock").await
    }

    /// Each part of a sync has a lock of its own, so that no process can save an older view of it
    /// over a newer one, and no part waits for another.
    async fn turn(&self, lock: &str) -> Result<Lock> {
        Ok(Lock::take(&self.unlocked.dir.join(lock), Access::Exclusive).await?)
    }
}
