//! A Solana endpoint with the habits of real ones: far away, limited, uneven and forgetful.

mod limits;
mod nodes;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use axum::body::Bytes;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::{Json, Router};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use self::limits::Meter;
pub use self::limits::Rates;
use self::nodes::Nodes;
use super::http::{apply, respond};
use super::{Fault, Proxy, Shared, refusal};

/// How an endpoint differs from the sandbox. The default is in no way, so each trait can be had alone.
#[derive(Clone, Default)]
pub struct Traits {
    /// The time that a call spends on its way there and back.
    pub round_trip: Duration,
    pub rates: Option<Rates>,
    /// The most accounts that one `getMultipleAccounts` may name.
    pub max_accounts: Option<usize>,
    /// For each node behind the URL, how many slots it is behind. Each call goes to one at random.
    pub lags: Vec<u64>,
    /// The share of reads of history that meet a storage error, which Agave mostly turns into null.
    pub nulls: f64,
    /// The share of calls that get a 503 or an internal error.
    pub errors: f64,
    /// How many slots of history the nodes keep.
    pub kept_slots: Option<u64>,
    /// Decides which calls meet the nulls, the errors and each node.
    pub seed: u64,
}

impl Traits {
    /// Solana's public endpoint on a good day: 150 ms away, with its limits on rate.
    pub fn public() -> Self {
        Self {
            round_trip: Duration::from_millis(150),
            rates: Some(Rates::PUBLIC),
            ..Self::default()
        }
    }

    /// Every trait at once.
    pub fn all() -> Self {
        Self {
            max_accounts: Some(5),
            lags: vec![0, 0, 2, 8],
            nulls: 0.05,
            errors: 0.02,
            kept_slots: Some(3_000),
            ..Self::public()
        }
    }
}

/// How many calls of each method an endpoint has had.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// Every call, whether it was served or not.
    pub calls: BTreeMap<String, usize>,
    /// The calls that were over a limit on rate or on accounts.
    pub refusals: BTreeMap<String, usize>,
}

impl Tally {
    pub fn total_calls(&self) -> usize {
        self.calls.values().sum()
    }

    pub fn total_refusals(&self) -> usize {
        self.refusals.values().sum()
    }
}

pub struct Lifelike {
    /// The proxy that has the URL. Its rules and its record of calls apply to whatever the limits let
    /// through.
    pub proxy: Proxy,
    endpoint: Arc<Endpoint>,
}

impl Lifelike {
    pub async fn start(upstream: &str, traits: Traits) -> Self {
        let endpoint = Arc::new(Endpoint {
            upstream: upstream.into(),
            shared: Arc::default(),
            tally: Mutex::default(),
            meter: Mutex::default(),
            rng: Mutex::new(ChaCha8Rng::seed_from_u64(traits.seed)),
            nodes: Nodes::new(upstream, traits.kept_slots),
            traits,
        });
        let router = Router::new().fallback({
            let endpoint = endpoint.clone();
            move |body: Bytes| async move { endpoint.handle(&body).await }
        });
        Self {
            proxy: Proxy::serve(router, endpoint.shared.clone()).await,
            endpoint,
        }
    }

    /// The calls since the start, or since this was last asked.
    pub fn take_tally(&self) -> Tally {
        std::mem::take(&mut self.endpoint.tally.lock().unwrap())
    }
}

struct Endpoint {
    upstream: String,
    traits: Traits,
    shared: Arc<Mutex<Shared>>,
    tally: Mutex<Tally>,
    meter: Mutex<Meter>,
    rng: Mutex<ChaCha8Rng>,
    nodes: Nodes,
}

impl Endpoint {
    async fn handle(&self, body: &[u8]) -> Response {
        let call: Value = serde_json::from_slice(body).unwrap_or_default();
        let Some(method) = call["method"].as_str() else {
            return StatusCode::BAD_REQUEST.into_response();
        };
        let count =
            |counts: &mut BTreeMap<_, _>| *counts.entry(method.to_owned()).or_default() += 1;
        count(&mut self.tally.lock().unwrap().calls);
        tokio::time::sleep(self.traits.round_trip / 2).await;
        let response = match self.over_a_limit(method, &call) {
            Some(refusal) => {
                count(&mut self.tally.lock().unwrap().refusals);
                refusal
            }
            None => self.serve(method, &call, body.len()).await,
        };
        tokio::time::sleep(self.traits.round_trip / 2).await;
        response
    }

    fn over_a_limit(&self, method: &str, call: &Value) -> Option<Response> {
        if let Some(rates) = &self.traits.rates
            && let Err(wait) = self.meter.lock().unwrap().admit(rates, method)
        {
            let retry_after = [(header::RETRY_AFTER, wait.as_secs_f64().ceil().to_string())];
            let body = Json(refusal(call, 429, "Too many requests"));
            return Some((StatusCode::TOO_MANY_REQUESTS, retry_after, body).into_response());
        }
        let max = self.traits.max_accounts?;
        if method != "getMultipleAccounts" || call["params"][0].as_array()?.len() <= max {
            return None;
        }
        let message = format!("getMultipleAccounts is limited to a {max} range");
        let body = Json(refusal(call, -32615, &message));
        Some((StatusCode::PAYLOAD_TOO_LARGE, body).into_response())
    }

    async fn serve(&self, method: &str, call: &Value, request_len: usize) -> Response {
        let ruled = self.shared.lock().unwrap().fault_for(call);
        let fault = match ruled {
            Fault::None => self.mishap(method),
            ruled => ruled,
        };
        let reply = match fault {
            Fault::None => Ok(self.nodes.answer(self.lag(), call).await),
            fault => apply(fault, &self.upstream, call).await,
        };
        respond(&self.shared, request_len, reply)
    }

    fn mishap(&self, method: &str) -> Fault {
        let mut rng = self.rng.lock().unwrap();
        if rng.gen_bool(self.traits.errors) {
            return if rng.gen_bool(0.5) {
                Fault::Http(503)
            } else {
                Fault::Refuse(-32603, "Internal error".into())
            };
        }
        if !rng.gen_bool(self.traits.nulls) {
            return Fault::None;
        }
        match method {
            "getTransaction" => Fault::Answer(Value::Null),
            "getSignatureStatuses" => Fault::edit(|result| {
                let asked = result["value"].as_array().map_or(0, Vec::len);
                result["value"] = json!(vec![Value::Null; asked]);
            }),
            "getSignaturesForAddress" => {
                Fault::Refuse(-32019, "Failed to query long-term storage".into())
            }
            _ => Fault::None,
        }
    }

    /// How far behind the node that takes the next call is.
    fn lag(&self) -> u64 {
        let mut rng = self.rng.lock().unwrap();
        self.traits.lags.choose(&mut *rng).copied().unwrap_or(0)
    }
}
