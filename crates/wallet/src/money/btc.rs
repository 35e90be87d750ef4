//! Amounts of BTC as text.

use bitcoin::Amount;

use crate::input::format_amount;

pub const BTC: &str = "BTC";
pub const BTC_DECIMALS: u8 = 8;

pub fn btc(amount: Amount) -> String {
    format_amount(amount.to_sat(), BTC_DECIMALS)
}

/// Whether the user has named BTC.
pub fn is_btc(asset: &str) -> bool {
    asset.trim().eq_ignore_ascii_case(BTC)
}
