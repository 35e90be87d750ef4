//! The limits that errors state.

use crate::money::Lamports;

pub const MAX_PASSWORD_BYTES: usize = 1_024;
pub const MAX_CONTACTS: usize = 1_000;
/// A name is shorter than any address, so that it is never taken for one.
pub const MAX_NAME_CHARS: usize = 24;
pub const MAX_LABEL_CHARS: usize = 100;
pub const MAX_ENDPOINTS: usize = 16;
pub const MAX_SYMBOL_CHARS: usize = 12;
pub const MAX_ROUTES: usize = 8;
pub const MAX_ADDRESSES: usize = 64;
/// About three times the size of a key for this circuit.
pub const MAX_PROVING_KEY_BYTES: u64 = 64 << 20;
pub const MAX_API_KEY_BYTES: usize = 256;
/// Each step is two requests, so the longest scan is about two minutes' allowance with no key.
pub const MAX_SCAN_STEPS: u32 = 30;
/// The most rent that one trade pays for venues' accounts. It opens about five accounts of a token account's size.
pub const MAX_VENUE_RENT: Lamports = Lamports(10_000_000);
pub const MAX_ITEMS: usize = 20;
pub const MAX_IDEMPOTENCY_KEY_BYTES: usize = 128;
pub const MAX_RECIPIENTS: usize = 100;
