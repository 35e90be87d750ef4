//! The funds that agreed swaps have still to lock, which a review warns against spending.

use bitcoin::Amount;

use crate::money::Asset;

#[derive(Default)]
pub struct Reserved {
    pub lamports: u64,
    pub bitcoin: Amount,
    /// Whether a swap may need a little SOL to claim or to refund.
    pub needs_fees: bool,
}

impl Reserved {
    /// A warning for a payment that leaves `left` lamports, if an agreed swap needs more.
    pub fn sol_warning(&self, left: u64) -> Option<String> {
        /// Ample for an escrow's rent, the account's own, and the fees.
        const COSTS: u64 = 4_000_000;
        let promised = self.lamports;
        (promised > 0 && left < promised.saturating_add(COSTS)).then(|| {
            let promised = Asset::sol().show(promised);
            format!("A swap that is agreed still has to lock {promised}, and this would leave too little for it.") })
    }
}
