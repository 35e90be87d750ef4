//! Fees on Solana, and the lines that a review gives them.

use bitcoin::Amount;
use gloam_solana::fees::LAMPORTS_PER_SIGNATURE;
use gloam_solana::sender::Bid;

use super::asset::Asset;
use super::btc::{BTC, btc};
use super::units::{Lamports, Overflow, Units};
use crate::view::Fee;

pub const SIGNATURE_FEE: Lamports = Lamports(LAMPORTS_PER_SIGNATURE);

/// All that one transaction costs under a bid.
pub fn cost(bid: Bid) -> Result<Lamports, Overflow> {
    Lamports::sum([SIGNATURE_FEE, Lamports(bid.priority), Lamports(bid.tip)])
}

/// A line for each of these fees that is not zero.
pub fn fee_lines<'a>(asset: &Asset, fees: impl IntoIterator<Item = (&'a str, Units)>) -> Vec<Fee> {
    let line = |(label, units): (&str, Units)| Fee {
        label: label.into(),
        asset: asset.name.clone(),
        amount: asset.amount(units),
    };
    fees.into_iter()
        .filter(|fee| !fee.1.is_zero())
        .map(line)
        .collect()
}

pub fn sol_fee_lines<'a>(fees: impl IntoIterator<Item = (&'a str, Lamports)>) -> Vec<Fee> {
    fee_lines(
        &Asset::sol(),
        fees.into_iter().map(|(label, fee)| (label, fee.as_units())),
    )
}

pub fn btc_fee_line(label: &str, amount: Amount) -> Fee {
    Fee {
        label: label.into(),
        asset: BTC.into(),
        amount: btc(amount),
    }
}
