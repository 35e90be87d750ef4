//! Electrum servers as a back end. Every server is asked, and each learns every script.

mod connection;
mod known;
mod proof;
mod reading;
mod server;
mod session;
mod witness;

use std::collections::HashSet;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use async_trait::async_trait;
use bitcoin::{FeeRate, Network, ScriptBuf, Transaction, Txid};
use futures::future::join_all;
use futures::stream::{FuturesUnordered, StreamExt};
use gloam_net::{Http, Isolation, Socks};
use tokio::time::{Instant, timeout, timeout_at};

use self::known::{Inclusion, Listed};
use self::reading::Reading;
use self::server::Server;
use self::session::Session;
use crate::backend::{Backend, FALLBACK_RATE, rate_from};
use crate::fault::{BackendError, Fault};
use crate::ledger::Ledger;
use crate::mutex::held;
use crate::settings::ElectrumAddress;
use crate::witness::Witness;

/// The longest that one sync reads from a server. What it has fetched is kept for the next.
const MAX_READ: Duration = Duration::from_secs(300);
/// A slow server must not hold up the higher fee that another's refusal calls for.
const MAX_BROADCAST: Duration = Duration::from_secs(10);
/// A server that stopped answering is left out of syncs for this long, so that it slows few of them.
const REST: Duration = Duration::from_secs(120);
/// How long after the first estimate the other servers have to give theirs.
const ESTIMATE_GRACE: Duration = Duration::from_secs(2);

pub struct Electrum {
    servers: Vec<Arc<Server>>,
    /// Until when each server is left out.
    resting: Mutex<Vec<Option<Instant>>>,
    troubles: Mutex<Vec<String>>,
}

impl Electrum {
    pub fn new(addresses: Vec<ElectrumAddress>, chain: Network, socks: Option<&Socks>) -> Self {
        let http = Http::new(socks, Isolation::Bitcoin);
        let server = |address| Arc::new(Server::new(address, chain, http.clone()));
        Self {
            resting: Mutex::new(vec![None; addresses.len()]),
            servers: addresses.into_iter().map(server).collect(),
            troubles: Mutex::default(),
        }
    }

    async fn read(
        &self,
        at: usize,
        scripts: &HashSet<ScriptBuf>,
        old: &Ledger,
    ) -> Result<Reading, Fault> {
        if held(&self.resting)[at].is_some_and(|until| Instant::now() < until) {
            return Err(Fault::Silent);
        }
        let read =
            async { Reading::take(&Session::open(&self.servers[at]).await?, scripts, old).await };
        let reading = timeout(MAX_READ, read).await.unwrap_or(Err(Fault::Silent));
        if matches!(reading, Err(Fault::Silent)) {
            held(&self.resting)[at] = Some(Instant::now() + REST);
        }
        reading
    }
}

#[async_trait]
impl Backend for Electrum {
    /// Twice what BIP-44 asks for.
    fn gap(&self) -> u32 {
        40
    }

    async fn sync(
        &self,
        ledger: &mut Ledger,
        scripts: &HashSet<ScriptBuf>,
    ) -> Result<bool, BackendError> {
        let answers =
            join_all((0..self.servers.len()).map(|at| self.read(at, scripts, ledger))).await;
        let best = reading::best_tip(answers.iter().flatten().map(|reading| &reading.tip));
        let mut errors = Vec::new();
        let mut counted = Vec::new();
        let mut readings = Vec::new();
        for (server, answer) in self.servers.iter().zip(answers) {
            match answer {
                Ok(reading) if best.as_ref().is_some_and(|best| reading.tip.leads_to(best)) => {
                    counted.push(server);
                    readings.push(reading);
                }
                Ok(_) => errors.push(server.error(Fault::Behind)),
                Err(fault) => errors.push(server.error(fault)),
            }
        }
        let Some(best) = best else {
            held(&self.resting).fill(None);
            held(&self.troubles).clear();
            return Err(most_telling(errors));
        };
        *ledger = reading::merge(ledger, &best, &readings, self.servers.len());
        for (server, reading) in counted.into_iter().zip(readings) {
            errors.extend(reading.shortfall(ledger).map(|fault| server.error(fault)));
        }
        *held(&self.troubles) = errors.iter().map(ToString::to_string).collect();
        Ok(true)
    }

    /// The lower median, so that one server cannot raise it. A fee that is too low can be bumped.
    async fn fee_rate(&self, blocks: u16) -> Result<FeeRate, BackendError> {
        let mut answers: FuturesUnordered<_> = (self.servers.iter())
            .map(|server| async move {
                server
                    .estimate(blocks)
                    .await
                    .map_err(|fault| server.error(fault))
            })
            .collect();
        let mut estimates = Vec::new();
        let mut errors = Vec::new();
        let mut deadline = Instant::now() + MAX_READ;
        while let Ok(Some(answer)) = timeout_at(deadline, answers.next()).await {
            match answer {
                Ok(estimate) => {
                    estimates.push(rate_from(estimate));
                    deadline = deadline.min(Instant::now() + ESTIMATE_GRACE);
                }
                Err(error) => errors.push(error),
            }
        }
        if estimates.is_empty() {
            return Err(most_telling(errors));
        }
        let mut rates: Vec<FeeRate> = estimates.into_iter().flatten().collect();
        rates.sort();
        let median = rates.get(rates.len().saturating_sub(1) / 2);
        Ok(median.copied().unwrap_or(FALLBACK_RATE))
    }

    async fn broadcast(&self, transaction: &Transaction) -> Result<(), BackendError> {
        let replies = self.broadcast_to_each(transaction).await;
        if replies.iter().any(Result::is_ok) {
            return Ok(());
        }
        Err(most_telling(
            replies.into_iter().filter_map(Result::err).collect(),
        ))
    }

    async fn broadcast_to_each(&self, transaction: &Transaction) -> Vec<Result<(), BackendError>> {
        let sent = self.servers.iter().map(|server| async move {
            let reply = timeout(MAX_BROADCAST, server.broadcast(transaction)).await;
            let reply = reply.unwrap_or(Err(Fault::Silent));
            reply.map_err(|fault| server.error(fault))
        });
        join_all(sent).await
    }

    async fn prove_depth(&self, txid: Txid, height: u32, depth: u32) -> Result<(), BackendError> {
        let mut errors = Vec::new();
        for server in &self.servers {
            match proves_depth(server, txid, height, depth).await {
                Ok(true) => return Ok(()),
                Ok(false) => errors.push(server.error(Fault::Unproved)),
                Err(fault) => errors.push(server.error(fault)),
            }
        }
        Err(most_telling(errors))
    }

    fn witnesses(&self) -> Vec<Arc<dyn Witness>> {
        let witness = |server: &Arc<Server>| server.clone() as Arc<dyn Witness>;
        self.servers.iter().map(witness).collect()
    }

    fn troubles(&self) -> Vec<String> {
        held(&self.troubles).clone()
    }
}

async fn proves_depth(server: &Server, txid: Txid, height: u32, depth: u32) -> Result<bool, Fault> {
    let session = Session::open(server).await?;
    let transaction = session.transaction(txid).await?;
    let inclusion = session
        .inclusion(&transaction, &Listed::at(txid, height))
        .await?;
    Ok(session.tip.is_proved
        && matches!(inclusion, Inclusion::Proved(_))
        && height.saturating_add(depth) <= session.tip.height.saturating_add(1))
}

/// The one error to show when no server succeeded. A server that fell silent may have passed a
/// transaction on, so it comes before one that refused. One that is not there says least.
fn most_telling(errors: Vec<BackendError>) -> BackendError {
    let rank = |error: &BackendError| match error.fault {
        Fault::Silent => 0,
        Fault::Unreachable => 2,
        _ => 1,
    };
    errors.into_iter().min_by_key(rank).unwrap_or(BackendError {
        backend: "Electrum".into(),
        fault: Fault::Unreachable,
    })
}
