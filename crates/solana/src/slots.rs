//! How long slots take.

use std::time::Duration;

/// The shortest slot that any cluster is known to aim for. A blockhash then lives 30 seconds.
pub const SHORTEST_SLOT: Duration = Duration::from_millis(200);

/// A number of slots that takes at least `time` to pass, on any cluster.
pub const fn slots_in(time: Duration) -> u64 {
    time.as_millis().div_ceil(SHORTEST_SLOT.as_millis()) as u64
}
