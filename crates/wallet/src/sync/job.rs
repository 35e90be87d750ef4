//! The parts of a sync, and the order in which they run.

use std::time::Duration;

use tokio::time::{sleep, timeout};

use super::backlog::Tally;
use super::history::{HistoryRound, Retries};
use super::public::PublicSync;
use crate::context::{Context, Turn};
use crate::error::{Error, Result};
use crate::outbox::Outbox;
use crate::pool::PoolSync;
use crate::token::Mints;
use crate::view::{Backlog, SyncStatus};

/// How long a payment's outcome waits for the balances that it has changed.
const BALANCES_PATIENCE: Duration = Duration::from_secs(10);
/// How long anything waits for what is only shown beside it.
const GLANCE: Duration = Duration::from_secs(2);
/// How many tokens' names are worth that wait.
const FEW_NAMES: usize = 10;

/// Brings the store up to date with Solana.
#[derive(Clone, Copy)]
pub struct Syncer<'a> {
    pub context: &'a Context,
    pub mints: Mints<'a>,
    pub pool: PoolSync<'a>,
    pub outbox: Outbox<'a>,
}

impl Syncer<'_> {
    pub async fn all(&self) -> Result<()> {
        let balances = self.balances().await;
        if matches!(balances, Err(Error::Offline(_) | Error::Practice(_))) {
            return balances;
        }
        let (_, history) = futures::join!(self.details(), self.history());
        balances.and(history)
    }

    pub async fn balances(&self) -> Result<()> {
        let synced = self.read_balances().await;
        self.context.report(match &synced {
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

    pub async fn details(&self) -> Result<()> {
        self.read_details(usize::MAX, true).await
    }

    pub async fn glance_at_details(&self) {
        let _ = timeout(GLANCE, self.read_details(FEW_NAMES, false)).await;
    }

    pub async fn history(&self) -> Result<()> {
        let status = self.context.state().sync.clone();
        let read = self.read_history(Retries::Now(Default::default())).await;
        self.context.report(status);
        read
    }

    pub fn backlog(&self) -> Result<Backlog> {
        let tally: Tally = self.context.store()?.one()?;
        Ok(tally.show(self.context.state().history_trouble.clone()))
    }

    /// Shows what a payment has done, if that is quick. Its outcome stands either way.
    pub async fn after_payment(&self) {
        let _ = timeout(BALANCES_PATIENCE, self.balances()).await;
        let _ = timeout(GLANCE, self.read_own_payments()).await;
    }

    pub async fn public_balances(&self) -> Result<()> {
        let solana = self.context.connect().await?;
        self.public().sync_public(&solana).await
    }

    fn public(&self) -> PublicSync<'_> {
        PublicSync {
            context: self.context,
            mints: self.mints,
        }
    }

    pub async fn read_history(&self, mut retries: Retries) -> Result<()> {
        if self.context.is_watch_only() {
            return Ok(());
        }
        let read = self.read_rounds(&mut retries).await;
        let trouble = (read.as_ref().err())
            .map(|error| format!("The public history could not be read just now. {error}"));
        if std::mem::replace(&mut self.context.state().history_trouble, trouble.clone()) != trouble
        {
            self.context.changed();
        }
        read
    }

    async fn read_rounds(&self, retries: &mut Retries) -> Result<()> {
        /// A long history meets an endpoint's limit again and again. Only these many in a row end it.
        const MAX_REFUSALS: u32 = 4;
        let mut refusals = 0;
        loop {
            let turn = self.context.turn(Turn::History).await?;
            let solana = self.context.connect().await?;
            match HistoryRound::load(self.mints, &solana, retries)?
                .run()
                .await
            {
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
        let _turn = self.context.turn(Turn::History).await?;
        let solana = self.context.connect().await?;
        let mut retries = Retries::WhenDue;
        HistoryRound::load(self.mints, &solana, &mut retries)?
            .own_payments()
            .await
    }

    async fn read_balances(&self) -> Result<()> {
        let solana = self.context.connect().await?;
        let resumed = self.outbox.resume(&solana).await?;
        let pool = async {
            let tip = self.pool.sync(&solana).await;
            if matches!(tip, Ok(_) | Err(Error::PoolUnavailable(_))) {
                // If this fails, amounts are shown by the terms that were last read.
                let _ = self.mints.refresh_shared(&solana).await;
            }
            tip
        };
        let public = async {
            if self.context.is_watch_only() {
                return Ok(());
            }
            self.public().sync_public(&solana).await
        };
        let (pool, public) = futures::join!(pool, public);
        if let Some(resumed) = resumed {
            let tip = pool.as_ref().ok().copied();
            self.outbox.settle(&solana, resumed, tip).await?;
        }
        match pool {
            Ok(_) | Err(Error::PoolUnavailable(_)) => public,
            Err(error) => Err(error),
        }
    }

    /// Reads staked SOL and names. If the user `has_asked`, nothing is passed over for having been
    /// read lately.
    pub async fn read_details(&self, most_names: usize, has_asked: bool) -> Result<()> {
        let solana = self.context.connect().await?;
        let stake = async {
            if self.context.is_watch_only() {
                return Ok(());
            }
            self.public().sync_stake(&solana, has_asked).await
        };
        let (stake, names) = futures::join!(stake, self.mints.read_names(&solana, most_names));
        stake.and(names)
    }
}
