//! Amounts, and the assets that they are in.

mod asset;

pub(crate) use self::asset::{Asset, BTC, BTC_DECIMALS, SOL, SOL_DECIMALS, btc, cost, is_btc};
