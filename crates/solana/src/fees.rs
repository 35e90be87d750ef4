//! What a transaction pays to be included.

use solana_sdk::pubkey::Pubkey;

use crate::rpc::{Fault, Rpc, RpcError};

pub const LAMPORTS_PER_SIGNATURE: u64 = 5_000;
const MICRO: u128 = 1_000_000;

#[derive(Clone, Copy, Debug)]
pub struct FeePolicy {
    /// Which of the recent prices to match, from 0 to 100.
    pub percentile: u8,
    /// The most that one transaction pays for priority, in lamports.
    pub cap: u64,
}

impl Default for FeePolicy {
    fn default() -> Self {
        Self {
            percentile: 75,
            cap: 4_000_000,
        }
    }
}

/// A transaction's priority fee, in lamports, as it was shown to the user.
#[derive(Clone, Copy, Debug)]
pub enum Priority {
    /// The going price, if that has fallen since.
    AtMost(u64),
    /// For a transaction that must leave its payer with exactly nothing.
    Exactly(u64),
}

impl FeePolicy {
    /// The going price for writing to these accounts, in micro-lamports per compute unit.
    pub async fn price(&self, rpc: &Rpc, writable: &[Pubkey]) -> Result<u64, RpcError> {
        match rpc.recent_prices(writable).await {
            Ok(prices) => Ok(self.choose(prices)),
            // Some providers leave the method out, which is no reason not to pay.
            Err(error) if error.all(|fault| matches!(fault, Fault::Refused { .. })) => Ok(0),
            Err(error) => Err(error),
        }
    }

    /// Each price is one slot's minimum and most are zero, so with them any percentile would be.
    fn choose(&self, mut prices: Vec<u64>) -> u64 {
        prices.retain(|&price| price > 0);
        prices.sort_unstable();
        let rank = (prices.len() * usize::from(self.percentile.min(100))).div_ceil(100);
        prices.get(rank.saturating_sub(1)).copied().unwrap_or(0)
    }

    /// The priority fee, in lamports, for a transaction that uses about `units`.
    pub fn priority_fee(&self, price: u64, units: u32) -> u64 {
        charge(price, with_margin(units.into())).min(self.cap)
    }
}

/// The compute limit for a transaction that used `units` in simulation.
pub fn with_margin(units: u64) -> u32 {
    const MAX_UNITS: u64 = 1_400_000;
    units.saturating_add(units.div_ceil(10)).min(MAX_UNITS) as u32
}

/// What the runtime charges for a price and a limit.
pub fn charge(price: u64, limit: u32) -> u64 {
    (u128::from(price) * u128::from(limit))
        .div_ceil(MICRO)
        .try_into()
        .unwrap_or(u64::MAX)
}

/// The highest price that costs no more than `lamports`. Up to a limit of a million units it
/// costs exactly that.
pub fn price_for(lamports: u64, limit: u32) -> u64 {
    (u128::from(lamports) * MICRO / u128::from(limit.max(1)))
        .try_into()
        .unwrap_or(u64::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zeros_are_dropped_before_the_percentile_is_taken() {
        let prices = [vec![0; 140], vec![40, 10, 30, 20]].concat();
        assert_eq!(FeePolicy::default().choose(prices), 30);
        assert_eq!(FeePolicy::default().choose(vec![0; 150]), 0);
    }

    #[test]
    fn an_absurd_price_meets_the_cap() {
        assert_eq!(
            FeePolicy::default().priority_fee(u64::MAX, 130_000),
            4_000_000
        );
        assert_eq!(FeePolicy::default().priority_fee(1_000_000, 1_000), 1_100);
    }

    #[test]
    fn a_fee_in_lamports_is_met_exactly_at_any_limit() {
        for limit in (1..=1_000_000).step_by(997) {
            for lamports in [0, 1, 7, 4_999, 4_000_000] {
                assert_eq!(charge(price_for(lamports, limit), limit), lamports);
            }
        }
    }
}
