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

pub use self::check::check_jupiter_reply;
use self::frame::Trade;
pub use self::settings::{JupiterSettings, JupiterSettingsError};
use crate::Result;
use crate::asset::{Asset, AssetError};
use crate::input::{AmountError, parse_amount};
use crate::network::Network;
use crate::store::Scope;
use crate::token::Obstacle;
use crate::wallet::Link;

/// A hundred percent.
const ALL_BPS: u16 = 10_000;
/// Jupiter's advice, since a swap's compute use changes with the state of its venues.
const COMPUTE_MARGIN_PERCENT: u8 = 20;

#[derive(Debug, thiserror::Error)]
pub enum TradeError {
    #[error(
        "Jupiter trades on mainnet, and this network names no API of its own. Add one in the settings, or as [jupiter] in the network file."
    )]
    Unavailable,
    #[error(transparent)]
    Settings(#[from] JupiterSettingsError),
    #[error("Choose two different assets.")]
    SameAsset,
    #[error("Name SOL itself. Gloam wraps and unwraps it within the trade.")]
    Wrapped,
    #[error("Jupiter trades SOL and tokens. For BTC, make a swap.")]
    Bitcoin,
    #[error(
        "{0} takes a fee or runs a program on each transfer, so Gloam cannot promise what arrives, and does not trade it."
    )]
    NotPlain(String),
    #[error("{what} is a percentage from 0 to {most}, with up to two decimals.")]
    Percent { what: &'static str, most: u16 },
    #[error(
        "A scan takes 1 to {} steps, from a smaller size to a larger one.",
        scan::MAX_STEPS
    )]
    Range,
    #[error(
        "Jupiter's API at {0} is not answering. Nothing was sent. Try again, or check its URL."
    )]
    Unreachable(String),
    #[error(
        "Jupiter's API at {0} gave no reply that can be read. Check that its URL is of version 2."
    )]
    Garbled(String),
    #[error(
        "Jupiter's API at {0} wants a valid key. Set one in the settings, or in the network file."
    )]
    Key(String),
    #[error(
        "Jupiter's API has had too many requests. Try again in {0} seconds. A key raises the limit."
    )]
    RateLimited(u64),
    #[error("Jupiter's API offers no such trade, saying “{0}”.")]
    NoRoute(String),
    #[error("No route for this trade fits in one transaction. Try a smaller amount.")]
    TooLarge,
    #[error("The amount is so small that nothing would be sure to come back.")]
    Dust,
    #[error("Gloam refused what Jupiter's API sent: {0}. Nothing was signed.")]
    Unsafe(String),
    #[error("This trade could bring as little as {least}, and you asked for at least {wanted}.")]
    TooLittle { least: String, wanted: String },
    #[error("The price has moved by more than the slippage, so nothing was sent. Get a new quote.")]
    PriceMoved,
    #[error(
        "Quoted again, the round trip no longer makes the minimum profit, so nothing was sent."
    )]
    ProfitGone,
    #[error(
        "The trade ran out of funds in a simulation, so nothing was sent. Its route may open accounts at your cost: leave up to {} more in the public balance for their rent.",
        Asset::sol().show(venue_rent::MAX_VENUE_RENT)
    )]
    RentFunds,
}

impl TradeError {
    pub(crate) fn code(&self) -> &'static str {
        match self {
            Self::Unavailable => "trading_unavailable",
            Self::Settings(_) => "bad_network",
            Self::SameAsset | Self::Wrapped | Self::Bitcoin | Self::NotPlain(_) => "bad_asset",
            Self::Percent { .. } => "bad_percent",
            Self::Range => "bad_usage",
            Self::Unreachable(_) | Self::Garbled(_) => "jupiter_offline",
            Self::Key(_) => "jupiter_key",
            Self::RateLimited(_) => "rate_limited",
            Self::NoRoute(_) | Self::TooLarge => "no_route",
            Self::RentFunds => "insufficient_funds",
            Self::Dust => "below_minimum",
            Self::Unsafe(_) => "unsafe_trade",
            Self::TooLittle { .. } | Self::PriceMoved | Self::ProfitGone => "price_moved",
        }
    }
}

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
