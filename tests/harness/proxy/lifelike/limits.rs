//! Limits on rate, counted over a sliding window.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// How many calls an endpoint serves in any one `window`.
#[derive(Clone, Copy)]
pub struct Rates {
    pub window: Duration,
    pub in_all: usize,
    pub of_one_method: usize,
    /// The calls allowed to `getTransaction`, and as many again to `getSignaturesForAddress`.
    pub of_history: usize,
}

impl Rates {
    /// What Solana documents for its public endpoints, and what their users report for history.
    pub const PUBLIC: Self = Self {
        window: Duration::from_secs(10),
        in_all: 100,
        of_one_method: 40,
        of_history: 10,
    };
}

/// The calls that were served within the window, oldest first.
#[derive(Default)]
pub struct Meter(VecDeque<(Instant, String)>);

impl Meter {
    /// Counts a call, or says how long it is until there is room for it.
    pub fn admit(&mut self, rates: &Rates, method: &str) -> Result<(), Duration> {
        self.0.retain(|(at, _)| at.elapsed() < rates.window);
        let limit = match method {
            "getTransaction" | "getSignaturesForAddress" => rates.of_history,
            _ => rates.of_one_method,
        };
        let same: Vec<_> = self.0.iter().filter(|(_, name)| name == method).collect();
        let in_the_way = if same.len() >= limit {
            same.first().copied()
        } else {
            self.0.front().filter(|_| self.0.len() >= rates.in_all)
        };
        if let Some((at, _)) = in_the_way {
            return Err(rates.window.saturating_sub(at.elapsed()));
        }
        self.0.push_back((Instant::now(), method.into()));
        Ok(())
    }
}
