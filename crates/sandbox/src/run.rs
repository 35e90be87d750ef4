//! The sandbox's life: start, say that it is ready, and stop cleanly.

use std::time::Duration;

use anyhow::{Context, Result, bail};
use gloam_server::interrupted;
use gloam_wallet::files::{self, Access, Lock};
use gloam_wallet::network::practice::{NETWORK_FILE, RUN_LOCK, USE_LOCK};
use gloam_wallet::network::{Network, SandboxAddresses};

use crate::identity::Identity;
use crate::options::RunOptions;
use crate::regtest::Regtest;

use crate::services::Services;
use crate::solana::Solana;
use crate::{bitcoin_faucet, clock};

pub async fn run(options: &RunOptions) -> Result<()> {
    files::create_private_dir(&options.dir)?;
    let dir = &options.dir.canonicalize()?;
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
    Regtest::stop_orphan(dir).await;
    let identity = Identity::load(dir, options.slot_ms)?;
    let faucet = bitcoin_faucet::first_script();
    // The Bitcoin node's process is started first. Surfpool tries its ports with listeners that it
    // closes again, and a process that is being started holds a copy of every open socket.
    let (regtest, solana) = tokio::try_join!(
        biased;
        Regtest::start(dir, identity.ports.bitcoin, &faucet, options),
        Solana::start(dir, &identity, options.empty)
    )?;
    let addresses = SandboxAddresses {
        rpc_url: solana.rpc_url(),
        ws_url: solana.ws_url(),
        bitcoin: regtest.as_ref().map(Regtest::settings),
        server_url: (!options.no_server)
            .then(|| format!("http://127.0.0.1:{}", identity.ports.server)),
    };
    let settings = Network::practice_file(addresses);
    let services = if options.no_server {
        None
    } else {
        Some(Services::start(dir, Network::parse(&settings, "")?, identity.ports.server).await?)
    };
    files::replace(&network_file, settings.as_bytes())?;
    eprintln!(
        "The practice network is at {}. Its settings are in {}.",
        solana.rpc_url(),
        network_file.display()
    );

    let use_lock = dir.join(USE_LOCK);
    let miner = regtest.as_ref().filter(|_| options.auto_mine);
    // Holding this to the end makes a wallet that arrives now wait, and then start a new sandbox.
    let ended = tokio::select! {
        () = interrupted => Ok(None),
        unused = Lock::take(&use_lock, Access::Exclusive), if options.while_used => Ok(Some(unused)),
        () = solana.crashed() => Err("The Solana node stopped by itself."),
        never = clock::follow(dir, &solana) => match never {},
        Some(never) = async { Some(miner?.auto_mine().await) } => match never {},
    };
    let _ = std::fs::remove_file(&network_file);
    if let Some(services) = services {
        services.stop().await;
    }
    tokio::join!(solana.stop(), async {
        if let Some(regtest) = regtest {
            regtest.stop().await;
        }
    });
    // In this order, so that the next sandbox in this folder finds its ports free.
    drop(identity);
    drop(running);
    if let Err(reason) = ended {
        bail!(reason);
    }
    Ok(())
}
