//! What the upkeep of accounts borrows.

use gloam_solana::sender::Bid;

use crate::context::Context;
use crate::error::Result;
use crate::money::{Lamports, SIGNATURE_FEE, sol_fee_lines};
use crate::sync::Syncer;
use crate::view::Fee;

/// Makes and closes the public address's accounts.
pub struct Upkeeper<'a> {
    pub context: &'a Context,
    pub syncer: Syncer<'a>,
}

/// What a review lists for this many transactions, and for a table's rent.
pub fn upkeep_fees(bid: Bid, count: usize, table_rent: Lamports) -> Result<Vec<Fee>> {
    Ok(sol_fee_lines([
        ("Network fee", (SIGNATURE_FEE * count)?),
        ("Priority fee", (Lamports(bid.priority) * count)?),
        ("Rent for the table", table_rent),
    ]))
}
