//! One JSON-RPC endpoint. Its URL may hold an API key, so only its host is ever shown.

use std::time::Duration;

use gloam_net::{BodyError, Http};
use reqwest::{Response, StatusCode, header};
use serde::Deserialize;
use serde_json::Value;
use solana_client::rpc_request::RpcRequest;
use url::Url;

const TIMEOUT: Duration = Duration::from_secs(10);
const MAX_REPLY_BYTES: usize = 16 << 20;
const MAX_MESSAGE_CHARS: usize = 200;

/// Why one endpoint gave no answer.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Fault {
    #[error("cannot be reached")]
    Unreachable,
    #[error("did not answer in time")]
    Timeout,
    #[error("dropped the connection")]
    Dropped,
    #[error("is limiting our requests")]
    RateLimited { retry_after: Option<Duration> },
    #[error("answered with HTTP status {0}")]
    Http(u16),
    #[error("sent a reply that cannot be read")]
    Garbled,
    #[error("is behind the rest of the network")]
    Behind,
    #[error("is on another network")]
    WrongChain,
    #[error("does not have it")]
    Missing,
    #[error("answered with error {code}: {message}")]
    Refused { code: i64, message: String },
}

impl Fault {
    pub(crate) fn rate_limited(response: &Response) -> Self {
        let header = response.headers().get(header::RETRY_AFTER);
        let seconds = header.and_then(|value| value.to_str().ok()?.parse().ok());
        Self::RateLimited {
            retry_after: seconds.map(Duration::from_secs),
        }
    }

    /// How many times it is worth asking an endpoint that answers like this.
    pub(super) fn tries(&self) -> u32 {
        match self {
            Self::Timeout | Self::Dropped | Self::RateLimited { .. } | Self::Behind => u32::MAX,
            // The codes are an internal error, and long-term storage being out of reach.
            Self::Garbled
            | Self::Http(408 | 500..)
            | Self::Refused {
                code: -32603 | -32019,
                ..
            } => 6,
            Self::Unreachable => 3,
            _ => 1,
        }
    }
}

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
        match response.status() {
            StatusCode::TOO_MANY_REQUESTS => return Err(Fault::rate_limited(&response)),
            status if !status.is_success() => return Err(Fault::Http(status.as_u16())),
            _ => {}
        }
        let body = gloam_net::body(response, MAX_REPLY_BYTES).await?;
        let Ok(Value::Object(mut reply)) = serde_json::from_slice(&body) else {
            return Err(Fault::Garbled);
        };
        match reply.remove("error").filter(|error| !error.is_null()) {
            Some(error) => {
                Err(serde_json::from_value(error)
                    .map_or(Fault::Garbled, |refusal| self.fault(refusal)))
            }
            None => reply.remove("result").ok_or(Fault::Garbled),
        }
    }

    fn fault(&self, Refusal { code, message }: Refusal) -> Fault {
        match code {
            -32005 | -32016 => Fault::Behind,
            429 | -32429 => Fault::RateLimited { retry_after: None },
            _ => Fault::Refused {
                code,
                message: scrub(&message, &self.url, None),
            },
        }
    }
}

/// A server's words, fit to show. Servers quote the request in their errors, and so the key in it.
pub(crate) fn scrub(message: &str, url: &Url, key: Option<&str>) -> String {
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
    let message = secrets.fold(message.to_owned(), |message, secret| {
        message.replace(secret, "…")
    });
    message
        .chars()
        .filter(|c| !c.is_control())
        .take(MAX_MESSAGE_CHARS)
        .collect()
}

impl From<reqwest::Error> for Fault {
    fn from(error: reqwest::Error) -> Self {
        if error.is_timeout() {
            Self::Timeout
        } else if error.is_connect() {
            Self::Unreachable
        } else {
            Self::Dropped
        }
    }
}

impl From<BodyError> for Fault {
    fn from(error: BodyError) -> Self {
        match error {
            BodyError::TooLarge => Self::Garbled,
            BodyError::Broken(error) => error.into(),
        }
    }
}
