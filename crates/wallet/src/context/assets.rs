//! The assets that a wallet knows.

use std::collections::HashMap;

use gloam_solana::token::Scale;
use solana_sdk::pubkey::Pubkey;

use crate::error::{AssetError, Result};
use crate::money::Asset;
use crate::network::Network;
use crate::store::Tables;
use crate::store::records::SeenToken;
use crate::system::Time;

/// Every asset whose decimals the wallet knows.
#[derive(Default)]
pub struct Assets(HashMap<Pubkey, Asset>);

impl Assets {
    pub fn load(network: &Network, tables: &Tables, now: Time) -> Result<Self> {
        let named = network.assets().into_iter();
        let mut assets: HashMap<_, _> = named.map(|asset| (asset.mint, asset)).collect();

        for token in tables.all::<SeenToken>()? {
            let unnamed = || Asset::plain(token.mint, token.mint.to_string(), token.decimals);
            let asset = assets.remove(&token.mint).unwrap_or_else(unnamed);
            let scale = token.scale.unwrap_or(Scale::Plain);
            assets.insert(token.mint, asset.scaled(scale, now));
        }
        Ok(Self(assets))
    }

    /// The asset that the user named, without asking the network.
    pub fn find(&self, text: &str, network: &Network) -> Result<Asset, AssetError> {
        let (mint, _) = network.lookup(text)?;
        self.0
            .get(&mint)
            .cloned()
            .ok_or(AssetError::NotPooled(mint))
    }

    /// A mint that is closed or has not been read yet gives amounts in raw units.
    pub fn get(&self, mint: &Pubkey) -> Asset {
        self.0
            .get(mint)
            .cloned()
            .unwrap_or_else(|| Asset::unread(*mint))
    }
}
