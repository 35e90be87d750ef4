//! About how many compute units each piece of a transaction uses. These only size the priority fee
//! on a review; the limit itself comes from simulation.

pub const SOL_TRANSFER: u32 = 450;
pub const TOKEN_TRANSFER: u32 = 7_000;
pub const OPEN_ACCOUNT: u32 = 25_000;
pub const MEMO_BYTE: u32 = 450;
pub const DEPOSIT: u32 = 24_500;
pub const SPEND: u32 = 128_000;
