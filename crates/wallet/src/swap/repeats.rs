//! What it may cost to try a Solana step again.
//!
//! A try that lands pays its fee even if it fails, and one endpoint can call for such tries without
//! end. So each one that may have landed makes the next cheaper and later.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::step::SolanaStep;
use crate::money::Lamports;

const FIRST_PAUSE: Duration = Duration::from_secs(30);
const LONGEST_PAUSE: Duration = Duration::from_secs(300);
/// The most that a second try pays. Each after it may pay a quarter of the one before.
const SECOND_PRIORITY: Lamports = Lamports(1_000_000);
/// A claim has a deadline, so it may always pay this much.
const LEAST_CLAIM_PRIORITY: Lamports = Lamports(100_000);

/// How many tries at one step have landed, by the word of any endpoint.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Repeats {
    step: Option<SolanaStep>,
    landed: u32,
}

impl Repeats {
    pub fn count(&mut self, step: SolanaStep) {
        self.landed = self.landed_at(step).saturating_add(1);
        self.step = Some(step);
    }

    fn landed_at(self, step: SolanaStep) -> u32 {
        if self.step == Some(step) {
            self.landed
        } else {
            0
        }
    }

    /// Whether so many have landed that they cannot have worked, whatever the endpoints say.
    pub fn are_futile(self) -> bool {
        self.landed > 2
    }

    /// How long to wait after a try that failed.
    pub fn pause(self, step: SolanaStep) -> Duration {
        let doublings = self.landed_at(step).saturating_sub(1).min(8);
        (FIRST_PAUSE * (1 << doublings)).min(LONGEST_PAUSE)
    }

    /// The most priority fee that the next try may pay, if there is a most.
    pub fn most_priority(self, step: SolanaStep) -> Option<Lamports> {
        let later = self.landed_at(step).checked_sub(1)?;
        let most = Lamports(SECOND_PRIORITY.get() / 4u64.saturating_pow(later));
        Some(match step {
            SolanaStep::Claim => most.max(LEAST_CLAIM_PRIORITY),
            _ => most,
        })
    }
}

#[cfg(test)]
mod tests {
    use gloam_solana::fees::FeePolicy;
    use gloam_swap::timing::DEADLINE;

    use super::*;
    use crate::money::SIGNATURE_FEE;
    use crate::swap::step::SolanaStep;

    fn cost_of_failing(step: SolanaStep, seconds: i64) -> u64 {
        let cap = Lamports(FeePolicy::default().cap);
        let mut repeats = Repeats::default();
        let mut time = 0;
        let mut cost = 0;
        while time < seconds {
            cost += SIGNATURE_FEE.get() + repeats.most_priority(step).unwrap_or(cap).min(cap).get();
            repeats.count(step);
            time += repeats.pause(step).as_secs() as i64;
        }
        cost
    }

    #[test]
    fn tries_that_keep_failing_cost_little() {
        assert!(cost_of_failing(SolanaStep::Claim, DEADLINE) < 21_000_000);
        assert!(cost_of_failing(SolanaStep::Refund, 86_400) < 7_000_000);
    }

    #[test]
    fn a_claim_stays_worth_taking_and_the_next_step_starts_afresh() {
        let mut repeats = Repeats::default();
        (0..100).for_each(|_| repeats.count(SolanaStep::Claim));
        assert_eq!(
            repeats.most_priority(SolanaStep::Claim),
            Some(Lamports(100_000))
        );
        assert_eq!(repeats.most_priority(SolanaStep::Close), None);
    }
}
