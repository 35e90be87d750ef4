//! What a payment on Solana borrows.

use crate::context::Context;
use crate::outbox::Outbox;
use crate::pool::PoolSync;
use crate::sync::Syncer;
use crate::token::Mints;

/// Proposes and makes deposits, withdrawals and sends.
pub struct Payer<'a> {
    pub context: &'a Context,
    pub mints: Mints<'a>,
    pub pool: PoolSync<'a>,
    pub outbox: Outbox<'a>,
    pub syncer: Syncer<'a>,
}
