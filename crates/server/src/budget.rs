//! What the relayer may lose in an hour on transactions that land and fail.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use solana_sdk::signature::Signature;

const WINDOW: Duration = Duration::from_secs(3_600);

/// A fee counts as lost from before it is sent, so that a burst cannot overrun the budget.
pub struct Budget {
    most: u128,
    at_risk: Mutex<HashMap<Signature, (Instant, u64)>>,
}

impl Budget {
    pub fn new(most: u64) -> Self {
        Self {
            most: most.into(),
            at_risk: Mutex::default(),
        }
    }

    pub fn is_spent(&self) -> bool {
        total(&self.current()) >= self.most
    }

    /// Whether there was room for it.
    pub fn reserve(&self, transaction: Signature, fee: u64) -> bool {
        let mut at_risk = self.current();
        let has_room = total(&at_risk) < self.most;
        if has_room {
            at_risk.insert(transaction, (Instant::now(), fee));
        }
        has_room
    }

    /// Stops counting a transaction that is known to have cost nothing, or to have paid its way.
    pub fn release(&self, transaction: &Signature) {
        self.current().remove(transaction);
    }

    fn current(&self) -> MutexGuard<'_, HashMap<Signature, (Instant, u64)>> {
        let mut at_risk = self.at_risk.lock().unwrap_or_else(PoisonError::into_inner);
        at_risk.retain(|_, (since, _)| since.elapsed() < WINDOW);
        at_risk
    }
}

fn total(at_risk: &HashMap<Signature, (Instant, u64)>) -> u128 {
    at_risk.values().map(|&(_, fee)| u128::from(fee)).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fees_in_flight_count_until_they_are_released() {
        let budget = Budget::new(10);
        let [a, b, c] = [1, 2, 3].map(|byte| Signature::from([byte; 64]));
        assert!(budget.reserve(a, 5) && budget.reserve(b, 5));
        assert!(budget.is_spent() && !budget.reserve(c, 5));
        budget.release(&a);
        assert!(budget.reserve(c, 5));
    }
}
