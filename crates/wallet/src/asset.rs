//! Assets: their names, and what their amounts mean.

use std::collections::{BTreeSet, HashMap};

use gloam_interface::pool;
use gloam_solana::Rpc;
use gloam_solana::token::{Holding, Mint, MintTerms, Scale};
use solana_sdk::pubkey::Pubkey;

use crate::clock;
use crate::error::{AssetError, Result};
use crate::input::{AmountError, Wanted, format_digits, parse_digits};
use crate::network::Network;
use crate::store::Tables;
use crate::store::records::SeenToken;

pub const SOL: Pubkey = Pubkey::new_from_array(pool::SOL);
pub const SOL_DECIMALS: u8 = 9;
/// Two scales this close are the same one, a little interest later.
const SCALE_DRIFT: f64 = 1e-4;

#[derive(Clone, Debug)]
pub struct Asset {
    pub mint: Pubkey,
    /// A symbol from the network's settings, or else the mint's address. Never a token's own claim.
    pub name: String,
    pub decimals: u8,
    scale: Scale,
    /// The Unix time at which the scale is taken, so that one screen's amounts agree.
    time: i64,
}

impl Asset {
    pub fn sol() -> Self {
        Self::plain(SOL, "SOL".into(), SOL_DECIMALS)
    }

    fn plain(mint: Pubkey, name: String, decimals: u8) -> Self {
        Self {
            mint,
            name,
            decimals,
            scale: Scale::Plain,
            time: 0,
        }
    }

    /// A token whose mint has not been read, or no longer exists.
    pub fn unread(mint: Pubkey) -> Self {
        Self::plain(mint, mint.to_string(), 0).scaled(Scale::Unknown, 0)
    }

    /// The token of these terms, at this Unix time.
    pub fn of(terms: &MintTerms, time: i64, network: &Network) -> Self {
        let Mint {
            address, decimals, ..
        } = terms.mint;
        Self::plain(address, network.name_of(&address), decimals).scaled(terms.scale, time)
    }

    fn scaled(self, scale: Scale, time: i64) -> Self {
        Self {
            scale,
            time,
            ..self
        }
    }

    /// Whether the same amount may be other units at another time.
    pub fn is_scaled(&self) -> bool {
        self.scale != Scale::Plain
    }

    /// The asset as it will be in so many seconds, if its issuer changes nothing.
    pub fn later(&self, seconds: i64) -> Self {
        self.clone()
            .scaled(self.scale, self.time.saturating_add(seconds))
    }

    /// Whether the same units come to the same amount in both.
    pub fn agrees_with(&self, other: &Self) -> bool {
        match [self, other].map(|asset| asset.scale.factor(asset.time)) {
            [Some(own), Some(other)] => (other / own - 1.0).abs() <= SCALE_DRIFT,
            [own, other] => own == other,
        }
    }

    /// Whether its amounts are bare units, because what those come to is not known.
    pub fn is_raw(&self) -> bool {
        self.scale.factor(self.time).is_none()
    }

    /// What these units come to, by the token's own program.
    pub fn amount(&self, units: u64) -> String {
        match self.scale.amount(units, self.time) {
            Some(amount) => format_digits(amount, self.decimals),
            None => units.to_string(),
        }
    }

    /// Such as "1.5 SOL".
    pub fn show(&self, units: u64) -> String {
        let raw = if self.is_raw() { "raw units of " } else { "" };
        format!("{} {raw}{}", self.amount(units), self.name)
    }

    /// The units that a typed amount means. They are above zero, and never come to more than it.
    pub fn parse(&self, text: &str) -> Result<u64, AmountError> {
        let amount = parse_digits(text, self.decimals)?;
        if self.is_raw() {
            return Err(AmountError::UnknownScale);
        }
        match self.scale.units(amount, self.time) {
            Some(0) => Err(AmountError::TooSmall(self.amount(1))),
            Some(units) => Ok(units),
            None => Err(AmountError::TooLarge),
        }
    }

    /// A typed amount, or `max`.
    pub fn wanted(&self, text: &str) -> Result<Wanted, AmountError> {
        Wanted::parse_with(text, |text| self.parse(text))
    }

    /// The asset that the user named and, unless it is SOL, its mint as the chain has it now.
    pub async fn resolve(text: &str, network: &Network, rpc: &Rpc) -> Result<(Self, Option<Mint>)> {
        let (asset, terms) = Self::with_terms(text, network, rpc).await?;
        Ok((asset, terms.map(|terms| terms.mint)))
    }

    /// Like [`Asset::resolve`], with all of the mint's terms.
    pub async fn with_terms(
        text: &str,
        network: &Network,
        rpc: &Rpc,
    ) -> Result<(Self, Option<MintTerms>)> {
        let (address, named) = network.lookup(text)?;
        if address == SOL {
            return Ok((Self::sol(), None));
        }
        let (mut found, time) = MintTerms::now(rpc, &[address]).await?;
        let terms = found.pop().ok_or(AssetError::NotAMint(address))?;
        let asset = Self::of(&terms, time, network);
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
}

/// Every asset whose decimals the wallet knows.
#[derive(Default)]
pub struct Assets(HashMap<Pubkey, Asset>);

impl Assets {
    pub fn load(network: &Network, tables: &Tables) -> Result<Self> {
        let named = network.assets().into_iter();
        let mut assets: HashMap<_, _> = named.map(|asset| (asset.mint, asset)).collect();
        let now = clock::now();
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
