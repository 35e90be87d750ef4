//! Counting an outcome as told only once a front end has shown it.

use std::sync::{Arc, Mutex, PoisonError};

use super::records::Untold;
use crate::context::Unlocked;
use crate::error::Result;
use crate::store::Scope;

/// The outcomes that a wallet has handed to a front end, which has yet to show them.
#[derive(Clone)]
pub struct Outcomes {
    pub(super) unlocked: Arc<Unlocked>,
    pub(super) handed: Arc<Mutex<Vec<(Scope, String)>>>,
}

impl Outcomes {
    /// Records that the user has seen them. If that fails, a repeat is refused once more.
    pub fn mark_shown(&self) {
        for (scope, id) in self.handed().drain(..) {
            let _ = forget_untold(&self.unlocked, scope, &id);
        }
    }

    pub(super) fn handed(&self) -> std::sync::MutexGuard<'_, Vec<(Scope, String)>> {
        self.handed.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub fn forget_untold(unlocked: &Unlocked, scope: Scope, id: &str) -> Result<()> {
    unlocked.store.at(scope).write(|tables| {
        let untold = tables.get::<Untold>(id)?;
        untold.map_or(Ok(()), |untold| tables.delete(&untold))
    })
}
