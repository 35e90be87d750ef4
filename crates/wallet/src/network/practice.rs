//! Starts `gloam-sandbox` for the practice network.
//!
//! The sandbox is a process of its own, so that nothing which holds keys links it. Every wallet
//! that uses it holds a shared lock, and it stops by itself when the last one lets go.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::{Duration, Instant};

use solana_sdk::pubkey::Pubkey;
use tokio::process::{Child, Command};
use tokio::sync::Mutex;

use crate::error::Result;
use crate::system::files::{self, Access, Lock};

pub use crate::error::PracticeError;

/// Nobody has a key for these addresses: the sandbox writes the accounts itself.
pub const POOL_PROGRAM: Pubkey =
    Pubkey::from_str_const("G1oamPoo11111111111111111111111111111111111");
pub const ESCROW_PROGRAM: Pubkey =
    Pubkey::from_str_const("G1oamEscrow11111111111111111111111111111111");
pub const USDC: Pubkey = Pubkey::from_str_const("PracticeDo11ar11111111111111111111111111111");

/// In a sandbox's folder from when it is ready until it stops.
pub const NETWORK_FILE: &str = "network.toml";
/// Held by the sandbox while it runs.
pub const RUN_LOCK: &str = "run.lock";
/// Shared by the wallets that use it.
pub const USE_LOCK: &str = "use.lock";
const START_LOCK: &str = "start.lock";
const LOG_FILE: &str = "sandbox.log";

const START_TIMEOUT: Duration = Duration::from_secs(90);

pub struct Practice {
    dir: PathBuf,
    in_use: Mutex<Option<Lock>>,
}

impl Practice {
    pub(crate) fn new(dir: PathBuf) -> Self {
        Self {
            dir,
            in_use: Mutex::default(),
        }
    }

    /// Starts the sandbox unless it is running, and returns what `load` makes of its network file.
    pub(crate) async fn start<T>(&self, load: impl Fn(&Path) -> Result<T>) -> Result<T> {
        let mut in_use = self.in_use.lock().await;
        files::create_private_dir(&self.dir)?;
        if in_use.is_none() {
            *in_use = Some(Lock::take(&self.dir.join(USE_LOCK), Access::Shared).await?);
        }
        let _starting = Lock::take(&self.dir.join(START_LOCK), Access::Exclusive).await?;
        let network_file = self.dir.join(NETWORK_FILE);
        let log = self.dir.join(LOG_FILE);

        let started = Instant::now();
        let mut child = None::<Child>;
        while started.elapsed() < START_TIMEOUT {
            if let Some(child) = &mut child {
                if !matches!(child.try_wait(), Ok(None)) {
                    break;
                }
            } else if let Some(idle) = Lock::try_take(&self.dir.join(RUN_LOCK), Access::Exclusive)?
            {
                // A sandbox that was killed leaves its file behind.
                let _ = fs::remove_file(&network_file);
                drop(idle);
                child = Some(self.spawn(&log)?);
            }
            if let Ok(network) = load(&network_file) {
                return Ok(network);
            }
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
        Err(PracticeError::Failed(log).into())
    }

    /// Lets the sandbox stop, unless another wallet is using it.
    pub(crate) async fn release(&self) {
        self.in_use.lock().await.take();
    }

    /// Pays out of the faucet of a sandbox that has been started.
    pub(crate) async fn fund(&self, address: &str, amount: &str, asset: &str) -> Result<()> {
        let mut command = sandbox("fund", &self.dir);
        let output = command.args([address, amount, asset]).output().await;
        let output = output.map_err(PracticeError::Missing)?;
        if !output.status.success() {
            return Err(PracticeError::Faucet(
                String::from_utf8_lossy(&output.stderr).trim().into(),
            )
            .into());
        }
        Ok(())
    }

    fn spawn(&self, log: &Path) -> Result<Child> {
        let log = File::create(log).map_err(files::at(log))?;
        let mut command = sandbox("run", &self.dir);
        command
            .args(["--while-used", "--auto-mine"])
            .stdout(Stdio::null())
            .stderr(log);
        // Ctrl-C in one wallet's terminal must not stop the network under another.
        #[cfg(unix)]
        command.process_group(0);
        Ok(command.spawn().map_err(PracticeError::Missing)?)
    }
}

fn sandbox(subcommand: &str, dir: &Path) -> Command {
    let name = format!("gloam-sandbox{}", std::env::consts::EXE_SUFFIX);
    let beside = std::env::current_exe()
        .ok()
        .map(|own| own.with_file_name(&name));
    let mut command = Command::new(
        beside
            .filter(|path| path.exists())
            .unwrap_or_else(|| name.into()),
    );
    command
        .arg(subcommand)
        .arg("--dir")
        .arg(dir)
        .stdin(Stdio::null());
    command
}
