//! Every timing of a swap, in seconds unless it says blocks.

const HOUR: i64 = 3_600;

/// The BTC refund is this far ahead of the offer.
pub const REFUND_BLOCKS: u32 = 360;
/// The SOL deadline is this far ahead of the offer. It is a time, since slots change length.
pub const DEADLINE: i64 = 12 * HOUR;
pub const OFFER_LIFETIME: i64 = HOUR;
/// A maker holds its price for a taker only this long, so a taker locks within it or not at all.
pub const TAKER_LOCK_WINDOW: i64 = 10 * 60;
/// A maker waits this long to see that lock, which has to reach its back end too.
pub const MAKER_LOCK_WINDOW: i64 = 2 * TAKER_LOCK_WINDOW;

/// Blocks average ten minutes. Safety margins assume this faster pace.
pub const FAST_BLOCK: i64 = 8 * 60;
pub const AVERAGE_BLOCK: i64 = 10 * 60;

/// The BTC refund comes at least this long after the SOL deadline. Solana has halted for 19 hours,
/// and the SOL seller has to read the secret there.
pub const MIN_GAP: i64 = 24 * HOUR;
/// With less time than this left, the secret is not revealed, not even to a simulation: a claim that then
/// failed to land would lose both amounts.
pub const REVEAL_MARGIN: i64 = 4 * HOUR;
/// The escrow is funded only if that leaves the BTC seller an hour to notice it.
pub const FUND_MARGIN: i64 = REVEAL_MARGIN + HOUR;
/// BTC is locked only if that leaves it three hours to confirm.
pub const LOCK_MARGIN: i64 = FUND_MARGIN + 3 * HOUR;

/// How deep the BTC lock must be before SOL is locked against it.
pub const LOCK_DEPTH: u32 = 3;
/// The SOL seller is asked to be back this many blocks before the refund, to get its claim mined.
pub const CLAIM_BLOCKS: u32 = 36;
/// A spend this deep is no longer watched for a reorg.
pub const SETTLED_DEPTH: u32 = 6;

/// How far the two sides' clocks and tips may differ.
pub const CLOCK_TOLERANCE: i64 = HOUR;
pub const HEIGHT_TOLERANCE: u32 = 6;

/// Whether the BTC refund is far enough behind the SOL deadline, as seen from `height` at `now`.
pub fn has_gap(refund_height: u32, deadline: i64, height: u32, now: i64) -> bool {
    now + i64::from(refund_height.saturating_sub(height)) * FAST_BLOCK >= deadline + MIN_GAP
}
