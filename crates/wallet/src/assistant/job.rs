//! What an assistant's call borrows.

use crate::api::Wallet;
use crate::context::Context;
use crate::limits::Limits;

/// Answers an assistant's calls.
pub struct Assistant<'a> {
    pub context: &'a Context,
    pub wallet: &'a Wallet,
    pub limits: Limits<'a>,
}
