//! What the chain says of a token: its name, and its sale on a launch curve.

mod follow;
mod name;
mod query;
pub(crate) mod read;

use std::time::Duration;

use gloam_solana::live::Watch;
use tokio::time::{sleep, timeout};

pub use self::query::TokenQuery;

/// A curve is read this often even if no change is announced.
const POLL: Duration = Duration::from_secs(10);
/// A busy curve changes in every slot, and is read no more often than this.
const PAUSE: Duration = Duration::from_secs(2);

async fn worth_reading(watch: &mut Watch) {
    sleep(PAUSE).await;
    let _ = timeout(POLL, watch.changed()).await;
}
