//! Runs the real programs for tests and benchmarks. Everything listens and talks on loopback only.

pub mod cable;
pub mod coins;
pub mod daemons;
pub mod disk;
pub mod fuzz;
pub mod generated;
pub mod jupiter;
pub mod kills;
mod premined;
pub mod proxy;
pub mod sale;
pub mod sandbox;
mod seal;
pub mod secrets;
pub mod server;
pub mod socks;
pub mod spam;
pub mod spender;
pub mod stand_ins;
pub mod swappers;
pub mod tokens;
pub mod user;

use std::net::{Ipv4Addr, UdpSocket};
use std::path::PathBuf;
use std::time::{Duration, Instant};

pub use proxy::{Fault, Lifelike, Proxy, Traits};
pub use sandbox::Sandbox;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Keypair;
use solana_sdk::signer::Signer;
use tokio::net::TcpSocket;
pub use user::User;

pub const SOL: u64 = 1_000_000_000;

/// One of the workspace's programs, which `scripts/build` has built.
pub fn program(name: &str) -> PathBuf {
    let own = std::env::current_exe().unwrap();
    let found = own
        .ancestors()
        .skip(1)
        .take(2)
        .map(|dir| dir.join(name))
        .find(|path| path.is_file());
    found.unwrap_or_else(|| panic!("{name} is not built: run scripts/build"))
}

/// A wallet's address that has no account.
pub fn fresh_address() -> Pubkey {
    Keypair::new().pubkey()
}

/// A loopback TCP port that nothing listens on, and that no other test will be given.
///
/// It is from below the range that outgoing connections use, and the UDP port of the same number is
/// held to the end of the run, as a sandbox does with its own.
pub fn free_port() -> u16 {
    loop {
        let port = rand::random::<u16>() % 8_000 + 12_000;
        let address = (Ipv4Addr::LOCALHOST, port);
        // Bound without listening, and with reuse, since a process that another test is starting may
        // hold a copy of this socket for a moment.
        let trial = TcpSocket::new_v4().unwrap();
        trial.set_reuseaddr(true).unwrap();
        if let Ok(reservation) = UdpSocket::bind(address)
            && trial.bind(address.into()).is_ok()
        {
            std::mem::forget(reservation);
            return port;
        }
    }
}

/// Waits until `check` holds. The limit is only there to end a test that has failed.
pub async fn eventually(what: &str, mut check: impl AsyncFnMut() -> bool) {
    let started = Instant::now();
    while !check().await {
        assert!(
            started.elapsed() < Duration::from_secs(180),
            "gave up waiting until {what}"
        );
        tokio::time::sleep(Duration::from_millis(25)).await;
    }
}

/// Compares `text` with a committed file. `GLOAM_UPDATE=1` rewrites the file instead.
pub fn assert_matches_file(path: &str, text: &str) {
    if std::env::var_os("GLOAM_UPDATE").is_some() {
        std::fs::write(path, text).unwrap();
    }
    assert_eq!(std::fs::read_to_string(path).unwrap(), text, "{path}");
}
