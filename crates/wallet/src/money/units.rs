//! Amounts on Solana. Every sum is checked, and satoshis are [`bitcoin::Amount`].

use std::fmt;
use std::ops::{Add, Mul};

use serde::{Deserialize, Serialize};

use crate::input::format_amount;

pub const SOL_DECIMALS: u8 = 9;

/// A sum that no account could hold.
#[derive(Debug, PartialEq, Eq)]
pub struct Overflow;

/// An amount of SOL, in its smallest unit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Lamports(pub u64);

/// An amount in the smallest unit of an asset that is named beside it: a token, or SOL.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Units(pub u64);

macro_rules! checked_arithmetic {
    ($amount:ty) => {
        impl $amount {
            pub const ZERO: Self = Self(0);

            pub fn get(self) -> u64 {
                self.0
            }

            pub fn is_zero(self) -> bool {
                self == Self::ZERO
            }

            pub fn sum(amounts: impl IntoIterator<Item = Self>) -> Result<Self, Overflow> {
                amounts.into_iter().try_fold(Self::ZERO, Add::add)
            }

            pub fn checked_sub(self, other: Self) -> Option<Self> {
                self.0.checked_sub(other.0).map(Self)
            }

            /// How much more this is than `other`, which is nothing if it is less.
            pub fn excess_over(self, other: Self) -> Self {
                self.checked_sub(other).unwrap_or_default()
            }
        }

        impl Add for $amount {
            type Output = Result<Self, Overflow>;

            fn add(self, other: Self) -> Self::Output {
                self.0.checked_add(other.0).map(Self).ok_or(Overflow)
            }
        }

        impl Mul<usize> for $amount {
            type Output = Result<Self, Overflow>;

            fn mul(self, count: usize) -> Self::Output {
                self.0.checked_mul(count as u64).map(Self).ok_or(Overflow)
            }
        }
    };
}

checked_arithmetic!(Lamports);
checked_arithmetic!(Units);

impl Lamports {
    /// The same amount, for where the asset is SOL.
    pub fn as_units(self) -> Units {
        Units(self.0)
    }

    /// The amount as a decimal, such as "1.5".
    pub fn in_sol(self) -> String {
        format_amount(self.0, SOL_DECIMALS)
    }
}

impl Units {
    /// The same amount, if the asset is known to be SOL.
    pub fn as_lamports(self) -> Lamports {
        Lamports(self.0)
    }
}

impl fmt::Display for Lamports {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} SOL", self.in_sol())
    }
}

/// Narrows the result of wider arithmetic.
pub fn narrow(wide: u128) -> Result<u64, Overflow> {
    wide.try_into().map_err(|_| Overflow)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_report_overflow_and_are_stored_as_bare_numbers() {
        let most = Lamports(u64::MAX);
        assert_eq!(most + Lamports::ZERO, Ok(most));
        assert_eq!(most + Lamports(1), Err(Overflow));
        assert_eq!(Units(1 << 63) * 2, Err(Overflow));
        assert_eq!(Units::sum([1, u64::MAX - 1, 1].map(Units)), Err(Overflow));
        assert_eq!(Units(3).excess_over(Units(5)), Units::ZERO);
        assert_eq!(
            serde_json::to_string(&(Lamports(7), Units(8))).unwrap(),
            "[7,8]"
        );
    }
}
