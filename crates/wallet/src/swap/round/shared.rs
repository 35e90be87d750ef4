//! What the rounds of all swaps share. Each part is fetched once, and only if a round needs it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use bitcoin::FeeRate;
use futures::future::join_all;
use gloam_bitcoin::Backend;
use gloam_solana::escrow::chain_time;
use gloam_solana::{Rpc, RpcError, rpc};
use tokio::sync::{OnceCell, SetOnce};
use tokio::time::timeout;

use crate::btc::{Stored, catching_up, target_blocks};
use crate::context::Connection;
use crate::error::{Error, Result};
use crate::swap::job::{Approval, Swaps};
use crate::view::{Problem, Speed};

/// How long a round waits for the wallet's own sync, where it has a use for it.
const SYNC_WAIT: Duration = Duration::from_secs(25);
/// How long one endpoint has for all its answers in a round.
const ENDPOINT_WAIT: Duration = Duration::from_secs(15);
/// How long the check of the connection may take, before the last one is used as it is.
const CONNECT_WAIT: Duration = Duration::from_secs(3);
const ESTIMATE_WAIT: Duration = Duration::from_secs(5);

/// The outcome of the sync that runs beside the rounds, once it has one.
pub type Synced = SetOnce<Result<Stored, Problem>>;

pub struct Shared<'a> {
    pub swaps: Swaps<'a>,
    /// Bitcoin as it was saved before the rounds began.
    pub stored: Stored,
    pub approves: Approval<'a>,
    synced: &'a Synced,
    has_missed_sync: AtomicBool,
    solana: OnceCell<Result<Arc<Connection>, Problem>>,
    clocks: OnceCell<Vec<Result<i64, RpcError>>>,
    estimate: OnceCell<Option<FeeRate>>,
}

impl<'a> Shared<'a> {
    pub fn new(swaps: Swaps<'a>, synced: &'a Synced, approves: Approval<'a>) -> Result<Self> {
        Ok(Self {
            swaps,
            stored: swaps.bitcoin.stored()?,
            approves,
            synced,
            has_missed_sync: AtomicBool::new(false),
            solana: OnceCell::new(),
            clocks: OnceCell::new(),
            estimate: OnceCell::new(),
        })
    }

    /// Bitcoin as the sync leaves it, unless that takes too long.
    pub async fn synced(&self) -> Result<&Stored, Problem> {
        let Ok(synced) = timeout(SYNC_WAIT, self.synced.wait()).await else {
            self.has_missed_sync.store(true, Ordering::Relaxed);
            return Err(catching_up().into());
        };
        synced.as_ref().map_err(Clone::clone)
    }

    /// Whether a round gave up waiting for the sync.
    pub fn has_missed_sync(&self) -> bool {
        self.has_missed_sync.load(Ordering::Relaxed)
    }

    pub async fn connect(&self) -> Result<Arc<Connection>, Problem> {
        let connect = || async {
            let solana = match self.swaps.context.last_connection() {
                Some(last) => timeout(CONNECT_WAIT, self.swaps.context.connect())
                    .await
                    .unwrap_or(Ok(last))?,
                None => self.swaps.context.connect().await?,
            };
            // A practice network that was reset knows nothing of the old one's swaps.
            if self.swaps.context.chain_store()?.scope != self.stored.store.scope {
                return Err(Error::from(failure(&solana.rpc, rpc::Fault::WrongChain)).into());
            }
            Ok(solana)
        };
        self.solana.get_or_init(connect).await.clone()
    }

    /// Each endpoint's time, for the swaps that need nothing else from Solana.
    pub async fn clocks(&self, solana: &Connection) -> &[Result<i64, RpcError>] {
        let read = || async {
            join_all(
                solana
                    .rpc
                    .witnesses()
                    .iter()
                    .map(|node| in_time(node, chain_time(node))),
            )
            .await
        };
        self.clocks.get_or_init(read).await
    }

    pub async fn earliest_clock(&self) -> Option<i64> {
        let solana = self.connect().await.ok()?;
        self.clocks(&solana).await.iter().flatten().min().copied()
    }

    /// The rate for a transaction in a hurry, if the back end gives one promptly.
    pub async fn estimate(&self, backend: &dyn Backend) -> Option<FeeRate> {
        let ask = || async {
            let rate = timeout(ESTIMATE_WAIT, backend.fee_rate(target_blocks(Speed::Fast))).await;
            rate.ok()?.ok()
        };
        *self.estimate.get_or_init(ask).await
    }
}

/// An endpoint that is slow counts as silent, so that it cannot use up the round.
pub async fn in_time<T>(
    node: &Rpc,
    answer: impl Future<Output = Result<T, RpcError>>,
) -> Result<T, RpcError> {
    let answer = timeout(ENDPOINT_WAIT, answer).await;
    answer.unwrap_or_else(|_| Err(failure(node, rpc::Fault::Timeout)))
}

fn failure(node: &Rpc, fault: rpc::Fault) -> RpcError {
    RpcError {
        faults: vec![(node.host(), fault)],
    }
}
