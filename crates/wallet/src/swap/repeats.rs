//! What it may cost to try a Solana step again.
//!
//! A try that lands pays its fee even if it fails, and one endpoint can call for such tries without
//! end. So each one that may have landed makes the next cheaper and later.

use serde::{Deserialize, Serialize};

const FIRST_PAUSE: i64 = 30;
const LONGEST_PAUSE: i64 = 300;
/// In lamports. Each try after the second may pay a quarter of the one before.
const SECOND_PRIORITY: u64 = 1_000_000;
/// A claim has a deadline, so it may always pay this much.
const LEAST_CLAIM_PRIORITY: u64 = 100_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SolanaStep {
    Fund,
    Claim,
    Refund,
    Close,
}

impl SolanaStep {
    pub fn label(self) -> &'static str {
        match self {
            Self::Fund => "SOL lock",
            Self::Claim => "SOL claim",
            Self::Refund => "SOL refund",
            Self::Close => "Closing the escrow",
        }
    }
}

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

    /// The seconds to wait after a try that failed.
    pub fn pause(self, step: SolanaStep) -> i64 {
        let doublings = self.landed_at(step).saturating_sub(1).min(8);
        (FIRST_PAUSE << doublings).min(LONGEST_PAUSE)
    }

    /// The most priority fee that the next try may pay.
    pub fn most_priority(self, step: SolanaStep) -> u64 {
        let Some(later) = self.landed_at(step).checked_sub(1) else {
            return u64::MAX;
        };
        let most = SECOND_PRIORITY / 4u64.saturating_pow(later);
        match step {
            SolanaStep::Claim => most.max(LEAST_CLAIM_PRIORITY),
            _ => most,
        }
    }
}

#[cfg(test)]
mod tests {
    use gloam_solana::fees::{FeePolicy, LAMPORTS_PER_SIGNATURE};
    use gloam_swap::timing::DEADLINE;

    use super::*;

    fn cost_of_failing(step: SolanaStep, seconds: i64) -> u64 {
        let (mut repeats, mut time, mut cost) = (Repeats::default(), 0, 0);
        while time < seconds {
            cost +=
                LAMPORTS_PER_SIGNATURE + repeats.most_priority(step).min(FeePolicy::default().cap);
            repeats.count(step);
            time += repeats.pause(step);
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
        assert_eq!(repeats.most_priority(SolanaStep::Claim), 100_000);
        assert_eq!(repeats.most_priority(SolanaStep::Close), u64::MAX);
    }
}
