//! JSON-RPC to Bitcoin Core, directly or through the tunnel.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

use bitcoin::Network;
use gloam_net::{BodyError, Http, Isolation, Socks, is_loopback};
use reqwest::StatusCode;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use url::Url;

use crate::fault::{BackendError, Fault};
use crate::mutex::held;
use crate::settings::{BitcoinSettings, SettingsError};
use crate::tunnel::Tunnel;

const TIMEOUT: Duration = Duration::from_secs(120);
/// Scanning the UTXO set reads gigabytes.
const SCAN_TIMEOUT: Duration = Duration::from_secs(3_600);
const MAX_REPLY_BYTES: usize = 256 << 20;

/// The reply to `getblockchaininfo`: only the fields that every release has in the same form.
#[derive(Deserialize)]
pub struct ChainInfo {
    pub chain: String,
    pub blocks: u32,
    pub headers: u32,
    pub(crate) bestblockhash: bitcoin::BlockHash,
    pub verificationprogress: f64,
    initialblockdownload: bool,
    /// The oldest block that a pruned node still has.
    #[serde(default)]
    pub(crate) pruneheight: u32,
}

impl ChainInfo {
    pub fn is_synced(&self) -> bool {
        // A regtest node calls itself behind whenever nobody has mined for a day.
        self.headers <= self.blocks.saturating_add(1)
            && (!self.initialblockdownload || self.chain == "regtest")
    }
}

pub struct Node {
    url: Url,
    http: Http,
    cookie_file: Option<PathBuf>,
    /// Where the chain's files are, within the node's data folder.
    chain_folder: &'static str,
    /// The user and password, from the settings or from the cookie as it was last read.
    login: Mutex<Option<(String, String)>>,
    wallet: Option<String>,
    tunnel: Option<Tunnel>,
}

#[derive(Deserialize)]
struct Reply {
    #[serde(default)]
    id: usize,
    #[serde(default)]
    result: Value,
    error: Option<Refusal>,
}

#[derive(Deserialize)]
struct Refusal {
    code: i64,
    message: String,
}

impl Node {
    /// A node on this machine is reached directly, since a proxy could not reach it.
    pub fn new(
        settings: &BitcoinSettings,
        socks: Option<&Socks>,
        dir: &Path,
    ) -> Result<Self, SettingsError> {
        settings.check()?;
        if socks.is_some() && settings.tunnel.is_some() {
            return Err(SettingsError::TunnelWithSocks);
        }
        let url = settings.node_url()?;
        let local_port = url.port_or_known_default().unwrap_or_default();
        Ok(Self {
            http: Http::new(socks.filter(|_| !is_loopback(&url)), Isolation::Bitcoin),
            cookie_file: settings.cookie_file.clone(),
            chain_folder: match settings.chain()? {
                Some(Network::Regtest) => "regtest",
                Some(Network::Signet) => "signet",
                Some(Network::Testnet) => "testnet3",
                Some(Network::Testnet4) => "testnet4",
                _ => "",
            },
            login: Mutex::new(settings.user.clone().zip(settings.password.clone())),
            wallet: settings.wallet.clone(),
            tunnel: settings
                .tunnel
                .clone()
                .map(|tunnel| Tunnel::new(tunnel, local_port, dir)),
            url,
        })
    }

    pub fn tunnel(&self) -> Option<&Tunnel> {
        self.tunnel.as_ref()
    }

    /// Brings the tunnel up if it has dropped. It comes before any call, so that the password is not
    /// handed to whatever else has taken the tunnel's port.
    pub async fn reach(&self) -> Result<(), BackendError> {
        match &self.tunnel {
            Some(tunnel) => tunnel
                .up()
                .await
                .map_err(|error| self.error(Fault::Tunnel(error))),
            None => Ok(()),
        }
    }

    pub async fn info(&self) -> Result<ChainInfo, BackendError> {
        self.call("getblockchaininfo", json!([])).await
    }

    pub async fn call<T: DeserializeOwned>(
        &self,
        method: &str,
        params: Value,
    ) -> Result<T, BackendError> {
        self.call_at(self.url.clone(), method, params).await
    }

    /// Calls the node's own wallet: the one named in the settings, or else its default one.
    pub async fn call_wallet(&self, method: &str, params: Value) -> Result<Value, BackendError> {
        let mut url = self.url.clone();
        if let (Some(name), Ok(mut path)) = (&self.wallet, url.path_segments_mut()) {
            path.pop_if_empty().extend(["wallet", name]);
        }
        self.call_at(url, method, params).await
    }

    /// Calls one method with each of these parameters, in one request. A call that is refused is `None`.
    pub(crate) async fn batch<T: DeserializeOwned>(
        &self,
        method: &str,
        params: impl Iterator<Item = Value>,
    ) -> Result<Vec<Option<T>>, BackendError> {
        let calls: Vec<_> = params
            .enumerate()
            .map(|(id, params)| json!({"id": id, "method": method, "params": params}))
            .collect();
        if calls.is_empty() {
            return Ok(Vec::new());
        }
        let mut replies: Vec<Reply> = self.post(self.url.clone(), &json!(calls), TIMEOUT).await?;
        replies.sort_by_key(|reply| reply.id);
        if !replies.iter().map(|reply| reply.id).eq(0..calls.len()) {
            return Err(self.error(Fault::Garbled));
        }
        let read = |reply: Reply| {
            reply
                .error
                .is_none()
                .then(|| serde_json::from_value(reply.result))
                .transpose()
        };
        replies
            .into_iter()
            .map(read)
            .collect::<Result<_, _>>()
            .map_err(|_| self.error(Fault::Garbled))
    }

    pub(crate) fn error(&self, fault: Fault) -> BackendError {
        let host = self.url.host_str().unwrap_or_default();
        let port = self.url.port_or_known_default().unwrap_or_default();
        BackendError {
            backend: format!("the node at {host}:{port}"),
            fault,
        }
    }

    async fn call_at<T: DeserializeOwned>(
        &self,
        url: Url,
        method: &str,
        params: Value,
    ) -> Result<T, BackendError> {
        let timeout = if method == "scantxoutset" {
            SCAN_TIMEOUT
        } else {
            TIMEOUT
        };
        let reply: Reply = self
            .post(
                url,
                &json!({"id": 0, "method": method, "params": params}),
                timeout,
            )
            .await?;
        let read = match reply.error {
            // It is starting up.
            Some(Refusal { code: -28, .. }) => Err(Fault::Behind),
            Some(Refusal { code, message }) => Err(Fault::Refused { code, message }),
            None => serde_json::from_value(reply.result).map_err(|_| Fault::Garbled),
        };
        read.map_err(|fault| self.error(fault))
    }

    /// A node writes a new cookie each time it starts, so a refusal is a reason to read it again.
    async fn post<T: DeserializeOwned>(
        &self,
        url: Url,
        body: &Value,
        timeout: Duration,
    ) -> Result<T, BackendError> {
        let attempt = async |is_retry: bool| {
            let (user, password) = self.login(is_retry)?;
            let request = self
                .http
                .client()
                .post(url.clone())
                .basic_auth(user, Some(password))
                .timeout(timeout)
                .json(body);
            let response = request.send().await.map_err(|error| {
                if error.is_timeout() {
                    Fault::Silent
                } else {
                    Fault::Unreachable
                }
            })?;
            match response.status() {
                StatusCode::UNAUTHORIZED => return Err(Fault::Unauthorized),
                StatusCode::FORBIDDEN => {
                    let method = &body.get(0).unwrap_or(body)["method"];
                    return Err(Fault::Forbidden(method.as_str().unwrap_or_default().into()));
                }
                StatusCode::SERVICE_UNAVAILABLE => return Err(Fault::Busy),
                _ => {}
            }
            // An error comes with status 500 or 404, and a body that says more.
            let bytes = gloam_net::body(response, MAX_REPLY_BYTES)
                .await
                .map_err(|error| match error {
                    BodyError::TooLarge => Fault::Garbled,
                    BodyError::Broken(_) => Fault::Unreachable,
                })?;
            serde_json::from_slice(&bytes).map_err(|_| Fault::Garbled)
        };
        match attempt(false).await {
            Err(Fault::Unauthorized) if self.cookie_file.is_some() => attempt(true).await,
            first => first,
        }
        .map_err(|fault| self.error(fault))
    }

    fn login(&self, read_again: bool) -> Result<(String, String), Fault> {
        let mut login = held(&self.login);
        if let Some(file) = self
            .cookie_file
            .as_ref()
            .filter(|_| read_again || login.is_none())
        {
            let cookie = self.read_cookie(file)?;
            *login = cookie
                .trim()
                .split_once(':')
                .map(|(user, password)| (user.into(), password.into()));
        }
        login.clone().ok_or(Fault::NoCookie)
    }

    /// People name the cookie, the folder that it is in, or the node's data folder above that.
    fn read_cookie(&self, named: &Path) -> Result<String, Fault> {
        let mut path = named.to_owned();
        if named.is_dir() {
            let below = named.join(self.chain_folder).join(".cookie");
            path = if below.exists() {
                below
            } else {
                named.join(".cookie")
            };
        }
        std::fs::read_to_string(&path).map_err(|error| Fault::CookieFile {
            path,
            cause: error.kind(),
        })
    }
}
