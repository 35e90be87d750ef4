//! Choosing the back end that the settings name.

use std::path::Path;
use std::sync::Arc;

use bitcoin::Network;
use gloam_net::Socks;

use crate::backend::Backend;
use crate::core::{Core, Node};
use crate::electrum::Electrum;
use crate::settings::{BitcoinSettings, SettingsError};

/// `dir` is for the SSH tunnel's files. Nothing is contacted yet.
pub fn connect(
    settings: &BitcoinSettings,
    chain: Network,
    socks: Option<&Socks>,
    dir: &Path,
) -> Result<Arc<dyn Backend>, SettingsError> {
    settings.check()?;
    if socks.is_none()
        && settings
            .electrum
            .iter()
            .any(|server| server.contains(".onion:"))
    {
        return Err(SettingsError::OnionWithoutSocks);
    }
    Ok(match settings.rpc_url {
        Some(_) => Arc::new(Core::new(Node::new(settings, socks, dir)?, chain)),
        None => Arc::new(Electrum::new(settings.electrum_addresses()?, chain, socks)),
    })
}
