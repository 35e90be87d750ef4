//! One JSON-RPC endpoint. Its URL may hold an API key, so only its host is ever shown.

use std::time::Duration;

use gloam_net::Http;
use reqwest::Response;
use serde::Deserialize;
use serde_json::Value;
use solana_client::rpc_request::RpcRequest;
use url::Url;

use super::fault::{Fault, Reason, says};

const TIMEOUT: Duration = Duration::from_secs(10);
/// Room for the largest account, which is 10 MiB, in base64.
const MAX_REPLY_BYTES: usize = 16 << 20;
const MAX_REFUSAL_BYTES: usize = 16 << 10;
const MAX_MESSAGE_CHARS: usize = 200;
/// Solana's public endpoints answer a method that they have turned off with a 429, and a 0 in this.
const METHOD_LIMIT: &str = "x-ratelimit-method-limit";

#[derive(Clone)]
pub struct Endpoint {
    pub url: Url,
}

#[derive(Deserialize)]
struct Refusal {
    code: i64,
    #[serde(default)]
    message: String,
}

impl Endpoint {
    pub fn host(&self) -> String {
        gloam_net::host(&self.url)
    }

    pub async fn call(
        &self,
        http: &Http,
        method: RpcRequest,
        params: &Value,
    ) -> Result<Value, Fault> {
        let request = http.client().post(self.url.clone()).timeout(TIMEOUT);
        let response = request
            .json(&method.build_request_json(1, params.clone()))
            .send()
            .await?;
        if !response.status().is_success() {
            return Err(self.fault_in(method, response).await);
        }
        if response.content_length() > Some(MAX_REPLY_BYTES as u64) {
            return Err(Fault::TooLarge);
        }
        let body = gloam_net::body(response, MAX_REPLY_BYTES).await?;
        let Ok(Value::Object(mut reply)) = serde_json::from_slice(&body) else {
            return Err(Fault::Garbled);
        };
        match reply.remove("error").filter(|error| !error.is_null()) {
            Some(error) => Err(self.fault(method, &error).unwrap_or(Fault::Garbled)),
            None => reply.remove("result").ok_or(Fault::Garbled),
        }
    }

    /// Providers put many kinds of refusal under one status, so an error in the body comes first.
    async fn fault_in(&self, method: RpcRequest, response: Response) -> Fault {
        let by_status = Fault::of_status(&response);
        let limit = response.headers().get(METHOD_LIMIT);
        if limit.is_some_and(|limit| limit == "0") {
            return Fault::Refused {
                code: response.status().as_u16().into(),
                message: format!("{method} is disabled"),
            };
        }
        if !matches!(by_status, Fault::Http(400..500)) {
            return by_status;
        }
        let body = gloam_net::body(response, MAX_REFUSAL_BYTES).await;
        let reply: Value = serde_json::from_slice(&body.unwrap_or_default()).unwrap_or_default();
        let is_telling = |fault: &Fault| fault.reason() != Some(Reason::Unknown);
        self.fault(method, &reply["error"])
            .filter(|by_body| is_telling(by_body) || !is_telling(&by_status))
            .unwrap_or(by_status)
    }

    /// The fault in a JSON-RPC error, if that is what `error` is.
    fn fault(&self, method: RpcRequest, error: &Value) -> Option<Fault> {
        let Refusal { code, message } = Refusal::deserialize(error).ok()?;
        let message = scrub(&message, &self.url, None);
        let is_rate = says(
            &message,
            &["rate limit", "rate limited", "too many requests"],
        );
        let is_size = says(&message, &["response"]) && says(&message, &["too large", "too big"]);
        Some(match code {
            _ if is_rate || matches!(code, 429 | -32429) => {
                Fault::RateLimited { retry_after: None }
            }
            _ if is_size => Fault::TooLarge,
            -32005 | -32016 => Fault::Behind,
            -32601 => Fault::Refused {
                code,
                message: format!("{message} ({method})"),
            },
            _ => Fault::Refused { code, message },
        })
    }
}

/// A server's words, fit to show.
pub(crate) fn scrub(message: &str, url: &Url, key: Option<&str>) -> String {
    without_secrets(message, url, key)
        .chars()
        .filter(|c| !c.is_control())
        .take(MAX_MESSAGE_CHARS)
        .collect()
}

/// `message` without `key`, or any part of `url` that could be one. Servers quote requests in their errors.
pub fn without_secrets(message: &str, url: &Url, key: Option<&str>) -> String {
    let decoded: Vec<_> = url.query_pairs().map(|(_, value)| value).collect();
    let parts = [
        url.path(),
        url.query().unwrap_or_default(),
        url.username(),
        url.password().unwrap_or_default(),
    ];
    let pieces = parts
        .into_iter()
        .flat_map(|part| part.split(['/', '&', '=']));
    let escaped =
        key.map(|key| url::form_urlencoded::byte_serialize(key.as_bytes()).collect::<String>());
    let secrets = (key.into_iter().chain(escaped.as_deref())).chain(
        pieces
            .chain(decoded.iter().map(AsRef::as_ref))
            .filter(|piece| piece.len() > 3),
    );
    secrets.fold(message.to_owned(), |message, secret| {
        message.replace(secret, "…")
    })
}
