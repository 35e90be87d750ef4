//! Networks: the built-in ones, and network files.

mod file;
pub mod practice;

use std::sync::Arc;

use gloam_notes::Realm;
use gloam_solana::fees::FeePolicy;
use solana_sdk::hash::Hash;
use solana_sdk::pubkey::Pubkey;
use url::Url;

pub use self::file::NetworkError;
pub use self::practice::{Practice, PracticeError};
use crate::Result;
use crate::view::{Endpoints, NetworkChoice};

const MAINNET_GENESIS: Pubkey =
    Pubkey::from_str_const("5eykt4UsFv8P8NJdTREpY1vzqKqZKvdpKuc147dw2N9d");
const DEVNET_GENESIS: Pubkey =
    Pubkey::from_str_const("EtWTRABZaYq6iMfeYKouRu166VU2xqa1wcaWoxPkrZBG");
const MAINNET_USDC: Pubkey = Pubkey::from_str_const("EPjFWdd5AufqSSqeM2qN1xzybapC8G4wEGGkZwyTDt1v");
const DEVNET_USDC: Pubkey = Pubkey::from_str_const("4zMMC9srt5Ri5X14GAgXhaHii3GnPAEERYPJgZJDncDU");

/// It has no `Debug`, since its URLs may hold API keys.
#[derive(Clone)]
pub struct Network {
    pub name: String,
    pub realm: Realm,
    pub source: Source,
    /// If set, an endpoint on any other chain is refused.
    pub genesis: Option<Hash>,
    pub pool_program: Option<Pubkey>,
    pub tokens: Vec<KnownToken>,
    pub fees: FeePolicy,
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
}

impl KnownToken {
    fn usdc(mint: Pubkey) -> Self {
        Self {
            symbol: "USDC".into(),
            mint,
            decimals: 6,
        }
    }
}

impl Network {
    pub fn practice(source: Source) -> Self {
        Self {
            name: "practice".into(),
            realm: Realm::Practice,
            source,
            genesis: None,
            pool_program: Some(practice::POOL_PROGRAM),
            tokens: vec![KnownToken::usdc(practice::USDC)],
            fees: FeePolicy::default(),
        }
    }

    pub(crate) fn chosen(
        choice: NetworkChoice,
        endpoints: &Endpoints,
        practice: &Arc<Practice>,
    ) -> Result<Self, NetworkError> {
        let cluster = |name: &str, realm, own: &[String], genesis: Pubkey, usdc| {
            let public = [format!("https://api.{name}.solana.com")];
            Ok(Self {
                name: name.into(),
                realm,
                source: Source::Urls(file::parse_urls(if own.is_empty() {
                    &public
                } else {
                    own
                })?),
                genesis: Some(Hash::new_from_array(genesis.to_bytes())),
                pool_program: None,
                tokens: vec![KnownToken::usdc(usdc)],
                fees: FeePolicy::default(),
            })
        };
        match choice {
            NetworkChoice::Practice => Ok(Self::practice(Source::Practice(practice.clone()))),
            NetworkChoice::Devnet => cluster(
                "devnet",
                Realm::Test,
                &endpoints.devnet,
                DEVNET_GENESIS,
                DEVNET_USDC,
            ),
            NetworkChoice::Mainnet => cluster(
                "mainnet",
                Realm::Mainnet,
                &endpoints.mainnet,
                MAINNET_GENESIS,
                MAINNET_USDC,
            ),
            NetworkChoice::Custom if endpoints.custom.trim().is_empty() => {
                Err(NetworkError::NoCustom)
            }
            NetworkChoice::Custom => Self::parse(&endpoints.custom, "custom"),
        }
    }

    /// The RPC endpoints. For the practice network, this starts it.
    pub async fn urls(&self) -> Result<Vec<Url>> {
        match &self.source {
            Source::Urls(urls) => Ok(urls.clone()),
            Source::Practice(practice) => practice.start().await,
        }
    }

    /// Whether the money is real, whatever a network file calls itself.
    pub(crate) fn is_mainnet(&self, genesis: &Hash) -> bool {
        self.realm == Realm::Mainnet || genesis.as_ref() == MAINNET_GENESIS.as_ref()
    }
}
