//! What a network is made of, and connecting to it.

use std::path::Path;
use std::sync::Arc;

use gloam_net::{Http, Isolation, Socks};
use gloam_notes::Realm;
use gloam_solana::live::Feeds;
use gloam_solana::pool::PoolClient;
use gloam_solana::rpc::Chain;
use gloam_solana::{Rpc, sender};
use serde::{Deserialize, Serialize};
use solana_sdk::hash::Hash;
use solana_sdk::pubkey::Pubkey;
use url::Url;

use super::key::ProvingKey;
use super::practice::Practice;
use crate::error::{Error, NetworkError, Result};
use crate::input::typed_path;
use crate::money::{SOL, Units};
use crate::view::{BitcoinSettings, SendingSettings};

pub const MAINNET_GENESIS: Pubkey =
    Pubkey::from_str_const("5eykt4UsFv8P8NJdTREpY1vzqKqZKvdpKuc147dw2N9d");
pub(crate) const DEVNET_GENESIS: Pubkey =
    Pubkey::from_str_const("EtWTRABZaYq6iMfeYKouRu166VU2xqa1wcaWoxPkrZBG");

pub(crate) const NO_POOL: &str = "No shielded pool is deployed on this network for its proving key, so only public sends work here.";
const NO_KEY: &str = "The proving key that the network file names is missing or is not the right file. Shielded funds are safe, and can be used once it is put back and Gloam is opened again.";
const NOT_ON_MAINNET: &str = "Shielded funds are off on mainnet. Gloam refuses to use its practice key with real money: whoever made that key could forge proofs. They need a network file that names a key from a ceremony. Public sends work.";

/// A Solana network, and all that is used with it. It has no `Debug`, since its URLs may hold API
/// keys.
#[derive(Clone)]
pub struct Network {
    pub name: String,
    pub realm: Realm,
    pub source: Source,
    /// The chain's identity. If set, an endpoint on any other chain is refused.
    pub genesis: Option<Hash>,
    pub pool_program: Option<Pubkey>,
    pub escrow_program: Option<Pubkey>,
    pub key: ProvingKey,
    pub bitcoin_chain: bitcoin::Network,
    pub bitcoin: Option<BitcoinSettings>,
    pub relayers: Vec<Url>,
    pub indexes: Vec<Url>,
    pub makers: Vec<Url>,
    pub jupiter: Option<JupiterSettings>,
    /// The proxy. If set, every connection goes through it.
    pub socks: Option<Socks>,
    /// The most that a relayer is paid for one spend of SOL, in lamports.
    pub max_relayer_fee: u64,
    pub tokens: Vec<KnownToken>,
    /// The sending settings as the user wrote them, and then as they were read.
    pub sending: SendingSettings,
    pub sender: sender::Config,
    pub(crate) feeds: Feeds,
}

#[derive(Clone)]
pub enum Source {
    Urls(Vec<Url>),
    /// A sandbox that the wallet starts when it needs it.
    Practice(Arc<Practice>),
}

#[derive(Clone, Debug)]
pub struct KnownToken {
    pub symbol: String,
    pub mint: Pubkey,
    pub decimals: u8,
    /// The most that a relayer is paid for one spend. At zero, none is used.
    pub max_relayer_fee: u64,
}

impl Network {
    /// A network with nothing deployed on it.
    pub(super) fn bare(name: &str, realm: Realm, source: Source) -> Self {
        Self {
            name: name.into(),
            realm,
            source,
            genesis: None,
            pool_program: None,
            escrow_program: None,
            key: ProvingKey::Practice,
            bitcoin_chain: match realm {
                Realm::Mainnet => bitcoin::Network::Bitcoin,
                Realm::Test => bitcoin::Network::Testnet4,
                Realm::Practice => bitcoin::Network::Regtest,
            },
            bitcoin: None,
            relayers: Vec::new(),
            indexes: Vec::new(),
            makers: Vec::new(),
            jupiter: None,
            socks: None,
            max_relayer_fee: 10_000_000,
            tokens: Vec::new(),
            sending: SendingSettings::default(),
            sender: sender::Config::default(),
            feeds: Feeds::default(),
        }
    }

    /// Relative paths in the settings are under `dir`.
    pub(super) fn with_bitcoin(
        mut self,
        mut settings: Option<BitcoinSettings>,
        dir: &Path,
    ) -> Result<Self, NetworkError> {
        if let Some(settings) = &mut settings {
            let identity = settings
                .tunnel
                .iter_mut()
                .map(|tunnel| &mut tunnel.identity);
            for file in settings.cookie_file.iter_mut().chain(identity) {
                *file = typed_path(dir, file);
            }
            settings.check()?;
            self.bitcoin_chain = settings.chain()?.unwrap_or(self.bitcoin_chain);
        }
        // Real money on one side of a swap and play money on the other is always a mistake.
        if (self.realm == Realm::Mainnet) != (self.bitcoin_chain == bitcoin::Network::Bitcoin) {
            return Err(NetworkError::MixedRealms);
        }
        Ok(Self {
            bitcoin: settings,
            ..self
        })
    }

    /// The network with all of its addresses. For the practice network, this starts it.
    pub async fn resolved(&self) -> Result<Self> {
        match &self.source {
            Source::Urls(_) => Ok(self.clone()),
            Source::Practice(practice) => practice.start(Self::load).await,
        }
    }

    /// The same network, with endpoints on any other chain refused.
    pub(crate) fn pinned(&self, genesis: Hash) -> Self {
        Self {
            genesis: self.genesis.or(Some(genesis)),
            ..self.clone()
        }
    }

    /// Connects to the network's endpoints. `known` is the chain that this network last led to.
    pub async fn connect(&self, isolation: Isolation, known: Option<Hash>) -> Result<Rpc> {
        let urls = match self.resolved().await?.source {
            Source::Urls(urls) => urls,
            Source::Practice(_) => Vec::new(),
        };
        let chain = self
            .genesis
            .map_or(Chain::Preferably(known), Chain::Exactly);
        Ok(Rpc::connect(&urls, Http::new(self.socks.as_ref(), isolation), chain).await?)
    }

    pub fn pool(&self) -> Option<PoolClient> {
        Some(PoolClient::new(
            self.pool_program?,
            &self.key.verifying_key()?,
        ))
    }

    /// The pool on this chain, or why it must not be used.
    pub fn usable_pool(&self, genesis: &Hash) -> Result<PoolClient, &'static str> {
        if self.is_mainnet(genesis) && self.key.is_practice() {
            return Err(NOT_ON_MAINNET);
        }
        if let ProvingKey::Unusable(_) = self.key {
            return Err(NO_KEY);
        }
        self.pool().ok_or(NO_POOL)
    }

    /// The most that a relayer is paid for one spend of this asset.
    pub(crate) fn relayer_cap(&self, mint: &Pubkey) -> Units {
        if *mint == SOL {
            return Units(self.max_relayer_fee);
        }
        let token = self.tokens.iter().find(|token| token.mint == *mint);
        Units(token.map_or(0, |token| token.max_relayer_fee))
    }

    pub(crate) async fn bitcoin_settings(&self) -> Result<BitcoinSettings> {
        self.resolved().await?.bitcoin.ok_or(Error::BitcoinUnavailable(match self.realm {
            Realm::Practice => "The practice network has no Bitcoin node, so there is no BTC and there are no swaps. Install Bitcoin Core, so that bitcoind is on the PATH, and open Gloam again.",
            _ => "No Bitcoin node or Electrum server is set up for this network. Add one in the settings to use BTC.",
        }))
    }

    /// Whether the money is real, whatever a network file calls itself.
    pub(crate) fn is_mainnet(&self, genesis: &Hash) -> bool {
        self.realm == Realm::Mainnet || genesis.as_ref() == MAINNET_GENESIS.as_ref()
    }
}

/// A network file's `[jupiter]` table. It has no `Debug`, since it holds a key.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct JupiterSettings {
    pub(crate) url: Option<String>,
    pub(crate) api_key: Option<String>,
}
