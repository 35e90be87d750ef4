//! The funds that agreed swaps have still to lock, which a review warns against spending.

use bitcoin::Amount;

use crate::money::Lamports;

#[derive(Default)]
pub struct Reserved {
    pub lamports: Lamports,
    pub bitcoin: Amount,
    /// Whether a swap may need a little SOL to claim or to refund.
    pub needs_fees: bool,
}

impl Reserved {
    /// A warning for a payment that leaves `left` lamports, if an agreed swap needs more.
    pub fn sol_warning(&self, left: Lamports) -> Option<String> {
        /// Ample for an escrow's rent, the account's own, and the fees.
        const COSTS: Lamports = Lamports(4_000_000);
        let promised = self.lamports;
        (!promised.is_zero() && left.excess_over(COSTS) < promised).then(|| {
format!("A swap that is agreed still has to lock {promised}, and this would leave too little for it.")
})
    }
}
