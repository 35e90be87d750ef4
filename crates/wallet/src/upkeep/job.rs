//! What the upkeep of accounts borrows.

use crate::context::Context;
use crate::sync::Syncer;

/// Makes and closes the public address's accounts.
pub struct Upkeeper<'a> {
    pub context: &'a Context,
    pub syncer: Syncer<'a>,
}
