//! The Bitcoin regtest node.
//!
//! It is Bitcoin Core if `bitcoind` is on the PATH. Otherwise it is `litecoind`, a fork of Core 0.21
//! that Debian packages and that has the same scripts, RPC and transactions. This file is the only
//! one that knows of it.

use std::convert::Infallible;
use std::path::Path;
use std::process::Stdio;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use bitcoin::Script;
use gloam_bitcoin::Node;
use gloam_bitcoin::settings::BitcoinSettings;
use gloam_wallet::files;
use serde_json::{Value, json};
use tokio::process::{Child, Command};

use crate::options::RunOptions;
use crate::running::running;

/// Each program, its own options, and a height by which it enforces lock times and coins have matured.
const PROGRAMS: [(&str, &[&str], u32); 2] = [
    ("bitcoind", &[], 150),
    (
        "litecoind",
        &["-vbparams=mweb:-2:0", "-mempoolreplacement=1"],
        1_360,
    ),
];
const OPTIONS: [&str; 8] = [
    "-regtest",
    "-listen=0",
    "-connect=0",
    "-dnsseed=0",
    "-server",
    "-rpcbind=127.0.0.1",
    "-rpcallowip=127.0.0.1",
    "-printtoconsole=0",
];
/// How many of the first blocks pay the faucet, 50 BTC each.
const FAUCET_BLOCKS: u32 = 40;
/// A bare `OP_RETURN`.
const NOBODY: &str = "raw(6a)";
const SETTINGS_FILE: &str = "bitcoin/settings.json";

const START_TIMEOUT: Duration = Duration::from_secs(60);
const STOP_TIMEOUT: Duration = Duration::from_secs(5);
const BUSY_BLOCK: Duration = Duration::from_secs(1);
const IDLE_BLOCK: Duration = Duration::from_secs(600);
/// How many blocks follow the last transaction before the miner rests.
const BLOCKS_TO_BURY: u32 = 6;

pub struct Regtest {
    child: Child,
    node: Node,
    settings: BitcoinSettings,
}

impl Regtest {
    /// Starts a node whose first blocks pay `faucet`. `None` if there is no node to run.
    pub async fn start(
        dir: &Path,
        port: u16,
        faucet: &Script,
        options: &RunOptions,
    ) -> Result<Option<Self>> {
        let data = dir.join("bitcoin");
        let found = PROGRAMS
            .into_iter()
            .find(|(program, ..)| !options.no_bitcoin && is_on_path(program));
        if let Some((program, own_options, height)) = found {
            files::create_private_dir(&data)?;
            let mut command = tied_to_this_process(program);
            command
                .args(OPTIONS)
                .args(own_options)
                .args(&options.node_option);
            command
                .arg(format!("-datadir={}", data.display()))
                .arg(format!("-rpcport={port}"));
            command
                .stdin(Stdio::null())
                .stdout(Stdio::null())
                .kill_on_drop(true);
            let settings = BitcoinSettings {
                chain: Some("regtest".into()),
                rpc_url: Some(format!("http://127.0.0.1:{port}")),
                cookie_file: Some(data.join("regtest/.cookie")),
                ..Default::default()
            };
            files::replace(&dir.join(SETTINGS_FILE), &serde_json::to_vec(&settings)?)?;
            let mut regtest = Self {
                child: command.spawn()?,
                node: Node::new(&settings, None, dir)?,
                settings,
            };
            // The last node may not quite have let go of the folder.
            for _ in 0..5 {
                if regtest.grow_to(height, faucet).await.is_ok()
                    || regtest.child.try_wait()?.is_none()
                {
                    break;
                }
                tokio::time::sleep(Duration::from_secs(1)).await;
                regtest.child = command.spawn()?;
            }
            regtest.grow_to(height, faucet).await.with_context(|| {
                format!("{program} did not start. Its log is in {}", data.display())
            })?;
            return Ok(Some(regtest));
        }
        if !options.no_bitcoin {
            eprintln!(
                "There is no Bitcoin node on the PATH, so the practice network has no BTC and no swaps. Install Bitcoin Core to have them."
            );
        }
        Ok(None)
    }

    /// A sandbox that was killed may have left its node running, and holding the folder and the port.
    pub async fn stop_orphan(dir: &Path) {
        let settings = std::fs::read(dir.join(SETTINGS_FILE))
            .ok()
            .and_then(|bytes| serde_json::from_slice::<BitcoinSettings>(&bytes).ok());
        if let Some(node) = settings.and_then(|settings| Node::new(&settings, None, dir).ok()) {
            let _ = node.call::<Value>("stop", json!([])).await;
        }
        // Its pid file is the last thing that it removes, and is left behind only if it was killed too.
        let pids = PROGRAMS.map(|(program, ..)| {
            std::fs::read_to_string(dir.join(format!("bitcoin/regtest/{program}.pid"))).ok()
        });
        let is_running = |pid: &String| {
            cfg!(target_os = "linux")
                && std::fs::read_link(format!("/proc/{}/exe", pid.trim()))
                    .is_ok_and(|exe| PROGRAMS.iter().any(|(program, ..)| exe.ends_with(program)))
        };
        let started = Instant::now();
        while pids.iter().flatten().any(is_running) && started.elapsed() < START_TIMEOUT {
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
    }

    pub fn settings(&self) -> BitcoinSettings {
        self.settings.clone()
    }

    /// Mines blocks for ever. At Bitcoin's own pace a swap would take an hour, and at a steady fast one its
    /// refund would come due in minutes. So blocks come quickly only while there is something to confirm.
    pub async fn auto_mine(&self) -> Infallible {
        let mut owed = 1;
        let mut last = Instant::now();
        loop {
            let mempool: Vec<Value> = self
                .node
                .call("getrawmempool", json!([]))
                .await
                .unwrap_or_default();
            owed = if mempool.is_empty() {
                owed
            } else {
                BLOCKS_TO_BURY
            };
            if (owed > 0 || last.elapsed() >= IDLE_BLOCK) && mine(&self.node, 1).await.is_ok() {
                owed = owed.saturating_sub(1);
                last = Instant::now();
            }
            tokio::time::sleep(BUSY_BLOCK).await;
        }
    }

    /// A node does not stop while any client keeps a connection open, and then it is killed. So it
    /// first saves its mempool and its chain, which counting the UTXO set makes it do.
    pub async fn stop(mut self) {
        for method in ["savemempool", "gettxoutsetinfo", "stop"] {
            let _ = self.node.call::<Value>(method, json!([])).await;
        }
        if tokio::time::timeout(STOP_TIMEOUT, self.child.wait())
            .await
            .is_err()
        {
            let _ = self.child.kill().await;
        }
    }

    async fn grow_to(&mut self, height: u32, faucet: &Script) -> Result<()> {
        let started = Instant::now();
        let blocks = loop {
            match self.node.info().await {
                Ok(info) => break info.blocks,
                Err(error)
                    if started.elapsed() > START_TIMEOUT || self.child.try_wait()?.is_some() =>
                {
                    bail!(error)
                }
                Err(_) => tokio::time::sleep(Duration::from_millis(50)).await,
            }
        };
        let faucet = format!("raw({})", faucet.to_hex_string());
        generate(&self.node, FAUCET_BLOCKS.saturating_sub(blocks), &faucet).await?;
        mine(&self.node, height.saturating_sub(blocks.max(FAUCET_BLOCKS))).await
    }
}

pub async fn mine_in(dir: &Path, blocks: u32) -> Result<()> {
    mine(&Node::new(&settings_in(dir)?, None, dir)?, blocks).await
}

pub fn settings_in(dir: &Path) -> Result<BitcoinSettings> {
    running(dir)?
        .bitcoin
        .context("This sandbox has no Bitcoin node.")
}

pub async fn mine(node: &Node, blocks: u32) -> Result<()> {
    generate(node, blocks, NOBODY).await
}

/// Mines blocks that pay a descriptor. An address would not do, since the two programs' addresses differ.
async fn generate(node: &Node, mut blocks: u32, descriptor: &str) -> Result<()> {
    while blocks > 0 {
        let mined: Vec<Value> = node
            .call("generatetodescriptor", json!([blocks.min(500), descriptor]))
            .await?;
        blocks = blocks.saturating_sub(mined.len() as u32);
    }
    Ok(())
}

/// Where `setpriv` exists, the node is told to stop when this process dies, however it dies.
fn tied_to_this_process(program: &str) -> Command {
    if !is_on_path("setpriv") {
        return Command::new(program);
    }
    let mut command = Command::new("setpriv");
    command.args(["--pdeathsig", "TERM", program]);
    command
}

fn is_on_path(program: &str) -> bool {
    let name = format!("{program}{}", std::env::consts::EXE_SUFFIX);
    std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
        .any(|dir| dir.join(&name).is_file())
}
