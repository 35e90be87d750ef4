//! What makes a sandbox the same one from run to run.

use std::net::{Ipv4Addr, TcpListener, UdpSocket};
use std::path::Path;
use std::time::SystemTime;

use anyhow::{Context, Result};
use gloam_wallet::files;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Identity {
    version: u32,
    pub created_ms: u64,
    pub slot_ms: u64,
    /// The ports are used again if they are free, so that copies of the network file last.
    pub ports: Ports,
    /// Sockets that keep other sandboxes off `ports` for as long as this one runs.
    #[serde(skip)]
    reservations: Vec<UdpSocket>,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Ports {
    pub rpc: u16,
    pub ws: u16,
    pub bitcoin: u16,
    pub server: u16,
}

impl Identity {
    pub fn load(dir: &Path, slot_ms: u64) -> Result<Self> {
        let path = dir.join("chain.json");
        let mut identity = match files::read(&path)? {
            Some(bytes) => serde_json::from_slice(&bytes)
                .with_context(|| format!("{} is damaged", path.display()))?,
            None => Self {
                version: 1,
                created_ms: now_ms(),
                slot_ms,
                ports: Ports::default(),
                reservations: Vec::new(),
            },
        };
        let Ports {
            rpc,
            ws,
            bitcoin,
            server,
        } = &mut identity.ports;

        for port in [rpc, ws, bitcoin, server] {
            let reservation = reserve(*port).context("There is no free port.")?;
            *port = reservation.local_addr()?.port();
            identity.reservations.push(reservation);
        }
        files::replace(&path, &serde_json::to_vec_pretty(&identity)?)?;
        Ok(identity)
    }
}

/// Reserves a free TCP port, which is `wanted` if that is free.
///
/// Surfpool and the Bitcoin node bind their ports themselves, seconds later, so a listener cannot be
/// kept open for them. The UDP port of the same number is held instead, which only one sandbox can do.
/// A new port comes from below the range that the system gives to outgoing connections.
fn reserve(wanted: u16) -> Option<UdpSocket> {
    let others = std::iter::repeat_with(|| rand::random::<u16>() % 12_000 + 20_000).take(100);
    let mut ports = (wanted != 0).then_some(wanted).into_iter().chain(others);
    ports.find_map(|port| {
        let address = (Ipv4Addr::LOCALHOST, port);
        let reservation = UdpSocket::bind(address).ok()?;
        TcpListener::bind(address).is_ok().then_some(reservation)
    })
}

pub fn now_ms() -> u64 {
    SystemTime::UNIX_EPOCH
        .elapsed()
        .map_or(0, |since| since.as_millis() as u64)
}
