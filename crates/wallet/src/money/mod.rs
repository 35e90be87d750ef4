//! Amounts, and the assets that they are in.

mod asset;
mod btc;
mod fees;
mod rpc;
mod units;

pub(crate) use self::asset::{Asset, Money, SOL, Wanted};
pub(crate) use self::btc::{BTC, BTC_DECIMALS, btc, is_btc};
pub(crate) use self::fees::{SIGNATURE_FEE, btc_fee_line, cost, fee_lines, sol_fee_lines};
pub(crate) use self::rpc::{Balances, lamports_in};
pub(crate) use self::units::{Lamports, Overflow, SOL_DECIMALS, Units, narrow};
