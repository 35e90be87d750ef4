//! A relay that is reached over QUIC: one connection, the key once, and a stream per transaction.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use gloam_net::Http;
use quinn::crypto::rustls::QuicClientConfig;
use quinn::{ClientConfig, Connection, ConnectionError, Endpoint, TransportConfig};
use rustls::pki_types::CertificateDer;
use sha2::{Digest, Sha256};
use tokio::sync::Mutex;
use url::Url;

use super::config::RouteConfig;
use super::transport::{Reached, RouteFault};
use super::vendors::{Handshake, Quic};
use crate::rpc::{self, Fault};

const MAX_ANSWER_BYTES: usize = 256;
/// How long a server that answers only a wrong key gets to do so, in a test.
const TIME_TO_OBJECT: Duration = Duration::from_secs(1);
/// TLS alerts about a certificate, as QUIC error codes: bad, unsupported, revoked, expired, unknown, unknown issuer.
const CERTIFICATE_ALERTS: [u64; 6] = [0x12a, 0x12b, 0x12c, 0x12d, 0x12e, 0x130];

pub struct QuicRelay {
    config: RouteConfig,
    url: Url,
    quic: &'static Quic,
    is_proxied: bool,
    connection: Mutex<Option<Connection>>,
}

impl QuicRelay {
    pub fn new(config: &RouteConfig, url: Url, quic: &'static Quic, http: &Http) -> Self {
        Self {
            config: config.clone(),
            url,
            quic,
            is_proxied: http.socks().is_some(),
            connection: Mutex::default(),
        }
    }

    pub async fn send(&self, transaction: &[u8]) -> Result<(), RouteFault> {
        let connection = self.connection().await?;
        let answer = match self.quic.handshake {
            Handshake::Answered => tell(&connection, transaction).await.map(|()| Vec::new()),
            Handshake::Silent => ask(&connection, transaction).await,
        };
        match answer
            .ok_or_else(|| self.why_closed(&connection))?
            .strip_prefix(b"ERR:")
        {
            Some(reason) => Err(RouteFault::Refused(rpc::scrub(
                &String::from_utf8_lossy(reason),
                &self.url,
                self.config.key.as_deref(),
            ))),
            None => Ok(()),
        }
    }

    pub async fn probe(&self) -> Result<Reached, RouteFault> {
        let connection = self.connection().await?;
        if self.quic.handshake == Handshake::Silent
            && tokio::time::timeout(TIME_TO_OBJECT, connection.closed())
                .await
                .is_ok()
        {
            return Err(self.why_closed(&connection));
        }
        Ok(Reached {
            key_checked: true,
            certificate: certificate(&connection),
        })
    }

    async fn connection(&self) -> Result<Connection, RouteFault> {
        let mut current = self.connection.lock().await;
        match current.take().filter(|open| open.close_reason().is_none()) {
            Some(open) => Ok(current.insert(open).clone()),
            None => Ok(current.insert(self.connect().await?).clone()),
        }
    }

    async fn connect(&self) -> Result<Connection, RouteFault> {
        // The settings refuse this too. It is checked here so that nothing can get round the proxy.
        if self.is_proxied {
            return Err(Fault::Unreachable.into());
        }
        let found = tokio::net::lookup_host(gloam_net::host(&self.url)).await;
        let address = found
            .ok()
            .and_then(|found| found.min_by_key(SocketAddr::is_ipv6))
            .ok_or(Fault::Unreachable)?;
        let name = self
            .quic
            .self_signed_as
            .or(self.url.host_str())
            .unwrap_or_default();
        let connecting = self
            .client()
            .zip(endpoint_for(address))
            .and_then(|(client, endpoint)| {
                endpoint
                    .connect_with(client, address, name.trim_matches(['[', ']']))
                    .ok()
            });
        let connection =
            connecting
                .ok_or(Fault::Unreachable)?
                .await
                .map_err(|error| match error {
                    ConnectionError::TransportError(error)
                        if CERTIFICATE_ALERTS.contains(&error.code.into()) =>
                    {
                        RouteFault::Certificate
                    }
                    _ => Fault::Unreachable.into(),
                })?;
        // The handshake has shown that the server holds this certificate's key, and nothing has been sent.
        if self
            .config
            .pin
            .is_some_and(|pin| certificate(&connection) != Some(pin))
        {
            return Err(RouteFault::Certificate);
        }

        let key = self.config.key.as_deref().unwrap_or_default().as_bytes();
        let is_accepted = match self.quic.handshake {
            Handshake::Answered => ask(&connection, key)
                .await
                .map(|answer| answer.first() == Some(&0)),
            Handshake::Silent => tell(&connection, key).await.map(|()| true),
        };
        match is_accepted {
            Some(true) => Ok(connection),
            Some(false) => Err(RouteFault::Key),
            None => Err(self.why_closed(&connection)),
        }
    }

    fn client(&self) -> Option<ClientConfig> {
        let mut tls = if self.config.pin.is_some() || self.quic.self_signed_as.is_some() {
            solana_tls_utils::tls_client_config_builder().with_no_client_auth()
        } else {
            gloam_net::tls()
        };
        tls.alpn_protocols = vec![self.quic.alpn.into()];
        let mut transport = TransportConfig::default();
        transport
            .keep_alive_interval(Some(self.quic.keep_alive))
            .max_idle_timeout(self.quic.idle.try_into().ok());
        let mut client = ClientConfig::new(Arc::new(QuicClientConfig::try_from(tls).ok()?));
        client.transport_config(Arc::new(transport));
        Some(client)
    }

    fn why_closed(&self, connection: &Connection) -> RouteFault {
        match connection.close_reason() {
            Some(ConnectionError::ApplicationClosed(_))
                if self.quic.handshake == Handshake::Silent =>
            {
                RouteFault::Key
            }
            Some(ConnectionError::ApplicationClosed(close)) => self
                .config
                .vendor
                .fault(close.error_code.into_inner() as i64)
                .unwrap_or(Fault::Dropped.into()),
            _ => Fault::Dropped.into(),
        }
    }
}

/// A socket that can reach `peer`, and that the network cannot reach if the peer is local.
pub(super) fn endpoint_for(peer: SocketAddr) -> Option<Endpoint> {
    let own: IpAddr = match peer.ip() {
        local if local.is_loopback() => local,
        IpAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
        IpAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
    };
    Endpoint::client((own, 0).into()).ok()
}

fn certificate(connection: &Connection) -> Option<[u8; 32]> {
    let chain = connection
        .peer_identity()?
        .downcast::<Vec<CertificateDer>>()
        .ok()?;
    Some(Sha256::digest(chain.first()?).into())
}

/// Returns once the server's QUIC layer has all of it.
async fn tell(connection: &Connection, bytes: &[u8]) -> Option<()> {
    let mut stream = connection.open_uni().await.ok()?;
    stream.write_all(bytes).await.ok()?;
    stream.finish().ok()?;
    stream.stopped().await.ok().map(drop)
}

async fn ask(connection: &Connection, bytes: &[u8]) -> Option<Vec<u8>> {
    let (mut stream, mut answer) = connection.open_bi().await.ok()?;
    stream.write_all(bytes).await.ok()?;
    stream.finish().ok()?;
    // A server need not end its side of the stream, and an answer is small enough to come whole.
    let chunk = answer.read_chunk(MAX_ANSWER_BYTES, true).await.ok()?;
    Some(chunk.map(|chunk| chunk.bytes.to_vec()).unwrap_or_default())
}
