//! Calls to a `gloam-server`. Nothing that one says is trusted.

use std::time::Duration;

use gloam_net::{Http, host};
use gloam_solana::rpc::{Fault, without_secrets};
use serde::Serialize;
use serde::de::DeserializeOwned;
use url::Url;

use super::messages::Refusal;
use crate::export::printable;

const TIMEOUT: Duration = Duration::from_secs(30);
const MAX_REPLY_BYTES: usize = 64 << 10;

#[derive(Debug, thiserror::Error)]
pub enum ServiceError {
    #[error("{0} cannot be reached ({cure})", cure = Fault::Unreachable.cure())]
    Unreachable(String),
    #[error("{0} gave no reply that can be read ({cure})", cure = Fault::Garbled.cure())]
    Garbled(String),
    /// Any other fault of the connection, or of a proxy in front of the server.
    #[error("{host} {fault} ({cure})", cure = .fault.cure())]
    Failed { host: String, fault: Fault },
    #[error("{host} refused, saying “{message:.300}”")]
    Refused {
        host: String,
        code: String,
        message: String,
    },
}

impl ServiceError {
    /// Whether no connection was made, so that the server cannot have seen the request.
    pub fn is_unreachable(&self) -> bool {
        match self {
            Self::Failed { fault, .. } => fault.is_unreachable(),
            other => matches!(other, Self::Unreachable(_)),
        }
    }
}

pub(crate) struct Service {
    url: Url,
    http: Http,
}

impl Service {
    pub fn new(url: &Url, http: &Http) -> Self {
        Self {
            url: url.clone(),
            http: http.clone(),
        }
    }

    pub async fn get<T: DeserializeOwned>(&self, path: &str) -> Result<T, ServiceError> {
        self.json(&self.bytes(path, MAX_REPLY_BYTES).await?)
    }

    pub async fn post<T: DeserializeOwned>(
        &self,
        path: &str,
        body: &impl Serialize,
    ) -> Result<T, ServiceError> {
        self.json(
            &self
                .send(
                    self.http.client().post(self.at(path)).json(body),
                    MAX_REPLY_BYTES,
                )
                .await?,
        )
    }

    pub async fn bytes(&self, path: &str, limit: usize) -> Result<Vec<u8>, ServiceError> {
        self.send(self.http.client().get(self.at(path)), limit)
            .await
    }

    fn at(&self, path: &str) -> Url {
        let (path, query) = path.split_once('?').unwrap_or((path, ""));
        let mut url = self.url.clone();
        url.set_path(&format!("{}/{path}", self.url.path().trim_end_matches('/')));
        url.set_query(Some(query).filter(|query| !query.is_empty()));
        url
    }

    async fn send(
        &self,
        request: reqwest::RequestBuilder,
        limit: usize,
    ) -> Result<Vec<u8>, ServiceError> {
        let sent = request.timeout(TIMEOUT).send().await;
        let response = sent.map_err(|error| self.failed(error.into()))?;
        if response.status().is_success() {
            let body = gloam_net::body(response, limit).await;
            return body.map_err(|error| self.failed(error.into()));
        }
        // Only a proxy in front of the server refuses in another form, and its status says why.
        let by_status = Fault::of_status(&response);
        let body = gloam_net::body(response, MAX_REPLY_BYTES).await;
        let Ok(Refusal { error }) = self.json(&body.unwrap_or_default()) else {
            return Err(self.failed(by_status));
        };
        Err(ServiceError::Refused {
            host: host(&self.url),
            message: printable(&without_secrets(&error.message, &self.url, None)),
            code: error.code,
        })
    }

    fn json<T: DeserializeOwned>(&self, body: &[u8]) -> Result<T, ServiceError> {
        serde_json::from_slice(body).map_err(|_| self.failed(Fault::Garbled))
    }

    fn failed(&self, fault: Fault) -> ServiceError {
        let host = host(&self.url);
        match fault {
            Fault::Unreachable => ServiceError::Unreachable(host),
            Fault::Garbled => ServiceError::Garbled(host),
            fault => ServiceError::Failed { host, fault },
        }
    }
}
