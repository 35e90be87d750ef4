//! What a transaction pays to be included.

use futures::future::try_join_all;
use solana_sdk::pubkey::Pubkey;

use crate::rpc::{Fault, Rpc, RpcError};

/// The most compute that a transaction may ask for.
pub const MAX_UNITS: u64 = 1_400_000;

pub const LAMPORTS_PER_SIGNATURE: u64 = 5_000;
const MICRO: u128 = 1_000_000;

#[derive(Clone, Copy, Debug)]
pub struct FeePolicy {
    pub pricing: Pricing,
    /// Which of the recent prices to match at normal speed, from 25 to 99.
    pub percentile: u8,
    pub source: FeeSource,
    /// The most that one transaction pays in priority fee and tip together, in lamports.
    pub cap: u64,
    /// How far above its simulated use the compute limit is set.
    pub margin_percent: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pricing {
    Dynamic,
    /// A fixed number of lamports, which may be zero.
    Exact(u64),
}

/// Which method the endpoints are asked for prices. Each falls back to the standard one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FeeSource {
    Standard,
    Helius,
    QuickNode,
    Triton,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Speed {
    Slow,
    #[default]
    Normal,
    Fast,
}

impl Speed {
    pub const ALL: [Self; 3] = [Self::Slow, Self::Normal, Self::Fast];
}

impl Default for FeePolicy {
    fn default() -> Self {
        Self {
            pricing: Pricing::Dynamic,
            percentile: 75,
            source: FeeSource::Standard,
            cap: 4_000_000,
            margin_percent: 10,
        }
    }
}

impl FeePolicy {
    /// For each speed, the going price of writing to these accounts, in micro-lamports per compute unit.
    pub(crate) async fn prices(
        &self,
        rpc: &Rpc,
        writable: &[Pubkey],
        speeds: &[Speed],
    ) -> Result<Vec<u64>, RpcError> {
        let percentiles: Vec<_> = speeds
            .iter()
            .map(|&speed| self.percentile_at(speed))
            .collect();
        if self.pricing != Pricing::Dynamic {
            return Ok(vec![0; speeds.len()]);
        }
        if let Some(prices) = self
            .providers_prices(&rpc.hasty(), writable, &percentiles)
            .await
        {
            return Ok(prices);
        }
        let recent = match rpc.recent_prices(writable).await {
            // Some providers leave the method out, which is no reason not to pay.
            Err(error) if error.all(|fault| matches!(fault, Fault::Refused { .. })) => Vec::new(),
            recent => recent?,
        };
        Ok(percentiles
            .iter()
            .map(|&percentile| choose(recent.clone(), percentile))
            .collect())
    }

    async fn providers_prices(
        &self,
        rpc: &Rpc,
        writable: &[Pubkey],
        percentiles: &[u8],
    ) -> Option<Vec<u64>> {
        match self.source {
            FeeSource::Standard => None,
            FeeSource::Helius => rpc.helius_prices(writable, percentiles).await.ok(),
            FeeSource::QuickNode => rpc.quicknode_prices(writable, percentiles).await.ok(),
            FeeSource::Triton => {
                let asks = percentiles
                    .iter()
                    .map(|&percentile| rpc.triton_prices(writable, percentile));
                Some(
                    try_join_all(asks)
                        .await
                        .ok()?
                        .into_iter()
                        .map(|slots| choose(slots, 50))
                        .collect(),
                )
            }
        }
    }

    fn percentile_at(&self, speed: Speed) -> u8 {
        match speed {
            Speed::Slow => 25,
            Speed::Normal => self.percentile,
            Speed::Fast if self.percentile < 95 => 95,
            Speed::Fast => 99,
        }
    }

    /// The priority fee, in lamports, for a transaction that uses about `units`.
    pub(crate) fn priority_fee(&self, price: u64, units: u32) -> u64 {
        match self.pricing {
            Pricing::Dynamic => charge(price, self.limit(units.into())).min(self.cap),
            Pricing::Exact(lamports) => lamports.min(self.cap),
        }
    }

    /// The compute limit for a transaction that used `units` in simulation.
    pub fn limit(&self, units: u64) -> u32 {
        let units = units.min(MAX_UNITS);
        (units + (units * u64::from(self.margin_percent)).div_ceil(100)).min(MAX_UNITS) as u32
    }
}

/// Each price is one slot's and most are zero, so with them any percentile would be.
fn choose(mut prices: Vec<u64>, percentile: u8) -> u64 {
    prices.retain(|&price| price > 0);
    prices.sort_unstable();
    let rank = (prices.len() * usize::from(percentile.min(100))).div_ceil(100);
    prices.get(rank.saturating_sub(1)).copied().unwrap_or(0)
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
        assert_eq!(choose(prices, 75), 30);
        assert_eq!(choose(vec![0; 150], 75), 0);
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
