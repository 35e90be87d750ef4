//! The server's one settings file. Paths in it are relative to its own folder.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use gloam_wallet::input::{read_password, read_text_file};
use gloam_wallet::network::Network;
use gloam_wallet::{Home, Wallet};
use serde::Deserialize;

use crate::Roles;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Config {
    pub listen: SocketAddr,
    /// A network file.
    network: PathBuf,
    /// The folder of a wallet that `gloam init` made.
    data_dir: PathBuf,
    password_file: Option<PathBuf>,
    #[serde(default)]
    limits: Limits,
    maker: Option<MakerConfig>,
}

/// Requests a second, for one client and for all. Each may burst to ten seconds' worth.
#[derive(Clone, Copy, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    pub reads_per_client: u32,
    pub writes_per_client: u32,
    pub writes: u32,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            reads_per_client: 200,
            writes_per_client: 3,
            writes: 50,
        }
    }
}

/// Amounts are decimal strings.
#[derive(Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MakerConfig {
    /// SOL for one BTC.
    pub price: Option<String>,
    /// Or a URL that gives it as JSON, and the JSON pointer to it there.
    pub price_url: Option<String>,
    #[serde(default)]
    pub price_pointer: String,
    /// It stops quoting on a price that is older than this. The default is 120.
    pub max_price_age_seconds: Option<u64>,
    /// Taken on each side of the price, in hundredths of a percent.
    pub spread_bps: u16,
    pub min_btc: String,
    pub max_btc: String,
    /// The most that it has promised or locked at once.
    pub max_locked_btc: String,
    pub max_locked_sol: String,
}

impl Config {
    pub fn load(path: &Path) -> Result<Self> {
        // The parser's full message quotes the line, which may hold a URL with a key.
        let mut config: Self = toml::from_str(&read_text_file(path)?)
            .map_err(|error| anyhow!("{}: {}", path.display(), error.message()))?;
        let dir = path.parent().unwrap_or(Path::new(""));
        for file in [&mut config.network, &mut config.data_dir]
            .into_iter()
            .chain(&mut config.password_file)
        {
            *file = dir.join(&file);
        }
        ensure!(config.maker.is_some(), "The settings name no role.");
        Ok(config)
    }

    /// Unlocks the wallet, if a role needs it.
    pub fn open(self) -> Result<Roles> {
        let network = Network::load(&self.network)?;
        let password = read_password(
            self.password_file
                .as_ref()
                .context("A maker needs a password_file for its wallet.")?,
        )?;
        let unlocked = Home::new(Some(self.data_dir), None).unlock(&password)?;
        let wallet = Arc::new(Wallet::new(Arc::new(unlocked), network, Arc::new(drop)));
        Ok(Roles {
            limits: self.limits,
            maker: self.maker.map(|config| (config, wallet)),
        })
    }
}
