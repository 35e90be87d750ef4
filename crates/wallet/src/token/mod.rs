//! What the chain says of a token: its name, its scale, what stops it moving, and its sale on a
//! launch curve.

mod follow;
mod name;
mod obstacle;
pub(crate) mod pooled;
mod query;
pub(crate) mod read;
mod scales;
#[cfg(test)]
pub(crate) mod testing;

use std::time::Duration;

use gloam_solana::live::Watch;
use tokio::time::{sleep, timeout};

pub use self::obstacle::{Target, Transfer};
pub(crate) use self::pooled::Pooled;
pub use self::query::TokenQuery;

/// A curve is read this often even if no change is announced.
const POLL: Duration = Duration::from_secs(10);
/// A busy curve changes in every slot, and is read no more often than this.
const PAUSE: Duration = Duration::from_secs(2);

async fn worth_reading(watch: &mut Watch) {
    sleep(PAUSE).await;
    let _ = timeout(POLL, watch.changed()).await;
}
