//! Trading tokens through Jupiter, whose API is trusted with nothing but the price.
//!
//! Its reply is held against the request (`check`). Only its swap instruction is kept, inside a
//! transaction of the wallet's own making, which fails on chain if it leaves the wallet with less
//! than was agreed (`frame`). That is simulated before the review, and again before it is signed
//! (`rehearse`).

mod api;
mod check;
mod execute;
mod frame;
pub(crate) mod history;
mod propose;
mod rehearse;
mod route_size;
mod scan;
pub(crate) mod settings;
mod venue_rent;

use gloam_solana::sender::{Bid, Sender};
use gloam_solana::token::{Barrier, Mint, WRAPPED_SOL};
use gloam_solana::transaction::Failure;
use gloam_solana::{Rpc, jupiter};
use solana_sdk::pubkey::Pubkey;

use self::frame::Trade;
use crate::asset::Asset;
use crate::error::{AssetError, Obstacle, Result, TradeError};
use crate::input::{AmountError, parse_amount};
use crate::network::Network;
use crate::store::Scope;
use crate::wallet::Link;

pub use self::check::check_jupiter_reply;
pub use self::settings::JupiterSettings;
pub(crate) use self::settings::Saved;

/// A hundred percent.
const ALL_BPS: u16 = 10_000;
/// Jupiter's advice, since a swap's compute use changes with the state of its venues.
const COMPUTE_MARGIN_PERCENT: u8 = 20;

/// What the user is shown and agrees to. Execution may cost less than this, and never more.
pub struct TradePlan {
    scope: Scope,
    trade: Trade,
    bid: Bid,
    /// Of all the accounts that it opens and keeps.
    rent: u64,
    /// The part of `rent` that is for venues' accounts.
    venue_rent: u64,
}

/// An asset, and the mint under which venues trade it.
#[derive(Clone)]
struct Token {
    asset: Asset,
    mint: Mint,
    opens_frozen: bool,
}

impl Token {
    async fn resolve(text: &str, network: &Network, rpc: &Rpc) -> Result<Self> {
        if text.trim().eq_ignore_ascii_case(crate::btc::BTC) {
            return Err(TradeError::Bitcoin.into());
        }
        let (asset, terms) = Asset::with_terms(text, network, rpc).await?;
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

    async fn pair(names: [&str; 2], network: &Network, rpc: &Rpc) -> Result<(Self, Self)> {
        let [first, second] = names.map(|name| Self::resolve(name, network, rpc));
        let (first, second) = futures::try_join!(first, second)?;
        if first.mint.address == second.mint.address {
            return Err(TradeError::SameAsset.into());
        }
        Ok((first, second))
    }

    fn is_sol(&self) -> bool {
        self.mint.address == WRAPPED_SOL
    }
}

/// The sender that prices and signs trades.
fn trade_sender(link: &Link) -> Sender {
    link.sender.with_least_margin(COMPUTE_MARGIN_PERCENT)
}

/// The wallet's name for a venue's mint.
fn unwrapped(mint: Pubkey) -> Pubkey {
    if mint == WRAPPED_SOL {
        crate::asset::SOL
    } else {
        mint
    }
}

fn is_price_move(failure: &Failure) -> bool {
    failure.custom_code() == Some(jupiter::SLIPPAGE_EXCEEDED)
}

fn parse_or_zero(text: &str, decimals: u8) -> Result<u64, AmountError> {
    match parse_amount(text, decimals) {
        Err(AmountError::Zero) => Ok(0),
        parsed => parsed,
    }
}

/// A percentage up to `most`, in basis points.
fn parse_percent(text: &str, what: &'static str, most: u16) -> Result<u16, TradeError> {
    let bps = parse_or_zero(text.trim().trim_end_matches('%'), 2).ok();
    bps.and_then(|bps| u16::try_from(bps).ok())
        .filter(|&bps| bps <= most * 100)
        .ok_or(TradeError::Percent { what, most })
}
