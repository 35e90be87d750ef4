//! What a transaction pays a relay.

use std::time::Duration;

use gloam_net::Http;
use serde_json::Value;
use solana_sdk::native_token::LAMPORTS_PER_SOL;
use url::Url;

use crate::fees::{Pricing, Speed};

const TIMEOUT: Duration = Duration::from_secs(3);
const MAX_REPLY_BYTES: usize = 16 << 10;

#[derive(Clone)]
pub struct TipPolicy {
    /// A dynamic tip follows a tip floor. No tip is ever below its route's least.
    pub pricing: Pricing,
    pub level: TipLevel,
    /// The largest tip, in lamports.
    pub cap: u64,
    /// The tip floor's URL, if it is not where a route's own would be.
    pub floor_url: Option<Url>,
}

/// A figure in the tip floor: a percentile of the tips that landed lately.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TipLevel {
    P25,
    P50,
    /// The median's moving average, which passes over spikes.
    Ema50,
    P75,
    P95,
    P99,
}

impl Default for TipPolicy {
    fn default() -> Self {
        Self {
            pricing: Pricing::Dynamic,
            level: TipLevel::P50,
            cap: 4_000_000,
            floor_url: None,
        }
    }
}

impl TipPolicy {
    /// The tip at each speed, before any route's least. `floor` is where a route publishes its own.
    pub(crate) async fn going(&self, http: &Http, floor: Option<Url>) -> [u64; 3] {
        let tips = match (self.pricing, self.floor_url.clone().or(floor)) {
            (Pricing::Exact(tip), _) => [tip; 3],
            // A floor that cannot be read is no reason not to pay.
            (Pricing::Dynamic, Some(url)) => self.read(&fetch(http, url).await.unwrap_or_default()),
            (Pricing::Dynamic, None) => [0; 3],
        };
        tips.map(|tip| tip.min(self.cap))
    }

    fn read(&self, reply: &Value) -> [u64; 3] {
        // Jito wraps the figures in an array, and those who copy its format do not.
        let floor = reply.get(0).unwrap_or(reply);
        let unit = lamports_per_unit(floor);
        let [slow, normal, fast] = Speed::ALL.map(|speed| {
            let figure = match self.level.at(speed) {
                // Astralane publishes no average.
                TipLevel::Ema50 => TipLevel::Ema50
                    .figure(floor)
                    .or(TipLevel::P50.figure(floor)),
                level => level.figure(floor),
            };
            (figure.unwrap_or(0.0) * unit).round() as u64
        });
        [slow.min(normal), normal, fast.max(normal)]
    }
}

impl TipLevel {
    fn at(self, speed: Speed) -> Self {
        match (speed, self) {
            (Speed::Slow, _) => Self::P25,
            (Speed::Normal, _) => self,
            (Speed::Fast, Self::P25 | Self::P50 | Self::Ema50) => Self::P75,
            (Speed::Fast, Self::P75) => Self::P95,
            (Speed::Fast, Self::P95 | Self::P99) => Self::P99,
        }
    }

    fn figure(self, floor: &Value) -> Option<f64> {
        floor[self.field()].as_f64()
    }

    fn field(self) -> &'static str {
        match self {
            Self::P25 => "landed_tips_25th_percentile",
            Self::P50 => "landed_tips_50th_percentile",
            Self::Ema50 => "ema_landed_tips_50th_percentile",
            Self::P75 => "landed_tips_75th_percentile",
            Self::P95 => "landed_tips_95th_percentile",
            Self::P99 => "landed_tips_99th_percentile",
        }
    }
}

/// Jito's figures are in SOL and Astralane's in lamports, under the same names, and a URL in the
/// settings may lead to either. Ordinary tips are far below one SOL, and no tip is below one lamport.
fn lamports_per_unit(floor: &Value) -> f64 {
    use TipLevel::*;
    let figures = [P25, P50, Ema50, P75, P95, P99].map(|level| level.figure(floor));
    let is_in_sol = (figures.into_iter().flatten()).any(|figure| figure > 0.0 && figure < 1.0);
    if is_in_sol {
        LAMPORTS_PER_SOL as f64
    } else {
        1.0
    }
}

async fn fetch(http: &Http, url: Url) -> Option<Value> {
    let response = http.client().get(url).timeout(TIMEOUT).send().await.ok()?;
    serde_json::from_slice(&gloam_net::body(response, MAX_REPLY_BYTES).await.ok()?).ok()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_floor_is_read_in_the_unit_that_its_figures_show() {
        let policy = TipPolicy {
            level: TipLevel::Ema50,
            ..TipPolicy::default()
        };
        for (figures, tips) in [
            (
                json!([10_000, 20_000, 1_500_000]),
                [10_000, 20_000, 1_500_000],
            ),
            (json!([0, 1_000.4, 2_000]), [0, 1_000, 2_000]),
            (json!([0, 0.001, 2]), [0, 1_000_000, 2_000_000_000]),
        ] {
            let floor = json!([{
                "landed_tips_25th_percentile": figures[0],
                "landed_tips_50th_percentile": figures[1],
                "landed_tips_75th_percentile": figures[2],
            }]);
            assert_eq!(policy.read(&floor), tips);
        }
    }

    #[test]
    fn a_floor_is_in_sol_and_nonsense_in_it_is_no_tip() {
        let policy = TipPolicy {
            level: TipLevel::Ema50,
            ..TipPolicy::default()
        };
        let floor = json!({
            "landed_tips_25th_percentile": 6e-6,
            "ema_landed_tips_50th_percentile": 0.0000125,
            "landed_tips_75th_percentile": 0.001,
        });
        for reply in [json!([floor]), floor] {
            assert_eq!(policy.read(&reply), [6_000, 12_500, 1_000_000]);
        }
        for reply in [
            json!(null),
            json!([]),
            json!("x"),
            json!([{"ema_landed_tips_50th_percentile": -1}]),
        ] {
            assert_eq!(policy.read(&reply), [0; 3]);
        }
    }
}
