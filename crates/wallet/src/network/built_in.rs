//! The networks that need no file.

use std::path::Path;
use std::sync::Arc;

use gloam_notes::Realm;
use solana_sdk::hash::Hash;
use solana_sdk::pubkey::Pubkey;

use super::definition::{DEVNET_GENESIS, KnownToken, MAINNET_GENESIS, Network, Source};
use super::file;
use super::practice::{self, Practice};
use crate::error::{NetworkError, Result};
use crate::view::{Endpoints, NetworkChoice};

const MAINNET_USDC: Pubkey = Pubkey::from_str_const("EPjFWdd5AufqSSqeM2qN1xzybapC8G4wEGGkZwyTDt1v");
const DEVNET_USDC: Pubkey = Pubkey::from_str_const("4zMMC9srt5Ri5X14GAgXhaHii3GnPAEERYPJgZJDncDU");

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
}
