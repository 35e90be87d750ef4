//! This computer's clock.

use std::time::SystemTime;

/// Unix seconds.
pub fn now() -> i64 {
    SystemTime::UNIX_EPOCH
        .elapsed()
        .map_or(0, |since| since.as_secs() as i64)
}
