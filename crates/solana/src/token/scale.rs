//! What a token's units amount to. Token-2022 lets an issuer multiply every balance, for a stock
//! split or for interest, while the units in each account stay as they are.

use serde::{Deserialize, Serialize};
use serde_with::{DisplayFromStr, serde_as};

/// The length of a year, as Token-2022 counts it.
const YEAR_SECONDS: f64 = 365.24 * 86_400.0;
const BASIS_POINTS: f64 = 10_000.0;
/// Up to this factor, any number of units scales to an amount that fits in a `u128`.
const MAX_FACTOR: f64 = 1e18;

/// How a mint turns units into the amount that people see, before the decimal point is placed.
/// The wallet stores it, so multipliers are written as text, which reads back exactly.
#[serde_as]
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Scale {
    /// The amount is the units.
    Plain,
    /// The scaled UI amount extension: `before` applies until `change_time`, and then `after`.
    Multiplier {
        #[serde_as(as = "DisplayFromStr")]
        before: f64,
        #[serde_as(as = "DisplayFromStr")]
        after: f64,
        change_time: i64,
    },
    /// The interest-bearing extension. Rates are basis points a year, compounded continuously:
    /// `past_rate` from `start_time` to `change_time`, and `rate` since.
    Interest {
        start_time: i64,
        past_rate: i16,
        change_time: i64,
        rate: i16,
    },
    /// The mint could not be read to its end, so it may have any scale.
    Unknown,
}

impl Scale {
    /// What one unit amounts to at this Unix time, unless that is unknown or absurd.
    pub fn factor(&self, time: i64) -> Option<f64> {
        let growth = |rate: i16, from: i64, to: i64| {
            let seconds = i128::from(to) - i128::from(from);
            ((i128::from(rate) * seconds) as f64 / YEAR_SECONDS / BASIS_POINTS).exp()
        };
        let factor = match *self {
            Self::Plain => 1.0,
            Self::Multiplier {
                before,
                change_time,
                ..
            } if time < change_time => before,
            Self::Multiplier { after, .. } => after,
            Self::Interest {
                start_time,
                past_rate,
                change_time,
                rate,
            } => growth(past_rate, start_time, change_time) * growth(rate, change_time, time),
            Self::Unknown => return None,
        };
        (factor > 0.0 && factor <= MAX_FACTOR).then_some(factor)
    }

    /// What these units amount to. Like the token program, this cuts a multiple short, and rounds
    /// interest to the nearest.
    pub fn amount(&self, units: u64, time: i64) -> Option<u128> {
        let factor = self.factor(time)?;
        if factor == 1.0 {
            return Some(units.into());
        }
        let scaled = units as f64 * factor;
        Some(match self {
            Self::Interest { .. } => scaled.round_ties_even() as u128,
            _ => scaled as u128,
        })
    }

    /// The fewest units that come to this amount or, if none do exactly, the most that come to less.
    /// It is `None` if no account could hold so much, or if the scale is unknown.
    pub fn units(&self, amount: u128, time: i64) -> Option<u64> {
        if self.amount(u64::MAX, time)? < amount {
            return None;
        }
        // Dividing by the factor would round, and could give units that are shown as more.
        let mut range = 0..u64::MAX;
        while !range.is_empty() {
            let middle = range.start.midpoint(range.end);
            if self.amount(middle, time)? < amount {
                range.start = middle + 1;
            } else {
                range.end = middle;
            }
        }
        let is_over = self.amount(range.end, time)? > amount;
        Some(range.end - u64::from(is_over))
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::StdRng;
    use rand::{Rng, SeedableRng};
    use spl_token_2022_interface::extension::interest_bearing_mint::InterestBearingConfig;
    use spl_token_2022_interface::extension::scaled_ui_amount::ScaledUiAmountConfig;

    use super::*;

    fn multiplier(factor: f64) -> Scale {
        Scale::Multiplier {
            before: 1.0,
            after: factor,
            change_time: 100,
        }
    }

    #[test]
    fn amounts_are_those_of_the_token_library() {
        let mut rng = StdRng::seed_from_u64(1);
        for _ in 0..2_000 {
            let units = rng.gen_range(0..1 << 36);
            let time = rng.gen_range(0..200);
            let factor = rng.gen_range(0.001..1_000.0);
            let scaled = ScaledUiAmountConfig {
                multiplier: 1.0.into(),
                new_multiplier: factor.into(),
                new_multiplier_effective_timestamp: 100.into(),
                ..Default::default()
            };
            let ours = multiplier(factor).amount(units, time);
            assert_eq!(
                ours.map(|amount| amount.to_string()),
                scaled.amount_to_ui_amount(units, 0, time)
            );

            let [past_rate, rate]: [i16; 2] = rng.r#gen();
            let time = rng.gen_range(9_000_000..30_000_000);
            let bearing = InterestBearingConfig {
                initialization_timestamp: 5.into(),
                pre_update_average_rate: past_rate.into(),
                last_update_timestamp: 9_000_000.into(),
                current_rate: rate.into(),
                ..Default::default()
            };
            let ours = Scale::Interest {
                start_time: 5,
                past_rate,
                change_time: 9_000_000,
                rate,
            };
            assert_eq!(
                ours.amount(units, time).map(|amount| amount.to_string()),
                bearing.amount_to_ui_amount(units, 0, time)
            );
        }
    }

    #[test]
    fn an_amount_never_becomes_more_units_than_it_means() {
        for (factor, amount, units) in [
            (10.0, 50, Some(5)),
            (10.0, 59, Some(5)),
            (10.0, 9, Some(0)),
            (0.5, 100, Some(200)),
            (0.1, 3, Some(30)),
            (1.0, u64::MAX.into(), Some(u64::MAX)),
            (0.5, u64::MAX.into(), None),
            (0.0, 1, None),
            (-1.0, 1, None),
            (1e300, 1, None),
            (f64::NAN, 1, None),
        ] {
            assert_eq!(multiplier(factor).units(amount, 100), units, "{factor}");
        }
    }

    #[test]
    fn a_stored_multiplier_reads_back_exactly() {
        for factor in [1.000_000_000_000_000_2, 0.1 + 0.2, f64::INFINITY] {
            let text = serde_json::to_string(&multiplier(factor)).unwrap();
            let read: Scale = serde_json::from_str(&text).unwrap();
            assert_eq!(read, multiplier(factor));
        }
    }
}
