//! The assets that a network names, and finding the one that the user means.

use std::collections::BTreeSet;

use gloam_solana::Rpc;
use gloam_solana::token::{Holding, Mint, MintTerms};
use solana_sdk::pubkey::Pubkey;

use super::definition::Network;
use crate::error::{AssetError, Result};
use crate::money::{Asset, SOL};
use crate::system::Time;

impl Network {
    /// The mint that a symbol or an address means, and the asset if the settings name it.
    pub(crate) fn lookup(&self, text: &str) -> Result<(Pubkey, Option<Asset>), AssetError> {
        let text = text.trim();
        let known = self.assets();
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

    pub(crate) fn names(&self, mint: &Pubkey) -> bool {
        self.tokens.iter().any(|token| token.mint == *mint)
    }

    /// The mints of which these accounts hold any, apart from those that the settings name.
    pub(crate) fn unnamed_mints(&self, holdings: &[Holding]) -> BTreeSet<Pubkey> {
        let held = holdings.iter().filter(|holding| holding.amount > 0);
        let mints = held.map(|holding| holding.mint);
        mints.filter(|mint| !self.names(mint)).collect()
    }

    /// SOL, then the known tokens. The settings give no scales: [`Assets`] has those.
    pub(crate) fn assets(&self) -> Vec<Asset> {
        let tokens = self
            .tokens
            .iter()
            .map(|token| Asset::plain(token.mint, token.symbol.clone(), token.decimals));
        [Asset::sol()].into_iter().chain(tokens).collect()
    }

    /// The token of these terms, at this Unix time.
    pub(crate) fn asset_of(&self, terms: &MintTerms, time: i64) -> Asset {
        let Mint {
            address, decimals, ..
        } = terms.mint;
        Asset::plain(address, self.name_of(&address), decimals).scaled(terms.scale, Time(time))
    }

    /// The asset that the user named and, unless it is SOL, its terms as the chain has them now.
    pub(crate) async fn find_asset(
        &self,
        text: &str,
        rpc: &Rpc,
    ) -> Result<(Asset, Option<MintTerms>)> {
        let (address, named) = self.lookup(text)?;
        if address == SOL {
            return Ok((Asset::sol(), None));
        }
        let (mut found, time) = MintTerms::now(rpc, &[address]).await?;
        let terms = found.pop().ok_or(AssetError::NotAMint(address))?;
        let asset = self.asset_of(&terms, time);
        if let Some(named) = named.filter(|named| named.decimals != asset.decimals) {
            return Err(AssetError::Decimals {
                name: named.name,
                expected: named.decimals,
                actual: asset.decimals,
            }
            .into());
        }
        Ok((asset, Some(terms)))
    }
}
