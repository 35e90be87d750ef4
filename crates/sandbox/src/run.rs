//! The sandbox's life: start, say that it is ready, and stop cleanly.

use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use gloam_wallet::files::{self, Access, Lock};
use gloam_wallet::network::Network;
use gloam_wallet::network::practice::{NETWORK_FILE, RUN_LOCK, USE_LOCK};

use crate::genesis;
use crate::solana::Solana;

pub async fn run(dir: &Path, slot_ms: u64, while_used: bool) -> Result<()> {
    files::create_private_dir(dir)?;
    // A wallet takes this lock for an instant, to see whether a sandbox is running.
    let running = tokio::time::timeout(
        Duration::from_secs(2),
        Lock::take(&dir.join(RUN_LOCK), Access::Exclusive),
    )
    .await;
    let running = running
        .ok()
        .with_context(|| format!("A sandbox is already running in {}.", dir.display()))??;
    let network_file = dir.join(NETWORK_FILE);
    let _ = std::fs::remove_file(&network_file);

    let interrupted = interrupted()?;
    let solana = Solana::start(dir, slot_ms).await?;
    genesis::open_pool(&solana.rpc().await?).await?;
    files::replace(
        &network_file,
        Network::practice_file(&solana.rpc_url(), &solana.ws_url()).as_bytes(),
    )?;
    eprintln!(
        "The practice network is at {}. Its settings are in {}.",
        solana.rpc_url(),
        network_file.display()
    );

    let use_lock = dir.join(USE_LOCK);
    // Holding this to the end makes a wallet that arrives now wait, and then start a new sandbox.
    let _unused = tokio::select! {
        () = interrupted => None,
        unused = Lock::take(&use_lock, Access::Exclusive), if while_used => Some(unused),
        () = solana.crashed() => bail!("The Solana node stopped by itself."),
    };
    let _ = std::fs::remove_file(&network_file);
    solana.stop().await;
    drop(running);
    Ok(())
}

#[cfg(unix)]
fn interrupted() -> Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut interrupt, mut terminate) = (
        signal(SignalKind::interrupt())?,
        signal(SignalKind::terminate())?,
    );
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn interrupted() -> Result<impl Future<Output = ()>> {
    Ok(async { tokio::signal::ctrl_c().await.unwrap_or_default() })
}
