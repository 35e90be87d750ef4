//! One connection to an Electrum server: its calls, and what its subscriptions last said.
//!
//! Calls are pipelined and never batched, since servers limit a batch's size and fail it whole.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use bitcoin::Script;
use bitcoin::hashes::{Hash, sha256};
use bitcoin::hex::DisplayHex;
use gloam_net::{Http, TlsError};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, BufReader};
use tokio::sync::{mpsc, oneshot};
use tokio::task::JoinHandle;
use tokio::time::timeout;

use crate::fault::Fault;
use crate::mutex::held;
use crate::settings::ElectrumAddress;

const TIMEOUT: Duration = Duration::from_secs(20);
/// A connection that has been quiet for this long is pinged before it is believed.
const QUIET: Duration = Duration::from_secs(30);
/// Fulcrum's longest history, of 125,000 entries, fits.
const MAX_LINE_BYTES: u64 = 16 << 20;
/// The version that ElectrumX, Fulcrum and both electrs all speak.
const PROTOCOL: &str = "1.4";
const TIPS: &str = "blockchain.headers.subscribe";
const STATUSES: &str = "blockchain.scripthash.subscribe";

/// A hash of a script's history, or `None` if it has none.
pub type Status = Option<String>;

/// The tip as a server announces it. Nothing in it has been checked.
#[derive(Clone, PartialEq, Eq, Deserialize)]
pub struct Announced {
    pub height: u32,
    hex: String,
}

pub struct Connection {
    outgoing: mpsc::UnboundedSender<String>,
    inbox: Arc<Mutex<Inbox>>,
    task: JoinHandle<()>,
}

#[derive(Default)]
struct Inbox {
    next_id: u64,
    waiting: HashMap<u64, oneshot::Sender<Result<Value, Fault>>>,
    answered_at: Option<Instant>,
    is_closed: bool,
    tip: Option<Announced>,
    /// Each subscribed script's status, by its hash. The entry is `None` from the request until the first
    /// word about it.
    statuses: HashMap<String, Option<Status>>,
}

#[derive(Deserialize)]
struct Message {
    id: Option<u64>,
    #[serde(default)]
    result: Value,
    error: Option<Value>,
    method: Option<String>,
    #[serde(default)]
    params: Value,
}

impl Connection {
    pub async fn open(address: &ElectrumAddress, http: &Http) -> Result<Self, Fault> {
        let connection = timeout(TIMEOUT, Self::dial(address, http))
            .await
            .map_err(|_| Fault::Silent)??;
        // The client's name would tell the server which wallet this is.
        let version = json!(["", PROTOCOL]);
        connection.call::<Value>("server.version", version).await?;
        let tip = connection.call(TIPS, json!([])).await?;
        held(&connection.inbox).tip.get_or_insert(tip);
        Ok(connection)
    }

    async fn dial(address: &ElectrumAddress, http: &Http) -> Result<Self, Fault> {
        let url = &address.url;
        let stream = http.connect(url).await.map_err(|_| Fault::Unreachable)?;
        if !address.is_encrypted() {
            return Ok(Self::over(stream));
        }
        match gloam_net::secure(stream, url.host_str().unwrap_or_default(), address.pin).await {
            Ok(stream) => Ok(Self::over(stream)),
            Err(TlsError::Certificate) if address.pin.is_some() => Err(Fault::WrongPin),
            Err(TlsError::Certificate) => Err(Fault::Certificate),
            Err(TlsError::Handshake) => Err(Fault::NoTls),
        }
    }

    fn over(stream: impl AsyncRead + AsyncWrite + Send + 'static) -> Self {
        let (reader, writer) = tokio::io::split(stream);
        let (outgoing, lines) = mpsc::unbounded_channel();
        let inbox = Arc::<Mutex<Inbox>>::default();
        let shared = inbox.clone();
        let task = tokio::spawn(async move {
            tokio::select! {
                _ = write(writer, lines) => {}
                _ = read(reader, &shared) => {}
            }
            let mut inbox = held(&shared);
            inbox.is_closed = true;
            inbox.waiting.clear();
        });
        Self {
            outgoing,
            inbox,
            task,
        }
    }

    /// Whether the subscriptions are still current. The ping also keeps a server from hanging up.
    pub async fn is_alive(&self) -> bool {
        let (is_closed, answered_at) = {
            let inbox = held(&self.inbox);
            (inbox.is_closed, inbox.answered_at)
        };
        !is_closed
            && (answered_at.is_some_and(|at| at.elapsed() < QUIET)
                || self.call::<Value>("server.ping", json!([])).await.is_ok())
    }

    pub async fn call<T: DeserializeOwned>(&self, method: &str, params: Value) -> Result<T, Fault> {
        let (sender, reply) = oneshot::channel();
        let id = {
            let mut inbox = held(&self.inbox);
            if inbox.is_closed {
                return Err(Fault::Unreachable);
            }
            inbox.waiting.retain(|_, waiting| !waiting.is_closed());
            inbox.next_id += 1;
            let id = inbox.next_id;
            inbox.waiting.insert(id, sender);
            id
        };
        let request = json!({"jsonrpc": "2.0", "id": id, "method": method, "params": params});
        // If the connection has closed meanwhile, the reply's channel says so.
        let _ = self.outgoing.send(format!("{request}\n"));
        let reply = timeout(TIMEOUT, reply).await.map_err(|_| Fault::Silent)?;
        let result = reply.map_err(|_| Fault::Unreachable)??;
        serde_json::from_value(result).map_err(|_| Fault::Garbled)
    }

    pub fn tip(&self) -> Result<Announced, Fault> {
        held(&self.inbox).tip.clone().ok_or(Fault::Garbled)
    }

    /// Subscribes the first time. After that the server says when the status changes.
    pub async fn status(&self, script: &Script) -> Result<Status, Fault> {
        let hash = script_hash(script);
        let known = (held(&self.inbox).statuses.entry(hash.clone()))
            .or_default()
            .clone();
        if let Some(status) = known {
            return Ok(status);
        }
        let first = self.call(STATUSES, json!([hash])).await?;
        // A notification may have overtaken the reply, and is the newer of the two.
        let mut inbox = held(&self.inbox);
        let status = inbox.statuses.entry(hash).or_default();
        Ok(status.get_or_insert(first).clone())
    }

    pub fn subscriptions(&self) -> usize {
        held(&self.inbox).statuses.len()
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.task.abort();
    }
}

impl Inbox {
    /// `None` if the message is malformed.
    fn take(&mut self, message: Message) -> Option<()> {
        match message.method.as_deref() {
            Some(TIPS) => {
                let (tip,) = serde_json::from_value(message.params).ok()?;
                self.tip = Some(tip);
            }
            Some(STATUSES) => {
                let (hash, status): (String, Status) =
                    serde_json::from_value(message.params).ok()?;
                if let Some(known) = self.statuses.get_mut(&hash) {
                    *known = Some(status);
                }
            }
            Some(_) => {}
            None => {
                self.answered_at = Some(Instant::now());
                if let Some(waiting) = self.waiting.remove(&message.id?) {
                    let refused = message.error.as_ref().map(refusal);
                    let _ = waiting.send(refused.map_or(Ok(message.result), Err));
                }
            }
        }
        Some(())
    }
}

async fn read(reader: impl AsyncRead + Unpin, inbox: &Mutex<Inbox>) -> Option<()> {
    let mut reader = BufReader::new(reader);
    loop {
        let mut line = Vec::new();
        let mut limited = (&mut reader).take(MAX_LINE_BYTES);
        limited.read_until(b'\n', &mut line).await.ok()?;
        let message = serde_json::from_slice(&line).ok()?;
        held(inbox).take(message)?;
    }
}

async fn write(
    mut writer: impl AsyncWrite + Unpin,
    mut lines: mpsc::UnboundedReceiver<String>,
) -> std::io::Result<()> {
    while let Some(line) = lines.recv().await {
        writer.write_all(line.as_bytes()).await?;
        writer.flush().await?;
    }
    Ok(())
}

/// Blockstream's electrs gives a bare string. ElectrumX adds the whole transaction on a fourth line.
fn refusal(error: &Value) -> Fault {
    let message = error["message"].as_str().or(error.as_str());
    let lines = message.unwrap_or_default().lines().take(3);
    let lines: Vec<_> = lines.filter(|line| !line.is_empty()).collect();
    Fault::Refused {
        code: error["code"].as_i64().unwrap_or(0),
        message: lines.join(" "),
    }
}

/// The name that the protocol gives a script.
pub fn script_hash(script: &Script) -> String {
    let mut hash = sha256::Hash::hash(script.as_bytes()).to_byte_array();
    hash.reverse();
    hash.to_lower_hex_string()
}
