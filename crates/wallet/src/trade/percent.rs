//! Percentages, which trades keep in basis points.

use crate::error::{Result, TradeError};
use crate::input::{AmountError, format_amount, parse_amount};

/// A hundred percent.
pub const ALL_BPS: u16 = 10_000;

pub fn parse_or_zero(text: &str, decimals: u8) -> Result<u64, AmountError> {
    match parse_amount(text, decimals) {
        Err(AmountError::Zero) => Ok(0),
        parsed => parsed,
    }
}

/// A percentage up to `most`, in basis points.
pub fn parse_percent(text: &str, what: &'static str, most: u16) -> Result<u16, TradeError> {
    let bps = parse_or_zero(text.trim().trim_end_matches('%'), 2).ok();
    bps.and_then(|bps| u16::try_from(bps).ok())
        .filter(|&bps| bps <= most * 100)
        .ok_or(TradeError::Percent { what, most })
}

pub fn percent(bps: u16) -> String {
    format_amount(bps.into(), 2)
}
