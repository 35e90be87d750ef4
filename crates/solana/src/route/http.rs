//! A relay that is reached over HTTP.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use gloam_net::Http;
use reqwest::header::CONTENT_TYPE;
use reqwest::{Method, RequestBuilder, StatusCode};
use serde_json::{Value, json};
use solana_sdk::signature::Signature;
use tokio::time::Instant;
use url::Url;

use super::config::RouteConfig;
use super::transport::{Parcel, Reached, RouteFault, in_time};
use super::vendors::{Auth, Body, Probe, Wire};
use crate::mutex::held;
use crate::rpc::{self, Fault};
use crate::shield::Policies;

const MAX_REPLY_BYTES: usize = 64 << 10;
/// A connection is kept open for this long after its last transaction, and not for ever: the vendor
/// has no need to know when the wallet is open.
const KEPT_OPEN: Duration = Duration::from_secs(300);

pub struct HttpRelay {
    config: RouteConfig,
    url: Url,
    path: &'static str,
    body: Body,
    http: Http,
    /// When it was last sent a transaction, while it is being kept open.
    last_used: Mutex<Option<Instant>>,
}

impl HttpRelay {
    pub fn new(
        config: &RouteConfig,
        url: Url,
        path: &'static str,
        body: Body,
        http: &Http,
    ) -> Self {
        Self {
            config: config.clone(),
            url,
            path,
            body,
            http: http.kept_open(),
            last_used: Mutex::default(),
        }
    }

    /// The signatures that it took, which are at least one.
    pub async fn send(
        self: &Arc<Self>,
        parcels: &[Parcel],
        policies: &Policies,
    ) -> Result<Vec<Signature>, RouteFault> {
        self.keep_open();
        let texts: Vec<_> = parcels
            .iter()
            .map(|parcel| BASE64_STANDARD.encode(&parcel.bytes))
            .collect();
        let text = &texts[0];
        let post = self.request(Method::POST, self.path);
        let raw =
            |post: RequestBuilder, kind, body: Vec<u8>| post.header(CONTENT_TYPE, kind).body(body);
        let request = match self.body {
            Body::Rpc => {
                let mut options =
                    json!({"encoding": "base64", "skipPreflight": true, "maxRetries": 0});
                if !policies.addresses.is_empty() {
                    options["forwardingPolicies"] = json!(rpc::strings(&policies.addresses));
                }
                post.json(&call("sendTransaction", json!([text, options])))
            }
            Body::Bundle {
                names_encoding: true,
            } => post.json(&call("sendBundle", json!([[text], {"encoding": "base64"}]))),
            Body::Bundle {
                names_encoding: false,
            } => post.json(&call("sendBundle", json!([[text]]))),
            Body::RpcBatch(_) => post.json(&call("sendTransactionBatch", json!(texts))),
            Body::Json => post.json(&json!({"transaction": text})),
            Body::JsonContent => post
                .json(&json!({"transaction": {"content": text}, "frontRunningProtection": false})),
            Body::Base64 => raw(post, "text/plain", text.clone().into()),
            Body::Bytes => raw(post, "application/octet-stream", parcels[0].bytes.clone()),
            Body::Frames(_) => raw(post, "application/octet-stream", frames(parcels)),
        };
        let reply = self.exchange(request).await?;
        let is_listed = |signature: &Signature| {
            reply["result"]
                .as_array()
                .is_some_and(|taken| taken.contains(&signature.to_string().into()))
        };
        let taken: Vec<_> = parcels
            .iter()
            .map(|parcel| parcel.signature)
            .filter(|signature| !matches!(self.body, Body::RpcBatch(_)) || is_listed(signature))
            .collect();
        if taken.is_empty() {
            return Err(RouteFault::Refused("it was left out of the batch".into()));
        }
        Ok(taken)
    }

    pub async fn probe(&self) -> Result<Reached, RouteFault> {
        let (request, key_checked) = match self.config.vendor.probe {
            Probe::Get { path, checks_key } => (self.request(Method::GET, path), checks_key),
            Probe::Call(method, path) => (
                self.request(Method::POST, path)
                    .json(&call(method, json!([]))),
                false,
            ),
            Probe::Knock => (self.request(Method::GET, self.path), false),
        };
        match self.exchange(request).await {
            Err(RouteFault::Refused(_) | RouteFault::Link(Fault::Http(..500)))
                if matches!(self.config.vendor.probe, Probe::Knock) => {}
            answer => drop(answer?),
        }
        Ok(Reached {
            key_checked,
            certificate: None,
        })
    }

    fn keep_open(self: &Arc<Self>) {
        let was_kept = held(&self.last_used).replace(Instant::now()).is_some();
        let (Some(interval), false) = (self.config.vendor.keep_alive, was_kept) else {
            return;
        };
        let relay = Arc::downgrade(self);
        tokio::spawn(async move {
            loop {
                tokio::time::sleep(interval).await;
                let Some(relay) = relay.upgrade() else { return };
                if held(&relay.last_used)
                    .take_if(|at| at.elapsed() > KEPT_OPEN)
                    .is_some()
                {
                    return;
                }
                let _ = in_time(relay.probe()).await;
            }
        });
    }

    fn request(&self, method: Method, path: &str) -> RequestBuilder {
        let request = self.http.client().request(method, self.url_of(path));
        match (self.config.vendor.auth, &self.config.key) {
            (Auth::Header(name), Some(key)) => request.header(name, key),
            _ => request,
        }
    }

    /// The user's URL may already end in one of the vendor's paths, and may hold the key.
    fn url_of(&self, path: &str) -> Url {
        let mut url = self.url.clone();
        if path.is_empty() {
            return url;
        }
        let given = self.url.path().trim_end_matches('/');
        let base = self
            .config
            .vendor
            .modes
            .iter()
            .find_map(|mode| match mode.wire {
                Wire::Http(known, _) => given.strip_suffix(known),
                _ => None,
            });
        let (path, query) = path.split_once('?').unwrap_or((path, ""));
        url.set_path(&format!("{}{path}", base.unwrap_or(given)));

        let key = match (self.config.vendor.auth, &self.config.key) {
            (Auth::Query(name), Some(key)) => Some((name, key.as_str())),
            _ => None,
        };
        let ours: Vec<_> = query.split_once('=').into_iter().chain(key).collect();
        if !ours.is_empty() {
            let theirs = self
                .url
                .query_pairs()
                .filter(|(name, _)| ours.iter().all(|(own, _)| own != name));
            url.query_pairs_mut()
                .clear()
                .extend_pairs(theirs)
                .extend_pairs(&ours);
        }
        url
    }

    /// The reply, which is null if it is not JSON.
    async fn exchange(&self, request: RequestBuilder) -> Result<Value, RouteFault> {
        let response = request.send().await.map_err(Fault::from)?;
        let status = response.status();
        match status {
            StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN => return Err(RouteFault::Key),
            StatusCode::TOO_MANY_REQUESTS => return Err(Fault::rate_limited(&response).into()),
            _ => {}
        }
        let body = gloam_net::body(response, MAX_REPLY_BYTES)
            .await
            .map_err(Fault::from)?;
        let reply: Value = serde_json::from_slice(&body).unwrap_or_default();
        let error = &reply["error"];
        if let Some(fault) = error["code"]
            .as_i64()
            .and_then(|code| self.config.vendor.fault(code))
        {
            return Err(fault);
        }
        let reason = match error["message"]
            .as_str()
            .or(error.as_str())
            .filter(|reason| !reason.is_empty())
        {
            Some(reason) => reason.into(),
            None if status.is_success() => return Ok(reply),
            // LightBridge's batch path has no status of its own for this.
            None if reply["parse_error"].to_string().contains("rate_limited") => {
                return Err(Fault::RateLimited { retry_after: None }.into());
            }
            None if status == StatusCode::BAD_REQUEST => String::from_utf8_lossy(&body),
            None => return Err(Fault::Http(status.as_u16()).into()),
        };
        Err(RouteFault::Refused(rpc::scrub(
            &reason,
            &self.url,
            self.config.key.as_deref(),
        )))
    }
}

fn call(method: &str, params: Value) -> Value {
    json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params})
}

fn frames(parcels: &[Parcel]) -> Vec<u8> {
    let frame = |parcel: &Parcel| {
        [
            &(parcel.bytes.len() as u16).to_be_bytes(),
            &parcel.bytes[..],
        ]
        .concat()
    };
    parcels.iter().flat_map(frame).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::route::RouteRequest;

    #[test]
    fn a_url_may_already_hold_the_path_and_the_key() {
        for (url, api_key) in [
            ("https://relay.test", Some("k")),
            ("https://relay.test/fast/", Some("k")),
            ("https://relay.test/fast?api-key=old", Some("k")),
            ("https://relay.test/fast?api-key=k", None),
        ] {
            let request = RouteRequest {
                kind: "helius",
                url,
                api_key,
                ..Default::default()
            };
            let config = RouteConfig::new(request).unwrap();
            let relay = HttpRelay::new(
                &config,
                url.parse().unwrap(),
                "/fast",
                Body::Rpc,
                &Http::direct(),
            );
            assert_eq!(
                relay.url_of("/fast?swqos_only=true").as_str(),
                "https://relay.test/fast?swqos_only=true&api-key=k"
            );
            assert_eq!(
                relay.url_of("/ping").as_str(),
                "https://relay.test/ping?api-key=k"
            );
        }
    }
}
