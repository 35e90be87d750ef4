//! What makes a sandbox the same one from run to run.

use std::net::{Ipv4Addr, TcpListener};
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
    /// They are used again if they are free, so that copies of the network file last.
    pub ports: Ports,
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
            },
        };
        let Ports {
            rpc,
            ws,
            bitcoin,
            server,
        } = &mut identity.ports;
        let mut held = Vec::new();
        for port in [rpc, ws, bitcoin, server] {
            let listener = bind(*port).context("There is no free port.")?;
            *port = listener.local_addr()?.port();
            held.push(listener);
        }
        files::replace(&path, &serde_json::to_vec_pretty(&identity)?)?;
        Ok(identity)
    }
}

/// A new port comes from below the range that outgoing connections are given, or one of those could
/// take it before its owner has started.
fn bind(wanted: u16) -> Option<TcpListener> {
    let others = std::iter::repeat_with(|| rand::random::<u16>() % 12_000 + 20_000).take(100);
    [wanted]
        .into_iter()
        .filter(|&port| port != 0)
        .chain(others)
        .find_map(|port| TcpListener::bind((Ipv4Addr::LOCALHOST, port)).ok())
}

pub fn now_ms() -> u64 {
    SystemTime::UNIX_EPOCH
        .elapsed()
        .map_or(0, |since| since.as_millis() as u64)
}
