//! Networks: the built-in ones, and network files.

pub(crate) mod compute;
mod file;
mod key;
pub mod practice;
pub(crate) mod sending;

use std::path::Path;
use std::sync::Arc;

use gloam_net::{Circuit, Http, Socks};
use gloam_notes::Realm;
use gloam_solana::live::Feeds;
use gloam_solana::pool::PoolClient;
use gloam_solana::rpc::Chain;
use gloam_solana::{Rpc, sender};
use solana_sdk::hash::Hash;
use solana_sdk::pubkey::Pubkey;
use url::Url;

use crate::asset::SOL;
use crate::error::{Error, Result};
use crate::input::typed_path;
use crate::trade::JupiterSettings;
use crate::view::{BitcoinSettings, Endpoints, NetworkChoice, SendingSettings};

pub use self::file::SandboxAddresses;
pub use self::key::ProvingKey;
pub use self::practice::Practice;
pub use crate::error::{NetworkError, PracticeError, ProvingKeyError};

const MAINNET_GENESIS: Pubkey =
    Pubkey::from_str_const("5eykt4UsFv8P8NJdTREpY1vzqKqZKvdpKuc147dw2N9d");
pub(crate) const DEVNET_GENESIS: Pubkey =
    Pubkey::from_str_const("EtWTRABZaYq6iMfeYKouRu166VU2xqa1wcaWoxPkrZBG");
const MAINNET_USDC: Pubkey = Pubkey::from_str_const("EPjFWdd5AufqSSqeM2qN1xzybapC8G4wEGGkZwyTDt1v");
const DEVNET_USDC: Pubkey = Pubkey::from_str_const("4zMMC9srt5Ri5X14GAgXhaHii3GnPAEERYPJgZJDncDU");

pub(crate) const NO_POOL: &str = "No shielded pool is deployed on this network for its proving key, so only public sends work here.";
const NO_KEY: &str = "The proving key that the network file names is missing or is not the right file. Shielded funds are safe, and can be used once it is put back and Gloam is opened again.";
const NOT_ON_MAINNET: &str = "Shielded funds are off on mainnet. Gloam refuses to use its practice key with real money: whoever made that key could forge proofs. They need a network file that names a key from a ceremony. Public sends work.";

/// It has no `Debug`, since its URLs may hold API keys.
#[derive(Clone)]
pub struct Network {
    pub name: String,
    pub realm: Realm,
    pub source: Source,
    /// If set, an endpoint on any other chain is refused.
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
    /// If set, every connection goes through it.
    pub socks: Option<Socks>,
    /// The most that a relayer is paid for one spend of SOL, in lamports.
    pub max_relayer_fee: u64,
    pub tokens: Vec<KnownToken>,
    /// As the user wrote them, and then as they were read.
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

impl KnownToken {
    fn usdc(mint: Pubkey) -> Self {
        Self {
            symbol: "USDC".into(),
            mint,
            decimals: 6,
            max_relayer_fee: 5_000_000,
        }
    }
}

impl Network {
    /// A network with nothing deployed on it.
    fn bare(name: &str, realm: Realm, source: Source) -> Self {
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

    pub fn practice(source: Source) -> Self {
        Self {
            pool_program: Some(practice::POOL_PROGRAM),
            escrow_program: Some(practice::ESCROW_PROGRAM),
            tokens: vec![KnownToken::usdc(practice::USDC)],
            ..Self::bare("practice", Realm::Practice, source)
        }
    }

    pub(crate) fn chosen(
        choice: NetworkChoice,
        endpoints: &Endpoints,
        practice: &Arc<Practice>,
    ) -> Result<Self, NetworkError> {
        let sending = endpoints.sending.get(&choice).cloned().unwrap_or_default();
        let (name, realm, own, bitcoin, genesis, usdc) = match choice {
            NetworkChoice::Practice => {
                return Ok(
                    Self::practice(Source::Practice(practice.clone())).with_sending(sending)?
                );
            }
            NetworkChoice::Custom if endpoints.custom.trim().is_empty() => {
                return Err(NetworkError::NoCustom);
            }
            NetworkChoice::Custom => return Self::parse(&endpoints.custom, "custom"),
            NetworkChoice::Devnet => (
                "devnet",
                Realm::Test,
                &endpoints.devnet,
                &endpoints.devnet_bitcoin,
                DEVNET_GENESIS,
                DEVNET_USDC,
            ),
            NetworkChoice::Mainnet => (
                "mainnet",
                Realm::Mainnet,
                &endpoints.mainnet,
                &endpoints.mainnet_bitcoin,
                MAINNET_GENESIS,
                MAINNET_USDC,
            ),
        };
        let public = [format!("https://api.{name}.solana.com")];
        let source = Source::Urls(file::parse_urls(if own.is_empty() {
            &public
        } else {
            own
        })?);
        let network = Self {
            genesis: Some(Hash::new_from_array(genesis.to_bytes())),
            tokens: vec![KnownToken::usdc(usdc)],
            ..Self::bare(name, realm, source)
        };
        network
            .with_sending(sending)?
            .with_bitcoin(bitcoin.clone(), Path::new(""))
    }

    /// Relative paths in the settings are under `dir`.
    fn with_bitcoin(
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
            Source::Practice(practice) => practice.start().await,
        }
    }

    /// The same network, with endpoints on any other chain refused.
    pub(crate) fn pinned(&self, genesis: Hash) -> Self {
        Self {
            genesis: self.genesis.or(Some(genesis)),
            ..self.clone()
        }
    }

    /// `known` is the chain that this network last led to.
    pub async fn connect(&self, circuit: Circuit, known: Option<Hash>) -> Result<Rpc> {
        let urls = match self.resolved().await?.source {
            Source::Urls(urls) => urls,
            Source::Practice(_) => Vec::new(),
        };
        let chain = self
            .genesis
            .map_or(Chain::Preferably(known), Chain::Exactly);
        Ok(Rpc::connect(&urls, Http::new(self.socks.as_ref(), circuit), chain).await?)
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

    pub(crate) fn relayer_cap(&self, mint: &Pubkey) -> u64 {
        let token = self.tokens.iter().find(|token| token.mint == *mint);
        if *mint == SOL {
            self.max_relayer_fee
        } else {
            token.map_or(0, |token| token.max_relayer_fee)
        }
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
