//! A JSON-RPC proxy that injects faults between a wallet and a Solana endpoint, a Bitcoin node or an
//! Electrum server.

mod electrum;
mod http;
mod lifelike;
mod node;
mod solana;

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex};
use std::time::Duration;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::{Value, json};
use solana_sdk::transaction::VersionedTransaction;
use tokio::sync::watch;
use tokio::task::JoinHandle;

pub use self::electrum::script_hash;
pub use self::lifelike::{Lifelike, Rates, Tally, Traits};
pub use self::node::bitcoin_transaction;
pub use self::solana::{edit_escrow, secret_in};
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
    Edit(Edit),
}

type Edit = Box<dyn FnOnce(&mut Value) + Send>;

impl Fault {
    pub fn edit(edit: impl FnOnce(&mut Value) + Send + 'static) -> Self {
        Self::Edit(Box::new(edit))
    }

    /// An error that no client tries again after.
    pub fn refuse(message: &str) -> Self {
        Self::Refuse(1, message.into())
    }

    /// Takes a transaction and drops it, as a busy node does.
    pub fn swallow(params: &Value) -> Self {
        Self::Answer(json!(transaction(params).signatures[0].to_string()))
    }
}

/// Given a call's parameters and how many calls it has seen before.
type Rule = Box<dyn FnMut(&Value, usize) -> Fault + Send>;

/// What has passed through a proxy.
#[derive(Clone, Copy)]
pub struct Traffic {
    /// Each call in a batch counts as one.
    pub calls: usize,
    /// The JSON in both directions, without HTTP's headers.
    pub bytes: usize,
}

#[derive(Default)]
struct Shared {
    rules: HashMap<&'static str, (Rule, usize)>,
    calls: Vec<Value>,
    bytes: usize,
}

impl Shared {
    /// Records a call, and asks its rule what to do with it.
    fn fault_for(&mut self, call: &Value) -> Fault {
        self.calls.push(call.clone());
        let method = call["method"]
            .as_str()
            .filter(|method| self.rules.contains_key(method));
        let Some((rule, seen)) = self.rules.get_mut(method.unwrap_or(Proxy::ANY)) else {
            return Fault::None;
        };
        *seen += 1;
        rule(&call["params"], *seen - 1)
    }
}

pub struct Proxy {
    pub url: String,
    shared: Arc<Mutex<Shared>>,
    server: JoinHandle<()>,
}

impl Proxy {
    /// Stands for every method that has no rule of its own.
    pub const ANY: &str = "*";

    /// The host and port, as the wallet names them.
    pub fn host(&self) -> &str {
        self.url.split_once("://").unwrap().1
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

    pub fn traffic(&self) -> Traffic {
        let shared = self.shared.lock().unwrap();
        Traffic {
            calls: shared.calls.len(),
            bytes: shared.bytes,
        }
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

fn answer(call: &Value, result: Value) -> Value {
    json!({"jsonrpc": "2.0", "id": call["id"], "result": result})
}

fn refusal(call: &Value, code: i64, message: &str) -> Value {
    json!({"jsonrpc": "2.0", "id": call["id"], "error": {"code": code, "message": message}})
}
