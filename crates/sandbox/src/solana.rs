//! Surfpool, offline, with its chain kept on disk.

use std::net::Ipv4Addr;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use crossbeam_channel::{Receiver, Sender};
use surfpool_core::runloops::start_local_surfnet_runloop;
use surfpool_core::surfnet::locker::SurfnetSvmLocker;
use surfpool_core::surfnet::svm::{SurfnetSvm, SurfnetSvmConfig};
use surfpool_core::types::SyntheticBlockhash;
use surfpool_types::{RpcConfig, SimnetCommand, SimnetConfig, SimnetEvent, SurfpoolConfig};
use tokio::sync::{oneshot, watch};

use crate::genesis;
use crate::identity::{Identity, Ports, now_ms};

pub struct Solana {
    ports: Ports,
    node: SurfnetSvmLocker,
    commands: Sender<SimnetCommand>,
    /// Closes when the node's thread ends.
    alive: watch::Receiver<()>,
}

impl Solana {
    pub async fn start(dir: &Path, identity: &Identity, is_empty: bool) -> Result<Self> {
        let database = dir.join("solana.sqlite");
        let config = SurfnetSvmConfig {
            slot_time: identity.slot_ms,
            instruction_profiling_enabled: false,
            ..Default::default()
        };
        let (mut svm, events, geyser) = SurfnetSvm::new_with_db(
            Some(
                database
                    .to_str()
                    .context("The folder's name is not UTF-8.")?,
            ),
            config,
        )
        .with_context(|| {
            format!(
                "{} cannot be opened. Delete its folder to start a new chain",
                database.display()
            )
        })?;
        resume(identity, &mut svm);
        let node = SurfnetSvmLocker::new(svm);
        genesis::create_accounts(&node)?;
        if !is_empty {
            genesis::install_programs(&node).await?;
            genesis::open_pool(&node).await?;
        }

        let config = SurfpoolConfig {
            simnets: vec![SimnetConfig {
                offline_mode: true,
                remote_rpc_url: None,
                slot_time: identity.slot_ms,
                instruction_profiling_enabled: false,
                ..Default::default()
            }],
            rpc: RpcConfig {
                bind_host: Ipv4Addr::LOCALHOST.to_string(),
                bind_port: identity.ports.rpc,
                ws_port: identity.ports.ws,
                ..Default::default()
            },
            ..Default::default()
        };
        let (commands, inbox) = crossbeam_channel::unbounded();
        let (living, alive) = watch::channel(());
        let solana = Self {
            ports: identity.ports,
            node: node.clone(),
            commands: commands.clone(),
            alive,
        };
        let runtime = tokio::runtime::Handle::current();
        // Its loop blocks between slots, so it gets a thread of its own.
        std::thread::spawn(move || {
            let _living = living;
            if let Err(error) = runtime.block_on(start_local_surfnet_runloop(
                node, config, commands, inbox, geyser,
            )) {
                eprintln!("{error}");
            }
        });
        let (ready, is_ready) = oneshot::channel();
        std::thread::spawn(move || drain(&events, ready));
        tokio::select! {
            Ok(()) = is_ready => Ok(solana),
            () = solana.crashed() => Err(anyhow!("The Solana node did not start.")),
        }
    }

    pub fn rpc_url(&self) -> String {
        format!("http://127.0.0.1:{}", self.ports.rpc)
    }

    pub fn ws_url(&self) -> String {
        format!("ws://127.0.0.1:{}", self.ports.ws)
    }

    pub fn advance_clock(&self, seconds: u64) {
        self.node
            .with_svm_writer(|svm| svm.updated_at += seconds * 1_000);
    }

    pub async fn crashed(&self) {
        let _ = self.alive.clone().changed().await;
    }

    pub async fn stop(self) {
        let _ = self.commands.send(SimnetCommand::Terminate(None));
        let _ = tokio::time::timeout(Duration::from_secs(10), self.crashed()).await;
    }
}

/// The node stalls unless its events are read.
fn drain(events: &Receiver<SimnetEvent>, ready: oneshot::Sender<()>) {
    let mut ready = Some(ready);
    for event in events {
        match event {
            SimnetEvent::Ready(_) => drop(ready.take().map(|ready| ready.send(()))),
            SimnetEvent::Aborted(reason) => eprintln!("{reason}"),
            _ => {}
        }
    }
}

/// Left alone, Surfpool comes back with a new genesis hash, at its last checkpoint's slot and
/// with its blocks' times shifted. This makes it the same chain, as if it had never stopped.
fn resume(identity: &Identity, svm: &mut SurfnetSvm) {
    svm.genesis_config.creation_time = identity.created_ms as i64;
    svm.genesis_updated_at = identity.created_ms;
    let by_the_clock =
        svm.genesis_slot + now_ms().saturating_sub(identity.created_ms) / identity.slot_ms.max(1);
    let epoch = &mut svm.latest_epoch_info;
    let slot = by_the_clock.max(epoch.absolute_slot + 1);
    epoch.absolute_slot = slot;
    epoch.block_height = slot;
    epoch.epoch = slot / epoch.slots_in_epoch;
    epoch.slot_index = slot % epoch.slots_in_epoch;
    svm.chain_tip.index = slot;
    // The old tip's hash may be too old to use, and it would be given out until the first new block.
    svm.chain_tip.hash = SyntheticBlockhash::new(slot - 1).to_string();
    svm.updated_at = svm.calculate_block_time_for_slot(slot);
    svm.reconstruct_sysvars();
}
