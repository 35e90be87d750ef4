//! Counting an outcome as told only once a front end has shown it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::records::Untold;
use crate::store::Store;

/// The outcomes that a wallet has handed to a front end, which has yet to show them.
#[derive(Clone)]
pub struct Outcomes(pub(super) Arc<Mutex<Vec<(Store, String)>>>);

impl Outcomes {
    /// Records that the user has seen them. If that fails, a repeat is refused once more.
    pub fn mark_shown(&self) {
        for (store, id) in self.handed().drain(..) {
            forget_untold(&store, &id);
        }
    }

    pub(super) fn handed(&self) -> MutexGuard<'_, Vec<(Store, String)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub fn forget_untold(store: &Store, id: &str) {
    let _ = store.write(|tables| {
        let untold = tables.get::<Untold>(id)?;
        untold.map_or(Ok(()), |untold| tables.delete(&untold))
    });
}
