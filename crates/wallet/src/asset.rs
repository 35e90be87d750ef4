//! Assets: their names and decimals.

use std::collections::HashMap;

use gloam_interface::pool;
use gloam_solana::Rpc;
use gloam_solana::token::Mint;
use solana_sdk::pubkey::Pubkey;

use crate::Result;
use crate::input::format_amount;
use crate::network::Network;
use crate::store::records::SeenToken;
use crate::store::{StoreError, Tables};

pub const SOL: Pubkey = Pubkey::new_from_array(pool::SOL);
pub const SOL_DECIMALS: u8 = 9;

#[derive(Debug, thiserror::Error)]
pub enum AssetError {
    #[error(
        "This network has no asset called “{name:.44}”. Use {known}, or a token's mint address."
    )]
    Unknown { name: String, known: String },
    #[error("{0} is not a token's mint on this network.")]
    NotAMint(Pubkey),
    #[error("The pool holds no token with the mint {0}.")]
    NotPooled(Pubkey),
    #[error(
        "The network's settings give {name} {expected} decimals, but the chain says {actual}. One of them is wrong."
    )]
    Decimals {
        name: String,
        expected: u8,
        actual: u8,
    },
    #[error(
        "The pool cannot hold this token safely: it has a transfer fee, a transfer hook, a permanent delegate or an unknown extension."
    )]
    NotPoolable,
    #[error(
        "This token takes a fee or runs a program on each transfer, so Gloam cannot promise what the recipient gets, and does not send it."
    )]
    NotPlain,
}

#[derive(Clone, Debug)]
pub struct Asset {
    pub mint: Pubkey,
    /// A symbol from the network's settings, or else the mint's address. Never a token's own claim.
    pub name: String,
    pub decimals: u8,
}

impl Asset {
    pub fn sol() -> Self {
        Self {
            mint: SOL,
            name: "SOL".into(),
            decimals: SOL_DECIMALS,
        }
    }

    fn unnamed(mint: Pubkey, decimals: u8) -> Self {
        Self {
            mint,
            name: mint.to_string(),
            decimals,
        }
    }

    pub fn amount(&self, units: u64) -> String {
        format_amount(units, self.decimals)
    }

    /// Such as "1.5 SOL".
    pub fn show(&self, units: u64) -> String {
        format!("{} {}", self.amount(units), self.name)
    }

    /// The asset that the user named and, unless it is SOL, its mint as the chain has it now.
    pub async fn resolve(text: &str, network: &Network, rpc: &Rpc) -> Result<(Self, Option<Mint>)> {
        let (address, named) = network.lookup(text)?;
        if address == SOL {
            return Ok((Self::sol(), None));
        }
        let account = rpc.account(&address).await?.value;
        let mint = account
            .and_then(|account| Mint::read(address, &account))
            .ok_or(AssetError::NotAMint(address))?;
        let asset = named.unwrap_or_else(|| Self::unnamed(address, mint.decimals));
        if asset.decimals != mint.decimals {
            return Err(AssetError::Decimals {
                name: asset.name,
                expected: asset.decimals,
                actual: mint.decimals,
            }
            .into());
        }
        Ok((asset, Some(mint)))
    }
}

impl Network {
    /// The mint that a symbol or an address means, and the asset if the settings name it.
    pub(crate) fn lookup(&self, text: &str) -> Result<(Pubkey, Option<Asset>), AssetError> {
        let (text, known) = (text.trim(), self.assets());
        let named = known
            .iter()
            .find(|asset| asset.name.eq_ignore_ascii_case(text) || asset.mint.to_string() == text);
        let address = named
            .map(|asset| asset.mint)
            .or_else(|| text.parse().ok())
            .ok_or_else(|| {
                let names: Vec<_> = known.iter().map(|asset| asset.name.as_str()).collect();
                AssetError::Unknown {
                    name: text.into(),
                    known: names.join(", "),
                }
            })?;
        Ok((address, named.cloned()))
    }

    /// The symbol that the settings give a mint, or else its address.
    pub(crate) fn name_of(&self, mint: &Pubkey) -> String {
        let known = self.tokens.iter().find(|token| token.mint == *mint);
        known.map_or_else(|| mint.to_string(), |token| token.symbol.clone())
    }

    /// SOL, then the known tokens.
    pub(crate) fn assets(&self) -> Vec<Asset> {
        let tokens = self.tokens.iter().map(|token| Asset {
            mint: token.mint,
            name: token.symbol.clone(),
            decimals: token.decimals,
        });
        [Asset::sol()].into_iter().chain(tokens).collect()
    }
}

/// Every asset whose decimals the wallet knows.
#[derive(Default)]
pub struct Assets(HashMap<Pubkey, Asset>);

impl Assets {
    pub fn load(network: &Network, tables: &Tables) -> Result<Self, StoreError> {
        let seen = tables
            .all::<SeenToken>()?
            .into_iter()
            .map(|token| Asset::unnamed(token.mint, token.decimals));
        Ok(Self(
            seen.chain(network.assets())
                .map(|asset| (asset.mint, asset))
                .collect(),
        ))
    }

    /// The asset that the user named, without asking the network.
    pub fn find(&self, text: &str, network: &Network) -> Result<Asset, AssetError> {
        let (mint, _) = network.lookup(text)?;
        self.0
            .get(&mint)
            .cloned()
            .ok_or(AssetError::NotPooled(mint))
    }

    pub fn knows(&self, mint: &Pubkey) -> bool {
        self.0.contains_key(mint)
    }

    /// Sync learns a mint before it stores anything of it, unless the mint has been closed.
    pub fn get(&self, mint: &Pubkey) -> Asset {
        self.0
            .get(mint)
            .cloned()
            .unwrap_or_else(|| Asset::unnamed(*mint, 0))
    }
}
