//! Solana's JSON-RPC subscriptions. Its own client cannot go through a proxy.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use futures::{SinkExt, StreamExt};
use gloam_net::Http;
use serde_json::{Value, json};
use tokio::time::{Instant, interval_at, timeout};
use tokio_tungstenite::tungstenite::protocol::WebSocketConfig;
use tokio_tungstenite::tungstenite::{Error, Message};
use tokio_tungstenite::{Connector, client_async_tls_with_config};
use url::Url;

use super::session::{
    CONNECT_TIMEOUT, End, MAX_MESSAGE_BYTES, PING, SILENCE, Session, TOKEN_OWNER_OFFSET,
};
use super::topic::Topic;

pub(super) async fn listen(url: &Url, http: &Http, mut session: Session<'_>) -> End {
    let connect = async {
        let config = WebSocketConfig::default().max_message_size(Some(MAX_MESSAGE_BYTES));
        let tls = Connector::Rustls(Arc::new(gloam_net::tls()));
        let stream = http.connect(url).await.ok()?;
        Some(client_async_tls_with_config(url.as_str(), stream, Some(config), Some(tls)).await)
    };
    let mut socket = match timeout(CONNECT_TIMEOUT, connect).await {
        Ok(Some(Ok((socket, _)))) => socket,
        Ok(Some(Err(Error::Http(reply)))) if reply.status().is_client_error() => {
            session.refused(url, None, &reply.status().to_string());
            return End::Broken;
        }
        _ => return End::Broken,
    };
    session.accepted();
    let mut book = Book::default();
    let mut heard = Instant::now();
    let mut pings = interval_at(heard + PING, PING);
    loop {
        let outgoing = tokio::select! {
            wanted = session.next_wanted() => {
                if wanted.is_empty() {
                    return End::Unwanted;
                }
                book.want(wanted)
            }
            message = socket.next() => {
                let Some(Ok(message)) = message else { return End::Broken };
                heard = Instant::now();
                book.hear(&serde_json::from_slice(&message.into_data()).unwrap_or_default(), url, &session)
            }
            _ = pings.tick() => {
                if heard.elapsed() >= SILENCE {
                    return End::Broken;
                }
                vec![Message::Ping(Default::default())]
            }
        };
        for message in outgoing {
            if !matches!(timeout(SILENCE, socket.send(message)).await, Ok(Ok(()))) {
                return End::Broken;
            }
        }
    }
}

/// What has been asked for, and under which ids.
#[derive(Default)]
struct Book {
    wanted: BTreeSet<Topic>,
    /// The subscriptions that wait for an answer, by request id.
    asked: BTreeMap<u64, Topic>,
    /// The subscriptions that the server has granted, and its id for each. It may number each kind by itself.
    granted: BTreeMap<Topic, u64>,
    last_id: u64,
}

impl Book {
    fn want(&mut self, wanted: BTreeSet<Topic>) -> Vec<Message> {
        let mut requests = Vec::new();
        for &topic in wanted.difference(&std::mem::take(&mut self.wanted)) {
            requests.push(self.request(topic, "Subscribe", params(topic)));
            self.asked.insert(self.last_id, topic);
        }
        self.wanted = wanted;
        requests.extend(self.unsubscribe_unwanted());
        requests
    }

    fn hear(&mut self, message: &Value, url: &Url, session: &Session) -> Vec<Message> {
        if let (Some(method), Some(id)) = (
            message["method"].as_str(),
            message["params"]["subscription"].as_u64(),
        ) {
            let named = self
                .granted
                .iter()
                .find(|(topic, granted)| **granted == id && method.starts_with(kind(**topic)));
            named.inspect(|(topic, _)| session.saw(**topic));
        }
        // A topic that is refused is never counted as subscribed, so it goes on being polled.
        let asked = message["id"].as_u64().and_then(|id| self.asked.remove(&id));
        if let (Some(_), Some(words)) = (asked, message["error"]["message"].as_str()) {
            session.refused(url, None, words);
        }
        if let Some((topic, id)) = asked.zip(message["result"].as_u64()) {
            self.granted.insert(topic, id);
            if self.wanted.contains(&topic) {
                session.subscribed(topic);
            }
        }
        self.unsubscribe_unwanted()
    }

    fn unsubscribe_unwanted(&mut self) -> Vec<Message> {
        let unwanted: Vec<_> = self
            .granted
            .extract_if(.., |topic, _| !self.wanted.contains(topic))
            .collect();
        unwanted
            .into_iter()
            .map(|(topic, id)| self.request(topic, "Unsubscribe", json!([id])))
            .collect()
    }

    fn request(&mut self, topic: Topic, verb: &str, params: Value) -> Message {
        self.last_id += 1;
        let method = format!("{}{verb}", kind(topic));
        Message::text(
            json!({"jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params})
                .to_string(),
        )
    }
}

fn kind(topic: Topic) -> &'static str {
    match topic {
        Topic::Account(_) => "account",
        Topic::Tokens { .. } => "program",
        Topic::Signature(_) => "signature",
    }
}

fn params(topic: Topic) -> Value {
    match topic {
        Topic::Account(address) => {
            json!([address.to_string(), {"commitment": "confirmed", "encoding": "base64"}])
        }
        Topic::Tokens { program, owner } => json!([program.to_string(), {
            "commitment": "confirmed", "encoding": "base64",
            "filters": [{"memcmp": {"offset": TOKEN_OWNER_OFFSET, "bytes": owner.to_string()}}],
        }]),
        Topic::Signature(signature) => json!([signature.to_string(), {"commitment": "confirmed"}]),
    }
}
