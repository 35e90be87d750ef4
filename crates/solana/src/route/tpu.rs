//! Straight to the TPUs of the next leaders, with Solana's own QUIC client.
//!
//! `solana-tpu-client` chooses sockets without saying whose they are, so a policy could not be
//! applied to it. The schedule is read here, and its QUIC layer does the sending.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use futures::future::join_all;
use solana_connection_cache::nonblocking::client_connection::ClientConnection;
use solana_quic_client::nonblocking::quic_client::{
    QuicClientConnection, QuicLazyInitializedEndpoint,
};
use solana_sdk::pubkey::Pubkey;
use solana_tls_utils::QuicClientCertificate;
use tokio::sync::Mutex;
use tokio::time::timeout;

use super::transport::RouteFault;
use crate::rpc::{Fault, Rpc};
use crate::shield::Policies;

/// The leader and the next three, at four slots each.
const SLOTS_AHEAD: u64 = 16;
/// The list of validators is megabytes long, and their addresses seldom change.
const SOCKETS_LIFETIME: Duration = Duration::from_secs(300);
/// How long a send waits for a leader. By then the leader's turn is over.
const LEADER_TIMEOUT: Duration = Duration::from_secs(2);

#[derive(Default)]
pub struct Leaders(Mutex<Known>);

#[derive(Default)]
struct Known {
    sockets: HashMap<Pubkey, SocketAddr>,
    sockets_read: Option<Instant>,
    /// The connections to the leaders of the last send.
    connections: HashMap<SocketAddr, Arc<QuicClientConnection>>,
}

impl Leaders {
    /// Sends a transaction to the next leaders. With no bytes it only connects.
    pub async fn send(
        &self,
        rpc: &Rpc,
        policies: &Policies,
        transaction: &[u8],
    ) -> Result<(), RouteFault> {
        // The settings refuse this too. It is checked here so that nothing can get round the proxy.
        if rpc.http().socks().is_some() {
            return Err(Fault::Unreachable.into());
        }
        let connections = self.allowed(rpc, policies).await?;
        if connections.is_empty() {
            return Err(RouteFault::NoLeader);
        }
        let sends = connections
            .iter()
            .map(|leader| timeout(LEADER_TIMEOUT, leader.send_data(transaction)));
        let is_sent = join_all(sends)
            .await
            .iter()
            .any(|sent| matches!(sent, Ok(Ok(()))));
        if !is_sent {
            return Err(Fault::Unreachable.into());
        }
        Ok(())
    }

    async fn allowed(
        &self,
        rpc: &Rpc,
        policies: &Policies,
    ) -> Result<Vec<Arc<QuicClientConnection>>, RouteFault> {
        let mut known = self.0.lock().await;
        if known
            .sockets_read
            .is_none_or(|at| at.elapsed() > SOCKETS_LIFETIME)
        {
            known.sockets = rpc.tpu_sockets().await?;
            known.sockets_read = Some(Instant::now());
        }
        let leaders = rpc.next_leaders(SLOTS_AHEAD).await?;
        let allowed = leaders
            .iter()
            .take(SLOTS_AHEAD as usize)
            .filter(|leader| policies.allow(leader));
        let mut connections = HashMap::new();
        for &socket in allowed.filter_map(|leader| known.sockets.get(leader)) {
            if !connections.contains_key(&socket) {
                let open = known.connections.get(&socket).cloned();
                connections.extend(open.or_else(|| connect(socket)).map(|open| (socket, open)));
            }
        }
        known.connections = connections;
        Ok(known.connections.values().cloned().collect())
    }
}

/// Under a new identity, so that nothing but the transaction names the wallet.
fn connect(socket: SocketAddr) -> Option<Arc<QuicClientConnection>> {
    let endpoint = QuicLazyInitializedEndpoint::new(
        Arc::new(QuicClientCertificate::new(None)),
        Some(super::quic::endpoint_for(socket)?),
    );
    Some(Arc::new(QuicClientConnection::new(
        Arc::new(endpoint),
        socket,
        Arc::default(),
    )))
}
