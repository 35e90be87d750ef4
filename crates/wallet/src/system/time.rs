//! Moments, by a clock and by Solana's count of slots.

use std::time::Duration;

use serde::{Deserialize, Serialize};

/// A time in Unix seconds. Clocks get set back and endpoints lie, so any two may be far apart, in
/// either order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Time(pub i64);

impl Time {
    pub fn unix(self) -> i64 {
        self.0
    }

    /// Whether this is `span` or more before `now`.
    pub fn has_aged(self, span: Duration, now: Self) -> bool {
        self <= now && now.0.abs_diff(self.0) >= span.as_secs()
    }

    /// Whether this is in the `span` that ends at `now`. A time in the future is not, so setting
    /// the clock back never makes a wait longer.
    pub fn is_within(self, span: Duration, now: Self) -> bool {
        self <= now && !self.has_aged(span, now)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Slot(pub u64);

impl Slot {
    pub fn get(self) -> u64 {
        self.0
    }

    /// The slot that comes `count` later, if there can be one.
    pub fn after(self, count: u64) -> Option<Self> {
        self.0.checked_add(count).map(Self)
    }
}
