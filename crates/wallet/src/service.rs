//! Calls to a `gloam-server`, and the messages that it speaks. Nothing that one says is trusted.

use std::time::Duration;

use reqwest::redirect;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use url::Url;

use crate::export::printable;

const TIMEOUT: Duration = Duration::from_secs(30);
const MAX_REPLY_BYTES: usize = 64 << 10;

#[derive(Debug, thiserror::Error)]
pub enum ServiceError {
    #[error("{0} cannot be reached")]
    Unreachable(String),
    #[error("{0} sent a reply that cannot be read")]
    Garbled(String),
    #[error("{host} refused, saying “{message:.300}”")]
    Refused { host: String, message: String },
}

/// The body of every refusal.
#[derive(Serialize, Deserialize)]
pub struct Refusal {
    pub error: RefusalReason,
}

#[derive(Serialize, Deserialize)]
pub struct RefusalReason {
    pub code: String,
    pub message: String,
}

/// `GET /v1/maker/quote`. The sides are the maker's.
#[derive(Serialize, Deserialize)]
pub struct MakerQuote {
    pub buys_btc: Option<MakerPrice>,
    pub sells_btc: Option<MakerPrice>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct MakerPrice {
    pub lamports_per_btc: u64,
    pub min_sats: u64,
    pub max_sats: u64,
}

/// `POST /v1/maker/swap` takes an offer and gives the reply.
#[derive(Serialize, Deserialize)]
pub struct SwapMessage {
    pub message: String,
}

pub(crate) struct Service {
    url: Url,
    client: reqwest::Client,
}

impl Service {
    pub fn new(url: &Url) -> Result<Self, ServiceError> {
        let mut builder = reqwest::Client::builder()
            .timeout(TIMEOUT)
            .redirect(redirect::Policy::none());
        if gloam_solana::rpc::is_loopback(url) {
            builder = builder.no_proxy();
        }
        Ok(Self {
            url: url.clone(),
            client: builder
                .build()
                .map_err(|_| ServiceError::Unreachable(host(url)))?,
        })
    }

    pub async fn get<T: DeserializeOwned>(&self, path: &str) -> Result<T, ServiceError> {
        self.json(self.client.get(self.at(path))).await
    }

    pub async fn post<T: DeserializeOwned>(
        &self,
        path: &str,
        body: &impl Serialize,
    ) -> Result<T, ServiceError> {
        self.json(self.client.post(self.at(path)).json(body)).await
    }

    fn at(&self, path: &str) -> Url {
        let mut url = self.url.clone();
        url.set_path(&format!("{}/{path}", self.url.path().trim_end_matches('/')));
        url
    }

    async fn json<T: DeserializeOwned>(
        &self,
        request: reqwest::RequestBuilder,
    ) -> Result<T, ServiceError> {
        let garbled = || ServiceError::Garbled(host(&self.url));
        let unreachable = |_| ServiceError::Unreachable(host(&self.url));
        let (mut response, mut body) = (request.send().await.map_err(unreachable)?, Vec::new());
        while let Some(chunk) = response.chunk().await.map_err(unreachable)? {
            body.extend_from_slice(&chunk);
            (body.len() <= MAX_REPLY_BYTES)
                .then_some(())
                .ok_or_else(garbled)?;
        }
        if response.status().is_success() {
            return serde_json::from_slice(&body).map_err(|_| garbled());
        }
        let Refusal { error } = serde_json::from_slice(&body).map_err(|_| garbled())?;
        Err(ServiceError::Refused {
            host: host(&self.url),
            message: printable(&error.message),
        })
    }
}

/// All of a URL that may be shown.
pub(crate) fn host(url: &Url) -> String {
    let host = url.host_str().unwrap_or_default();
    url.port()
        .map_or_else(|| host.into(), |port| format!("{host}:{port}"))
}
