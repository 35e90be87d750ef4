//! What a trade borrows, and its plan.

use gloam_solana::sender::{Bid, Sender};

use super::frame::Trade;
use crate::context::{Connection, Context};
use crate::money::{Lamports, Overflow, cost};
use crate::outbox::Outbox;
use crate::store::Scope;
use crate::sync::Syncer;
use crate::token::Mints;

/// Jupiter's advice, since a swap's compute use changes with the state of its venues.
const COMPUTE_MARGIN_PERCENT: u8 = 20;

/// Proposes and makes trades.
pub struct Trader<'a> {
    pub context: &'a Context,
    pub mints: Mints<'a>,
    pub outbox: Outbox<'a>,
    pub syncer: Syncer<'a>,
}

/// What the user is shown and agrees to. Execution may cost less than this, and never more.
pub struct TradePlan {
    pub(super) scope: Scope,
    pub(super) trade: Trade,
    pub(super) bid: Bid,
    /// The rent of all the accounts that it opens and keeps.
    pub(super) rent: Lamports,
    /// The part of `rent` that is for venues' accounts.
    pub(super) venue_rent: Lamports,
}

impl TradePlan {
    /// All fees and rent.
    pub(super) fn costs(&self) -> Result<Lamports, Overflow> {
        cost(self.bid)? + self.rent
    }
}

/// The sender that prices and signs trades.
pub fn trade_sender(solana: &Connection) -> Sender {
    solana.sender.with_least_margin(COMPUTE_MARGIN_PERCENT)
}
