//! Assets: their names, and what their amounts mean.

use std::fmt;

use bitcoin::Amount;
use gloam_interface::pool;
use gloam_solana::token::Scale;
use solana_sdk::pubkey::Pubkey;

use super::btc::{BTC, btc};
use super::units::{Lamports, SOL_DECIMALS, Units};
use crate::input::{AmountError, format_digits, parse_digits};
use crate::system::Time;
use crate::view::{Quantity, Side, Total};

pub const SOL: Pubkey = Pubkey::new_from_array(pool::SOL);
/// Two scales this close are the same one, a little interest later.
const SCALE_DRIFT: f64 = 1e-4;

#[derive(Clone, Debug, PartialEq)]
pub struct Asset {
    pub mint: Pubkey,
    /// A symbol from the network's settings, or else the mint's address. Never a token's own claim.
    pub name: String,
    pub decimals: u8,
    scale: Scale,
    /// The time at which the scale is taken, so that one screen's amounts agree.
    time: Time,
}

impl Asset {
    pub fn sol() -> Self {
        Self::plain(SOL, "SOL".into(), SOL_DECIMALS)
    }

    pub fn plain(mint: Pubkey, name: String, decimals: u8) -> Self {
        Self {
            mint,
            name,
            decimals,
            scale: Scale::Plain,
            time: Time::default(),
        }
    }

    /// A token whose mint has not been read, or no longer exists.
    pub fn unread(mint: Pubkey) -> Self {
        Self::plain(mint, mint.to_string(), 0).scaled(Scale::Unknown, Time::default())
    }

    pub fn scaled(self, scale: Scale, time: Time) -> Self {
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
            .scaled(self.scale, Time(self.time.unix().saturating_add(seconds)))
    }

    /// Whether the same units come to the same amount in both.
    pub fn agrees_with(&self, other: &Self) -> bool {
        match [self, other].map(|asset| asset.scale.factor(asset.time.unix())) {
            [Some(own), Some(other)] => (other / own - 1.0).abs() <= SCALE_DRIFT,
            [own, other] => own == other,
        }
    }

    /// Whether its amounts are bare units, because what those come to is not known.
    pub fn is_raw(&self) -> bool {
        self.scale.factor(self.time.unix()).is_none()
    }

    /// What these units come to, by the token's own program.
    pub fn amount(&self, Units(units): Units) -> String {
        match self.scale.amount(units, self.time.unix()) {
            Some(amount) => format_digits(amount, self.decimals),
            None => units.to_string(),
        }
    }

    pub fn money(&self, units: Units) -> Money {
        Money::Of(Box::new(self.clone()), units)
    }

    pub fn quantity(&self, units: Units) -> Quantity {
        Quantity {
            amount: self.amount(units),
            asset: self.name.clone(),
        }
    }

    pub fn total(&self, from: Side, units: Units) -> Total {
        let Quantity { amount, asset } = self.quantity(units);
        Total {
            from,
            asset,
            amount,
        }
    }

    /// A typed amount, or `max`.
    pub fn wanted(&self, text: &str) -> Result<Wanted, AmountError> {
        Wanted::parse(text, |text| self.parse(text))
    }

    /// The units that a typed amount means. They are above zero, and never come to more than it.
    pub fn parse(&self, text: &str) -> Result<Units, AmountError> {
        let amount = parse_digits(text, self.decimals)?;
        if self.is_raw() {
            return Err(AmountError::UnknownScale);
        }
        match self.scale.units(amount, self.time.unix()) {
            Some(0) => Err(AmountError::TooSmall(self.amount(Units(1)))),
            Some(units) => Ok(Units(units)),
            None => Err(AmountError::TooLarge),
        }
    }
}

/// An amount of any asset, which shows as "1.5 SOL" or the like.
#[derive(Clone, Debug, PartialEq)]
pub enum Money {
    Sol(Lamports),
    Btc(Amount),
    Of(Box<Asset>, Units),
    /// Units of a token of which only the mint is known.
    Bare(Pubkey, Units),
}

impl fmt::Display for Money {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Sol(lamports) => lamports.fmt(f),
            Self::Btc(amount) => write!(f, "{} {BTC}", btc(*amount)),
            Self::Bare(mint, units) => write!(f, "{} units of {mint}", units.get()),
            Self::Of(asset, units) => {
                let raw = if asset.is_raw() { "raw units of " } else { "" };
                write!(f, "{} {raw}{}", asset.amount(*units), asset.name)
            }
        }
    }
}

/// How much a payment is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted<T = Units> {
    Exactly(T),
    Max,
}

impl<T> Wanted<T> {
    /// Reads `max`, or else the amount that `parse` finds in the text.
    pub fn parse(
        text: &str,
        parse: impl FnOnce(&str) -> Result<T, AmountError>,
    ) -> Result<Self, AmountError> {
        if text.trim().eq_ignore_ascii_case("max") {
            return Ok(Self::Max);
        }
        parse(text).map(Self::Exactly)
    }

    pub fn exact(self) -> Option<T> {
        match self {
            Self::Exactly(amount) => Some(amount),
            Self::Max => None,
        }
    }
}
