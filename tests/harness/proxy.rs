//! A JSON-RPC proxy that injects faults between a wallet and the sandbox.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex};
use std::time::Duration;

use axum::body::Body;
use axum::extract::State;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::{Json, Router};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::{Value, json};
use solana_sdk::transaction::VersionedTransaction;
use tokio::sync::watch;
use tokio::task::JoinHandle;

use crate::eventually;

pub enum Fault {
    None,
    /// Never forwards, and never answers.
    Hang,
    /// Forwards once the gate holds `true`.
    Wait(watch::Receiver<bool>),
    /// Forwards, and then breaks the connection.
    LoseReply,
    /// Breaks the connection, without forwarding.
    LoseRequest,
    /// Forwards after this long.
    Stall(Duration),
    /// Answers with this status, without forwarding.
    Http(u16),
    /// Answers with this result, without forwarding.
    Answer(Value),
    /// Answers with this error, without forwarding.
    Refuse(i64, String),
    /// Forwards, and then answers with this error.
    RefuseAfter(i64, &'static str),
    /// Forwards, and edits the result.
    Edit(Box<dyn FnOnce(&mut Value) + Send>),
}

impl Fault {
    pub fn edit(edit: impl FnOnce(&mut Value) + Send + 'static) -> Self {
        Self::Edit(Box::new(edit))
    }

    /// Takes a transaction and drops it, as a busy node does.
    pub fn swallow(params: &Value) -> Self {
        Self::Answer(json!(transaction(params).signatures[0].to_string()))
    }
}

/// Given a call's parameters and how many calls it has seen before.
type Rule = Box<dyn FnMut(&Value, usize) -> Fault + Send>;

#[derive(Default)]
struct Shared {
    upstream: String,
    rules: HashMap<&'static str, (Rule, usize)>,
    calls: Vec<Value>,
}

pub struct Proxy {
    pub url: String,
    shared: Arc<Mutex<Shared>>,
    server: JoinHandle<()>,
}

impl Proxy {
    /// Stands for every method that has no rule of its own.
    pub const ANY: &str = "*";

    pub async fn start(upstream: &str) -> Self {
        let shared = Arc::new(Mutex::new(Shared {
            upstream: upstream.into(),
            ..Shared::default()
        }));
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let router = Router::new().fallback(handle).with_state(shared.clone());
        let server = tokio::spawn(async { axum::serve(listener, router).await.unwrap() });
        Self {
            url,
            shared,
            server,
        }
    }

    pub fn on(
        &self,
        method: &'static str,
        rule: impl FnMut(&Value, usize) -> Fault + Send + 'static,
    ) {
        self.shared
            .lock()
            .unwrap()
            .rules
            .insert(method, (Box::new(rule), 0));
    }

    /// Removes every rule.
    pub fn heal(&self) {
        self.shared.lock().unwrap().rules.clear();
    }

    /// The parameters of each call so far.
    pub fn calls(&self, method: &str) -> Vec<Value> {
        let shared = self.shared.lock().unwrap();
        let calls = shared
            .calls
            .iter()
            .filter(|call| method == Self::ANY || call["method"] == method);
        calls.map(|call| call["params"].clone()).collect()
    }

    pub async fn wait_for(&self, method: &str, count: usize) {
        eventually(method, async || self.calls(method).len() >= count).await;
    }

    /// The different transactions that were sent, in order.
    pub fn sent(&self) -> Vec<VersionedTransaction> {
        let mut sent: Vec<_> = self
            .calls("sendTransaction")
            .iter()
            .map(transaction)
            .collect();
        sent.dedup();
        sent
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        self.server.abort();
    }
}

/// The transaction in the parameters of a send or a simulation.
pub fn transaction(params: &Value) -> VersionedTransaction {
    bincode::deserialize(&BASE64_STANDARD.decode(params[0].as_str().unwrap()).unwrap()).unwrap()
}

pub async fn forward(url: &str, request: &Value) -> Value {
    // No pooled connections: they would belong to the runtime of whichever test made them.
    static CLIENT: LazyLock<reqwest::Client> = LazyLock::new(|| {
        reqwest::Client::builder()
            .no_proxy()
            .pool_max_idle_per_host(0)
            .build()
            .unwrap()
    });
    CLIENT
        .post(url)
        .json(request)
        .send()
        .await
        .unwrap()
        .json()
        .await
        .unwrap()
}

async fn handle(State(shared): State<Arc<Mutex<Shared>>>, Json(request): Json<Value>) -> Response {
    let (upstream, fault) = {
        let mut shared = shared.lock().unwrap();
        shared.calls.push(request.clone());
        let method = request["method"]
            .as_str()
            .filter(|method| shared.rules.contains_key(method));
        let fault = shared.rules.get_mut(method.unwrap_or(Proxy::ANY)).map_or(
            Fault::None,
            |(rule, seen)| {
                *seen += 1;
                rule(&request["params"], *seen - 1)
            },
        );
        (shared.upstream.clone(), fault)
    };
    let reply = |field: &str, value: Value| {
        Json(json!({"jsonrpc": "2.0", "id": request["id"], field: value})).into_response()
    };
    let broken =
        || Body::from_stream(futures::stream::iter([Err::<String, _>("lost")])).into_response();
    let forwarded = forward(&upstream, &request);
    match fault {
        Fault::None => Json(forwarded.await).into_response(),
        Fault::Hang => std::future::pending().await,
        Fault::Wait(mut gate) => {
            let _ = gate.wait_for(|&open| open).await;
            Json(forwarded.await).into_response()
        }
        Fault::LoseReply => {
            forwarded.await;
            broken()
        }
        Fault::LoseRequest => broken(),
        Fault::Stall(pause) => {
            tokio::time::sleep(pause).await;
            Json(forwarded.await).into_response()
        }
        Fault::Http(status) => StatusCode::from_u16(status).unwrap().into_response(),
        Fault::Answer(result) => reply("result", result),
        Fault::Refuse(code, message) => reply("error", json!({"code": code, "message": message})),
        Fault::RefuseAfter(code, message) => {
            forwarded.await;
            reply("error", json!({"code": code, "message": message}))
        }
        Fault::Edit(edit) => {
            let mut forwarded = forwarded.await;
            if let Some(result) = forwarded.get_mut("result") {
                edit(result);
            }
            Json(forwarded).into_response()
        }
    }
}
