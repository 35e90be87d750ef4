//! When a swap's Bitcoin transaction pays more, and how much. Nothing here does I/O.

use bitcoin::{Amount, FeeRate};
use gloam_bitcoin::{BackendError, Rejection};

use crate::error::refusals;

/// A transaction is bumped once it has missed this many blocks, or one if it is racing.
const PATIENCE_BLOCKS: u32 = 2;
/// Unless time is short, waiting alone bumps a fee to at most this many times the estimate.
const MAX_OVER_ESTIMATE: u64 = 3;
/// 2 sat/vB: the least that a bump adds.
const STEP: u64 = 500;
/// 5,000 sat/vB. Nodes refuse twice this as a mistake.
const MAX_RATE: FeeRate = FeeRate::from_sat_per_kwu(1_250_000);

/// How much a transaction is in a hurry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Haste {
    /// The Bitcoin sources have not all answered, so it goes out as it is.
    Hold,
    Usual,
    /// The transaction is a claim, and the refund is near.
    Racing,
    /// The user asked for a bump.
    Asked,
}

/// A transaction that is in no block.
#[derive(Clone, Copy)]
pub struct Waiting {
    pub rate: FeeRate,
    /// How many blocks it has missed.
    pub missed: u32,
    pub refusal: FeeRefusal,
}

/// Who has said that its fee is too low.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FeeRefusal {
    Nobody,
    /// Some back ends said so, but not all. One server alone must not be able to run the fee up.
    Some,
    All,
}

impl FeeRefusal {
    pub fn of(replies: &[Result<(), BackendError>]) -> Self {
        let is_low = |it: &&BackendError| it.fault.rejection() == Some(Rejection::LowFee);
        match refusals(replies).filter(is_low).count() {
            0 => Self::Nobody,
            count if count == replies.len() => Self::All,
            _ => Self::Some,
        }
    }
}

impl Waiting {
    /// The rate of its next version, if one is due.
    pub fn next_rate(self, estimate: FeeRate, haste: Haste) -> Option<FeeRate> {
        let rate = self.rate.to_sat_per_kwu();
        let estimate = estimate.to_sat_per_kwu();
        let raised = rate + (rate / 2).max(STEP);
        let next = match (haste, self.refusal) {
            (_, FeeRefusal::All) => raised.max(rate * 2),
            (Haste::Hold, _) => return None,
            (_, FeeRefusal::Some) if self.missed >= 1 => raised.max(rate * 2),
            (Haste::Asked, _) => raised,
            (Haste::Racing, _) if self.missed >= 1 => raised,
            _ if self.missed >= PATIENCE_BLOCKS && rate < estimate * MAX_OVER_ESTIMATE => raised,
            // It was built at an old estimate, or at none.
            _ if estimate >= raised => raised,
            _ => return None,
        };
        Some(FeeRate::from_sat_per_kwu(next.max(estimate)).min(MAX_RATE))
    }
}

/// The most that a fee may be.
pub fn share(amount: Amount, percent: u64) -> Amount {
    amount / 100 * percent
}

#[cfg(test)]
mod tests {
    use FeeRefusal::{All, Nobody, Some as Partly};
    use Haste::*;

    use super::*;

    #[test]
    fn one_server_does_not_speak_for_those_that_refuse_for_another_reason() {
        let refused = |message: &str| {
            let fault = gloam_bitcoin::Fault::Refused {
                code: 1,
                message: message.into(),
            };
            Err(BackendError {
                backend: String::new(),
                fault,
            })
        };
        let low = || refused("mempool min fee not met");
        assert_eq!(FeeRefusal::of(&[low(), low()]), All);
        assert_eq!(FeeRefusal::of(&[low(), refused("non-final")]), Partly);
        assert_eq!(FeeRefusal::of(&[Ok(()), refused("non-final")]), Nobody);
    }

    #[test]
    fn a_fee_rises_with_refusals_missed_blocks_and_the_estimate() {
        let rate = |sat_per_vb: u64| FeeRate::from_sat_per_kwu(sat_per_vb * 250);
        // From 10 sat/vB.
        for (haste, missed, refusal, estimate, next) in [
            (Usual, 1, Nobody, 10, None),
            (Usual, 2, Nobody, 10, Some(15)),
            (Usual, 9, Nobody, 3, None),
            (Racing, 1, Nobody, 3, Some(15)),
            (Asked, 0, Nobody, 3, Some(15)),
            (Usual, 0, Nobody, 40, Some(40)),
            (Hold, 9, Nobody, 40, None),
            (Hold, 0, All, 1, Some(20)),
            (Usual, 0, Partly, 1, None),
            (Usual, 1, Partly, 1, Some(20)),
        ] {
            let waiting = Waiting {
                rate: rate(10),
                missed,
                refusal,
            };
            assert_eq!(
                waiting.next_rate(rate(estimate), haste),
                next.map(rate),
                "{haste:?} {missed} {refusal:?}"
            );
        }
    }
}
