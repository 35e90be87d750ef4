//! An asset as venues know it.

use gloam_solana::Rpc;
use gloam_solana::token::{Barrier, Mint, WRAPPED_SOL};

use crate::error::{AssetError, Obstacle, Result, TradeError};
use crate::money::{Asset, is_btc};
use crate::network::Network;

/// An asset, and the mint under which venues trade it.
#[derive(Clone)]
pub struct Tradable {
    pub asset: Asset,
    pub mint: Mint,
    pub opens_frozen: bool,
}

impl Tradable {
    pub(super) async fn resolve(text: &str, network: &Network, rpc: &Rpc) -> Result<Self> {
        if is_btc(text) {
            return Err(TradeError::Bitcoin.into());
        }
        let (asset, terms) = network.find_asset(text, rpc).await?;
        let Some(terms) = terms else {
            let account = rpc.account(&WRAPPED_SOL).await?.value;
            let mint = account.and_then(|account| Mint::read(WRAPPED_SOL, &account));
            return Ok(Self {
                asset,
                mint: mint.ok_or(AssetError::NotAMint(WRAPPED_SOL))?,
                opens_frozen: false,
            });
        };
        match terms.barrier {
            _ if terms.mint.address == WRAPPED_SOL => Err(TradeError::Wrapped.into()),
            Some(Barrier::Fee | Barrier::Hook) => Err(TradeError::NotPlain(asset.name).into()),
            Some(barrier) => Err(Obstacle::from(barrier).into()),
            None => Ok(Self {
                asset,
                mint: terms.mint,
                opens_frozen: terms.opens_frozen,
            }),
        }
    }

    pub(super) async fn pair(
        names: [&str; 2],
        network: &Network,
        rpc: &Rpc,
    ) -> Result<(Self, Self)> {
        let [first, second] = names.map(|name| Self::resolve(name, network, rpc));
        let (first, second) = futures::try_join!(first, second)?;
        if first.mint.address == second.mint.address {
            return Err(TradeError::SameAsset.into());
        }
        Ok((first, second))
    }

    pub(super) fn is_sol(&self) -> bool {
        self.mint.address == WRAPPED_SOL
    }
}
