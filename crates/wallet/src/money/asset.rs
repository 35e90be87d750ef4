//! Assets: their names, and what their amounts mean.

use bitcoin::Amount;
use gloam_interface::pool;
use gloam_solana::fees::LAMPORTS_PER_SIGNATURE;
use gloam_solana::sender::Bid;
use gloam_solana::token::Scale;
use solana_sdk::pubkey::Pubkey;

use crate::error::Result;
use crate::input::{AmountError, Wanted, format_amount, format_digits, parse_digits};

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

    pub fn plain(mint: Pubkey, name: String, decimals: u8) -> Self {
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

    pub fn scaled(self, scale: Scale, time: i64) -> Self {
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
}

pub(crate) const BTC: &str = "BTC";
pub(crate) const BTC_DECIMALS: u8 = 8;
pub(crate) fn btc(amount: Amount) -> String {
    format_amount(amount.to_sat(), BTC_DECIMALS)
}

/// All that one transaction costs under a bid.
pub(crate) fn cost(bid: Bid) -> u64 {
    bid.total().saturating_add(LAMPORTS_PER_SIGNATURE)
}

/// Whether the user has named BTC.
pub fn is_btc(asset: &str) -> bool {
    asset.trim().eq_ignore_ascii_case(BTC)
}
