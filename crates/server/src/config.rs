//! The server's one settings file. Paths in it are relative to its own folder.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use gloam_wallet::input::{read_password, read_text_file, typed_path};
use gloam_wallet::network::Network;
use gloam_wallet::{Home, Wallet};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Config {
    pub listen: SocketAddr,
    /// A network file.
    network: PathBuf,
    /// The folder for the index's archive and, for the other roles, of a wallet that `gloam init` made.
    data_dir: PathBuf,
    password_file: Option<PathBuf>,
    #[serde(default)]
    limits: Limits,
    relayer: Option<RelayerConfig>,
    index: Option<IndexConfig>,
    maker: Option<MakerConfig>,
}

#[derive(Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RelayerConfig {
    /// Added to what a spend costs, in hundredths of a percent.
    pub margin_bps: u16,
    /// The SOL that the relayer may lose in an hour on transactions that fail, before it pauses.
    pub max_loss_per_hour: String,
    /// The tokens that it takes, by symbol, and how much of each one SOL is worth.
    pub per_sol: BTreeMap<String, String>,
}

impl Default for RelayerConfig {
    fn default() -> Self {
        Self {
            margin_bps: 1_000,
            max_loss_per_hour: "0.01".into(),
            per_sol: BTreeMap::new(),
        }
    }
}

#[derive(Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct IndexConfig {
    pub poll_ms: u64,
    /// If set, every chunk and the tail are also written here, for a static host to serve.
    pub publish_dir: Option<PathBuf>,
}

impl Default for IndexConfig {
    fn default() -> Self {
        Self {
            poll_ms: 1_000,
            publish_dir: None,
        }
    }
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
    /// In place of `price`: a URL that gives the price as JSON, at `price_pointer`.
    pub price_url: Option<String>,
    #[serde(default)]
    pub price_pointer: String,
    /// The age past which the maker stops quoting on a price. The default is 120.
    pub max_price_age_seconds: Option<u64>,
    /// Taken on each side of the price, in hundredths of a percent.
    pub spread_bps: u16,
    pub min_btc: String,
    pub max_btc: String,
    /// The most that it has promised or locked at once.
    pub max_locked_btc: String,
    pub max_locked_sol: String,
    /// The most BTC that it has locked, or promised, for takers who have not locked their SOL. They
    /// can walk away for free. The default is a quarter of `max_locked_btc`, and at least `max_btc`.
    pub max_unfunded_btc: Option<String>,
    /// How many swaps it has open at once in which the taker has locked. It has at most as many again
    /// in which only it has. The default is 20.
    pub max_swaps: Option<usize>,
    /// The maker locks and reveals nothing while the price has moved so far that a swap would lose more than
    /// this, in hundredths of a percent. The default is 200.
    pub max_loss_bps: Option<u16>,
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
            .chain(
                config
                    .index
                    .iter_mut()
                    .flat_map(|index| &mut index.publish_dir),
            )
        {
            *file = typed_path(dir, file);
        }
        ensure!(
            config.relayer.is_some() || config.index.is_some() || config.maker.is_some(),
            "The settings name no role: add [relayer], [index] or [maker]."
        );
        Ok(config)
    }

    /// Unlocks the wallet, if a role needs it.
    pub fn open(self) -> Result<Roles> {
        let home = Home::new(Some(self.data_dir.clone()), None);
        let network = home.proxied(Network::load(&self.network)?)?;
        let index = self
            .index
            .map(|config| (config, network.clone(), self.data_dir.clone()));
        let mut roles = Roles {
            limits: self.limits,
            index,
            ..Roles::default()
        };
        if self.relayer.is_some() || self.maker.is_some() {
            let password = read_password(
                self.password_file
                    .as_ref()
                    .context("A relayer or a maker needs a password_file for its wallet.")?,
            )?;
            let unlocked = home.unlock(&password)?;
            let wallet = Arc::new(Wallet::new(Arc::new(unlocked), network, Arc::new(drop)));
            roles.relayer = self.relayer.map(|config| (config, wallet.clone()));
            roles.maker = self.maker.map(|config| (config, wallet));
        }
        Ok(roles)
    }
}

/// What a server does.
#[derive(Default)]
pub struct Roles {
    pub limits: Limits,
    pub relayer: Option<(RelayerConfig, Arc<Wallet>)>,
    /// The index's settings and network, and the folder for its archive.
    pub index: Option<(IndexConfig, Network, PathBuf)>,
    pub maker: Option<(MakerConfig, Arc<Wallet>)>,
}
