//! Choosing the endpoint that a call goes to, and trying again.

use std::collections::HashSet;
use std::fmt;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use futures::StreamExt;
use futures::stream::FuturesUnordered;
use gloam_net::{Http, Isolation};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use solana_client::rpc_request::RpcRequest;
use solana_commitment_config::CommitmentConfig;
use solana_sdk::hash::Hash;
use url::Url;

use super::fault::Fault;
use super::node::Node;
use crate::mutex::held;
use crate::slots::slots_in;

/// How long a call goes on trying while the faults look like passing ones.
const PATIENCE: Duration = Duration::from_secs(25);
const FIRST_PAUSE: Duration = Duration::from_millis(200);
const LONGEST_PAUSE: Duration = Duration::from_secs(3);
/// How long after the first endpoint answers the others get to show that they are further on.
const SURVEY_GRACE: Duration = Duration::from_millis(400);
/// Healthy nodes differ by a few seconds.
const TOLERATED_LAG_SLOTS: u64 = slots_in(Duration::from_secs(10));
/// A slot floor lapses, so that one node's false claim cannot shut the others out for long.
const FLOOR_LIFETIME: Duration = Duration::from_secs(60);

/// No endpoint answered.
#[derive(Clone, Debug, thiserror::Error)]
pub struct RpcError {
    /// Each endpoint's host, and its last fault.
    pub faults: Vec<(String, Fault)>,
}

impl fmt::Display for RpcError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let faults: Vec<_> = self
            .faults
            .iter()
            .map(|(host, fault)| format!("{host} {fault}"))
            .collect();
        f.write_str(&faults.join("; "))
    }
}

impl RpcError {
    /// How long to wait, if every endpoint named a time.
    pub fn retry_after(&self) -> Option<Duration> {
        let asked = self.faults.iter().map(|(_, fault)| match fault {
            Fault::RateLimited { retry_after } => *retry_after,
            _ => None,
        });
        Some(asked.min()??.clamp(FIRST_PAUSE, PATIENCE))
    }

    /// What the user can do: a sentence for each different cause.
    pub fn cures(&self) -> String {
        let mut seen = HashSet::new();
        let cures = self.faults.iter().map(|(_, fault)| fault.cure());
        let sentences: Vec<_> = cures
            .filter(|cure| seen.insert(*cure))
            .map(|cure| format!("{}{}.", cure[..1].to_uppercase(), &cure[1..]))
            .collect();
        sentences.join(" ")
    }

    pub fn all(&self, test: impl Fn(&Fault) -> bool) -> bool {
        self.faults.iter().all(|(_, fault)| test(fault))
    }
}

/// Which chain a connection is for, by its genesis hash.
#[derive(Clone, Copy)]
pub enum Chain {
    /// The chain with this hash, and no other.
    Exactly(Hash),
    /// The chain with this hash if any endpoint is on it, and otherwise the first endpoint's.
    Preferably(Option<Hash>),
}

#[derive(Clone)]
pub struct Rpc {
    nodes: Vec<Arc<Node>>,
    pub(super) http: Http,
    pub(super) genesis: Hash,
    /// A slot that the chain is known to have reached, and when that was learnt.
    floor: Arc<Mutex<(u64, Instant)>>,
    /// Whether each answer raises the floor to its own slot.
    is_ordered: bool,
    patience: Duration,
}

impl Rpc {
    /// Asks every endpoint which chain it is on and how far along it is.
    pub async fn connect(urls: &[Url], http: Http, chain: Chain) -> Result<Self, RpcError> {
        let nodes: Vec<_> = urls.iter().map(Node::new).map(Arc::new).collect();
        let (genesis, slot) = persist(PATIENCE, || survey(&nodes, &http, chain)).await?;
        let floor = (slot.saturating_sub(TOLERATED_LAG_SLOTS), Instant::now());
        Ok(Self {
            nodes,
            http,
            genesis,
            floor: Arc::new(Mutex::new(floor)),
            is_ordered: false,
            patience: PATIENCE,
        })
    }

    pub fn genesis(&self) -> Hash {
        self.genesis
    }

    pub fn http(&self) -> &Http {
        &self.http
    }

    /// The same endpoints, reached under another isolation, where their limits are learnt afresh.
    pub fn on(&self, isolation: Isolation) -> Self {
        let nodes = self.nodes.iter().map(|node| node.isolated());
        Self {
            nodes: nodes.map(Arc::new).collect(),
            http: self.http.on(isolation),
            ..self.clone()
        }
    }

    /// The same endpoints, each tried once per call: for callers with a loop of their own.
    pub fn hasty(&self) -> Self {
        Self {
            patience: Duration::ZERO,
            ..self.clone()
        }
    }

    /// The same endpoints, for reads that are compared with each other: none is answered from an
    /// earlier slot than the last, whichever node behind a URL takes it.
    pub fn in_order(&self) -> Self {
        Self {
            floor: Arc::new(Mutex::new((self.floor(), Instant::now()))),
            is_ordered: true,
            ..self.clone()
        }
    }

    /// Each endpoint alone, best first: for questions whose answers must come from one node.
    pub fn each(&self) -> Vec<Self> {
        self.queue()
            .into_iter()
            .map(|node| Self {
                nodes: vec![node],
                ..self.clone()
            })
            .collect()
    }

    /// Each endpoint alone, in the user's order, and tried once per call. None is held to a slot that
    /// another has named, so that one which lies cannot make the rest seem behind.
    pub fn witnesses(&self) -> Vec<Self> {
        let mut urls = HashSet::new();
        let distinct = self
            .nodes
            .iter()
            .filter(|node| urls.insert(&node.endpoint.url));
        let alone = |node: &Arc<Node>| Self {
            nodes: vec![node.clone()],
            floor: Arc::new(Mutex::new((0, Instant::now()))),
            ..self.hasty()
        };
        distinct.map(alone).collect()
    }

    /// The host of the endpoint that would be asked first.
    pub fn host(&self) -> String {
        self.queue()
            .first()
            .map(|node| node.endpoint.host())
            .unwrap_or_default()
    }

    /// The error for an answer that makes no sense.
    pub(crate) fn garbled(&self) -> RpcError {
        RpcError {
            faults: vec![(self.host(), Fault::Garbled)],
        }
    }

    /// Adds up amounts that an endpoint gave. Only false ones can overflow, so that is its fault.
    pub(crate) fn sum(&self, amounts: impl IntoIterator<Item = u64>) -> Result<u64, RpcError> {
        let sum = amounts.into_iter().try_fold(0, u64::checked_add);
        sum.ok_or_else(|| self.garbled())
    }

    /// The endpoints that have failed lately, if any have.
    pub fn troubles(&self) -> Option<RpcError> {
        let fault = |node: &Arc<Node>| Some((node.endpoint.host(), node.last_fault()?.1));
        let faults: Vec<_> = self.nodes.iter().filter_map(fault).collect();
        (!faults.is_empty()).then_some(RpcError { faults })
    }

    /// Refuses answers from before `slot`, so that what was just confirmed is seen from now on.
    pub fn expect_slot(&self, slot: u64) {
        let slot = slot.max(self.floor());
        *held(&self.floor) = (slot, Instant::now());
    }

    /// Faults an answer from `slot` if that is before the floor.
    pub(super) fn require_fresh(&self, slot: u64) -> Result<(), Fault> {
        if slot < self.floor() {
            return Err(Fault::Behind);
        }
        if self.is_ordered {
            self.expect_slot(slot);
        }
        Ok(())
    }

    pub(super) fn floor(&self) -> u64 {
        let (slot, learnt) = *held(&self.floor);
        if learnt.elapsed() < FLOOR_LIFETIME {
            slot
        } else {
            0
        }
    }

    /// The endpoints in the user's order, but with those that failed lately last, and the latest of them at
    /// the end.
    pub(super) fn queue(&self) -> Vec<Arc<Node>> {
        let mut queue = self.nodes.clone();
        queue.sort_by_cached_key(|node| node.failed_lately());
        queue
    }

    /// Puts a question to each endpoint in turn until one answers, for as long as that could help.
    pub(super) async fn ask<T, Answer: Future<Output = Result<T, Fault>>>(
        &self,
        question: impl Fn(Arc<Node>) -> Answer,
    ) -> Result<T, RpcError> {
        persist(self.patience, || async {
            let mut faults = Vec::new();
            for node in self.queue() {
                let answer = async {
                    if node.genesis(&self.http).await? != self.genesis {
                        return Err(Fault::WrongChain);
                    }
                    question(node.clone()).await
                };
                match answer.await {
                    Ok(value) => return Ok(value),
                    Err(fault) => faults.push(node.failed(fault)),
                }
            }
            Err(RpcError { faults })
        })
        .await
    }

    /// Calls `method`. If `read` faults an endpoint's answer, the next endpoint is asked.
    pub(super) async fn call_with<R: DeserializeOwned, T>(
        &self,
        method: RpcRequest,
        params: Value,
        read: impl Fn(R) -> Result<T, Fault>,
    ) -> Result<T, RpcError> {
        let params = &params;
        let read = &read;
        self.ask(|node| async move { read(node.call(&self.http, method, params).await?) })
            .await
    }

    pub(super) async fn call<R: DeserializeOwned>(
        &self,
        method: RpcRequest,
        params: Value,
    ) -> Result<R, RpcError> {
        self.call_with(method, params, Ok).await
    }
}

/// The chain to use, and the highest slot that an endpoint on it reports.
async fn survey(nodes: &[Arc<Node>], http: &Http, chain: Chain) -> Result<(Hash, u64), RpcError> {
    let wanted = match chain {
        Chain::Exactly(genesis) => Some(genesis),
        Chain::Preferably(genesis) => genesis,
    };
    let mut probes = FuturesUnordered::new();
    for (rank, node) in nodes.iter().enumerate() {
        probes.push(async move {
            let params = json!([CommitmentConfig::confirmed()]);
            (
                rank,
                futures::try_join!(
                    node.genesis(http),
                    node.call::<u64>(http, RpcRequest::GetSlot, &params)
                ),
            )
        });
    }
    let mut answers = vec![None; nodes.len()];
    let mut faults = Vec::new();
    let mut wait = PATIENCE;
    while let Ok(Some((rank, answer))) = tokio::time::timeout(wait, probes.next()).await {
        match answer {
            Ok((genesis, slot)) => {
                answers[rank] = Some((genesis, slot));
                if wanted.is_none_or(|wanted| wanted == genesis) {
                    wait = SURVEY_GRACE;
                } else {
                    faults.push(nodes[rank].failed(Fault::WrongChain));
                }
            }
            Err(fault) => faults.push(nodes[rank].failed(fault)),
        }
    }
    for (node, _) in nodes
        .iter()
        .zip(&answers)
        .filter(|(_, answer)| answer.is_none())
    {
        node.failed(Fault::Timeout);
    }

    let answers: Vec<(Hash, u64)> = answers.into_iter().flatten().collect();
    let highest = |wanted: Hash| {
        answers
            .iter()
            .copied()
            .filter(|answer| answer.0 == wanted)
            .max_by_key(|answer| answer.1)
    };
    let fallback = answers
        .first()
        .filter(|_| matches!(chain, Chain::Preferably(_)));
    wanted
        .and_then(highest)
        .or_else(|| highest(fallback?.0))
        .ok_or(RpcError { faults })
}

/// Repeats a round of attempts, with growing pauses, for as long as that could help.
async fn persist<T, Round: Future<Output = Result<T, RpcError>>>(
    patience: Duration,
    round: impl Fn() -> Round,
) -> Result<T, RpcError> {
    let started = Instant::now();
    let mut rounds = 0;
    let mut backoff = FIRST_PAUSE;
    loop {
        let error = match round().await {
            Ok(value) => return Ok(value),
            Err(error) => error,
        };
        rounds += 1;
        let pauses = error.faults.iter().filter_map(|(_, fault)| match fault {
            Fault::RateLimited {
                retry_after: Some(asked),
            } => Some(backoff.max(*asked)),
            fault => (rounds < fault.tries()).then_some(backoff),
        });
        match pauses
            .min()
            .filter(|&pause| started.elapsed().saturating_add(pause) < patience)
        {
            Some(pause) => tokio::time::sleep(pause).await,
            None => return Err(error),
        }
        backoff = LONGEST_PAUSE.min(backoff * 2);
    }
}
