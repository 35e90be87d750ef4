//! What a wallet tells its front end unasked.

use std::sync::Arc;

use crate::view::{Progress, SyncStatus};

/// What a front end may want to show while a call is running.
pub enum Event {
    Sync(SyncStatus),
    Progress(Progress),
    /// Something that the wallet reports may be different now.
    Changed,
    /// Worth a desktop notification.
    Alert {
        title: &'static str,
        body: &'static str,
    },
}

pub type Observer = Arc<dyn Fn(Event) + Send + Sync>;
