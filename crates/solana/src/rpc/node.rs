//! An endpoint as it is known under one isolation: whether it works, and which limits it has shown.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use gloam_net::Http;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use solana_client::rpc_request::{MAX_MULTIPLE_ACCOUNTS, RpcRequest};
use solana_sdk::hash::Hash;
use url::Url;

use super::endpoint::Endpoint;
use super::fault::Fault;
use super::pace::Pace;
use crate::mutex::held;

/// How long an endpoint that failed stays at the back of the queue.
const REST: Duration = Duration::from_secs(30);
/// A limit on accounts is tried again after this, since plans change and a refusal can be misread.
const ACCOUNT_LIMIT_LIFETIME: Duration = Duration::from_secs(600);

pub struct Node {
    pub endpoint: Endpoint,
    health: Arc<Mutex<Health>>,
    limits: Mutex<Limits>,
}

#[derive(Default)]
struct Health {
    /// Forgotten on a fault, since what comes back on that address may be another chain.
    genesis: Option<Hash>,
    failed: Option<(Instant, Fault)>,
}

/// What an endpoint's refusals have taught. Isolations never share it: the endpoint could name an odd
/// limit or pause on one, and see which other one then keeps to it.
#[derive(Default)]
struct Limits {
    paces: HashMap<RpcRequest, Pace>,
    /// The most accounts in one call, and when that was learnt.
    accounts: Option<(usize, Instant)>,
}

impl Node {
    pub fn new(url: &Url) -> Self {
        Self {
            endpoint: Endpoint { url: url.clone() },
            health: Arc::default(),
            limits: Mutex::default(),
        }
    }

    pub fn isolated(&self) -> Self {
        Self {
            endpoint: self.endpoint.clone(),
            health: self.health.clone(),
            limits: Mutex::default(),
        }
    }

    /// When it last failed, if that still counts against it.
    pub fn failed_lately(&self) -> Option<Instant> {
        Some(self.last_fault()?.0)
    }

    /// When and how the endpoint last failed, if that still counts against it.
    pub fn last_fault(&self) -> Option<(Instant, Fault)> {
        let failed = held(&self.health).failed.clone();
        failed.filter(|(at, _)| at.elapsed() < REST)
    }

    /// Takes note of a fault, and returns it with the endpoint's host.
    pub fn failed(&self, fault: Fault) -> (String, Fault) {
        let mut health = held(&self.health);
        if !fault.is_about_the_request() {
            health.failed = Some((Instant::now(), fault.clone()));
        }
        if fault.is_unreachable() || matches!(fault, Fault::Dropped | Fault::WrongChain) {
            health.genesis = None;
        }
        (self.endpoint.host(), fault)
    }

    pub fn max_accounts(&self) -> usize {
        match held(&self.limits).accounts {
            Some((max, learnt)) if learnt.elapsed() < ACCOUNT_LIMIT_LIFETIME => max,
            _ => MAX_MULTIPLE_ACCOUNTS,
        }
    }

    pub fn limit_accounts(&self, max: usize) {
        held(&self.limits).accounts = Some((max, Instant::now()));
    }

    /// A call that the endpoint would refuse for its rate is not made. It fails at once, with the
    /// time to wait, so that the caller can turn to another endpoint meanwhile.
    pub async fn call<R: DeserializeOwned>(
        &self,
        http: &Http,
        method: RpcRequest,
        params: &Value,
    ) -> Result<R, Fault> {
        let sent = Instant::now();
        if let Err(wait) = self.pace(method, |pace| pace.admit(sent)) {
            return Err(Fault::RateLimited {
                retry_after: Some(wait),
            });
        }
        let answer = self.endpoint.call(http, method, params).await;
        self.pace(method, |pace| match answer {
            Err(Fault::RateLimited { retry_after }) => {
                pace.refused(sent, Instant::now(), retry_after)
            }
            _ => pace.served(),
        });
        serde_json::from_value(answer?).map_err(|_| Fault::Garbled)
    }

    fn pace<T>(&self, method: RpcRequest, with: impl FnOnce(&mut Pace) -> T) -> T {
        with(held(&self.limits).paces.entry(method).or_default())
    }

    pub async fn genesis(&self, http: &Http) -> Result<Hash, Fault> {
        let known = held(&self.health).genesis;
        if let Some(genesis) = known {
            return Ok(genesis);
        }
        let text: String = self
            .call(http, RpcRequest::GetGenesisHash, &json!([]))
            .await?;
        let genesis = text.parse().map_err(|_| Fault::Garbled)?;
        held(&self.health).genesis = Some(genesis);
        Ok(genesis)
    }
}
