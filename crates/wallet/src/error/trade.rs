//! Why a trade cannot be proposed or made.

use super::bounds::{MAX_SCAN_STEPS, MAX_VENUE_RENT};
use super::network::JupiterSettingsError;
use crate::money::{Lamports, Money};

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
    #[error("A scan takes 1 to {MAX_SCAN_STEPS} steps, from a smaller size to a larger one.")]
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
    Unsafe(&'static str),
    #[error(
        "Gloam refused what Jupiter's API sent: in a simulation, it left you {0} short of what was agreed. Nothing was signed."
    )]
    ShortInSimulation(Money),
    #[error(
        "Gloam refused what Jupiter's API sent: its route opens accounts whose rent would cost you {0}, and the most allowed is {MAX_VENUE_RENT}. Nothing was signed."
    )]
    VenueRent(Lamports),
    #[error("This trade could bring as little as {least}, and you asked for at least {wanted}.")]
    TooLittle { least: Money, wanted: Money },
    #[error("The price has moved by more than the slippage, so nothing was sent. Get a new quote.")]
    PriceMoved,
    #[error(
        "Quoted again, the round trip no longer makes the minimum profit, so nothing was sent."
    )]
    ProfitGone,
    #[error(
        "The trade ran out of funds in a simulation, so nothing was sent. Its route may open accounts at your cost: leave up to {MAX_VENUE_RENT} more in the public balance for their rent."
    )]
    RentFunds,
}
