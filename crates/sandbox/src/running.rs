//! Finding the sandbox that another process is running.

use std::path::Path;

use anyhow::{Context, Result};
use gloam_wallet::files::{Access, Lock};
use gloam_wallet::network::Network;
use gloam_wallet::network::practice::{NETWORK_FILE, RUN_LOCK};

/// The network of the sandbox that is running in `dir`.
pub fn running(dir: &Path) -> Result<Network> {
    let is_running =
        dir.is_dir() && Lock::try_take(&dir.join(RUN_LOCK), Access::Exclusive)?.is_none();
    let network = Network::load(&dir.join(NETWORK_FILE))
        .ok()
        .filter(|_| is_running);
    network.with_context(|| format!("No sandbox is running in {}.", dir.display()))
}
