//! What reports borrow.

use crate::btc::BitcoinWallet;
use crate::contacts::AddressBook;
use crate::context::Context;
use crate::swap::Swaps;
use crate::sync::Syncer;

/// Puts what the store holds in the forms that front ends show. Nothing is contacted.
pub struct Reports<'a> {
    pub context: &'a Context,
    pub address_book: AddressBook<'a>,
    pub bitcoin: BitcoinWallet<'a>,
    pub swaps: Swaps<'a>,
    pub syncer: Syncer<'a>,
}
