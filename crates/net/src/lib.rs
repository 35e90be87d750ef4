//! How connections leave the machine: directly, or through SOCKS5.
//!
//! Every HTTP client and every stream is made here, so that none can forget the proxy.

mod tls;

use std::str::FromStr;
use std::sync::{Arc, LazyLock, OnceLock};
use std::time::Duration;
use std::{fmt, io};

use reqwest::{Client, Proxy, Response, redirect};
use tokio::net::TcpStream;
use tokio_socks::tcp::Socks5Stream;
use url::{Host, Url};

pub use self::tls::{Pin, TlsError, secure, tls};

/// A SOCKS5 proxy, such as Tor's. Names are resolved at its end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Socks {
    host: Host,
    port: u16,
}

#[derive(Debug, thiserror::Error)]
#[error("A SOCKS5 proxy is a host and a port, such as 127.0.0.1:9050.")]
pub struct SocksError;

impl FromStr for Socks {
    type Err = SocksError;

    fn from_str(text: &str) -> Result<Self, SocksError> {
        let text = text.trim().trim_end_matches('/');
        let text = ["socks5://", "socks5h://"]
            .iter()
            .find_map(|scheme| text.strip_prefix(scheme))
            .unwrap_or(text);
        let (host, port) = text.rsplit_once(':').ok_or(SocksError)?;
        Ok(Self {
            host: Host::parse(host).map_err(|_| SocksError)?,
            port: port
                .parse()
                .ok()
                .filter(|&port| port != 0)
                .ok_or(SocksError)?,
        })
    }
}

impl fmt::Display for Socks {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}", self.host, self.port)
    }
}

/// A group of connections that must not be seen to come from the same wallet as another group. Tor
/// keeps each SOCKS login apart, and with no proxy they are at least separate connections.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Isolation {
    /// Anything that names the public address.
    Public,
    /// Reading the pool, which every wallet does alike.
    Pool,
    Bitcoin,
    /// A new one each time: a relayed spend, or a maker.
    OneOff,
}

/// The former name of [`Isolation`].
pub use Isolation as Circuit;

impl Isolation {
    /// The SOCKS user name and password. They differ from run to run, and say nothing of their use.
    pub fn login(self) -> (String, String) {
        static RUN: LazyLock<[u64; 3]> = LazyLock::new(rand::random);
        let name = RUN.get(self as usize).copied().unwrap_or_else(rand::random);
        (format!("{name:016x}"), "gloam".into())
    }
}

/// An HTTP client under one isolation. It follows no redirect, and ignores proxy variables.
#[derive(Clone)]
pub struct Http {
    socks: Option<Socks>,
    isolation: Isolation,
    /// How long a connection is kept unused.
    idle: Duration,
    /// The client, made on first use.
    client: Arc<OnceLock<Client>>,
}

impl Http {
    pub fn new(socks: Option<&Socks>, isolation: Isolation) -> Self {
        Self {
            socks: socks.cloned(),
            isolation,
            // Servers close idle connections, and a request on one would fail for nothing.
            idle: Duration::from_secs(20),
            client: Arc::default(),
        }
    }

    pub fn direct() -> Self {
        Self::new(None, Isolation::Public)
    }

    /// A client with the same proxy, under another isolation.
    pub fn on(&self, isolation: Isolation) -> Self {
        Self::new(self.socks.as_ref(), isolation)
    }

    /// A client for a server whose connection is kept open by a request every minute or less.
    pub fn kept_open(&self) -> Self {
        Self {
            idle: Duration::from_secs(63),
            ..self.on(self.isolation)
        }
    }

    /// A bare stream to a URL's host, for a protocol that the client does not speak.
    pub async fn connect(&self, url: &Url) -> io::Result<TcpStream> {
        let (host, port) = url
            .host_str()
            .zip(url.port_or_known_default())
            .ok_or(io::ErrorKind::InvalidInput)?;
        let target = format!("{host}:{port}");
        let stream = match &self.socks {
            None => TcpStream::connect(target).await?,
            Some(socks) => {
                let (user, password) = self.isolation.login();
                Socks5Stream::connect_with_password(
                    socks.to_string().as_str(),
                    target,
                    &user,
                    &password,
                )
                .await
                .map_err(io::Error::other)?
                .into_inner()
            }
        };
        stream.set_nodelay(true)?;
        Ok(stream)
    }

    pub fn socks(&self) -> Option<&Socks> {
        self.socks.as_ref()
    }

    pub fn client(&self) -> &Client {
        self.client.get_or_init(|| {
            let mut builder = Client::builder()
                .no_proxy()
                .redirect(redirect::Policy::none())
                .pool_idle_timeout(self.idle);
            if let Some(socks) = &self.socks {
                let (user, password) = self.isolation.login();
                builder = builder.proxy(
                    Proxy::all(format!("socks5h://{user}:{password}@{socks}"))
                        .expect("the host and port were parsed"),
                );
            }
            builder.build().expect("the TLS roots are built in")
        })
    }
}

#[derive(Debug)]
pub enum BodyError {
    TooLarge,
    Broken(reqwest::Error),
}

/// A reply's body, given up on as soon as it passes `limit` bytes.
pub async fn body(mut response: Response, limit: usize) -> Result<Vec<u8>, BodyError> {
    let mut bytes = Vec::new();
    while let Some(chunk) = response.chunk().await.map_err(BodyError::Broken)? {
        if bytes.len() + chunk.len() > limit {
            return Err(BodyError::TooLarge);
        }
        bytes.extend_from_slice(&chunk);
    }
    Ok(bytes)
}

/// The part of a URL that may be shown. The rest may hold an API key.
pub fn host(url: &Url) -> String {
    let host = url.host_str().unwrap_or_default();
    url.port()
        .map_or_else(|| host.into(), |port| format!("{host}:{port}"))
}

pub fn is_loopback(url: &Url) -> bool {
    match url.host() {
        // A scheme that the parser does not know leaves an IPv4 address as a name.
        Some(Host::Domain(name)) => {
            name == "localhost"
                || name
                    .parse()
                    .is_ok_and(|address: std::net::Ipv4Addr| address.is_loopback())
        }
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        None => false,
    }
}
