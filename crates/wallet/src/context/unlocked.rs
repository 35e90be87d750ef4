//! A wallet's keys and its store.

use std::path::PathBuf;

use crate::error::Result;
use crate::seed::Keys;
use crate::store::Store;
use crate::store::records::Preferences;
use crate::view::Endpoints;

/// The keys and the store, on no network yet.
pub struct Unlocked {
    pub(crate) dir: PathBuf,
    pub(crate) keys: Keys,
    pub(crate) store: Store,
}

impl Unlocked {
    pub fn endpoints(&self) -> Result<Endpoints> {
        Ok(self.preferences()?.endpoints)
    }

    /// Saves the user's endpoints. They are checked when a network is next made from them.
    pub fn set_endpoints(&self, endpoints: Endpoints) -> Result<()> {
        self.update(|preferences| preferences.endpoints = endpoints)
    }

    pub(crate) fn preferences(&self) -> Result<Preferences> {
        self.store.one()
    }

    /// Leaves a notice for the user, unless the same one is waiting.
    pub(crate) fn notify(&self, notice: String) -> Result<()> {
        self.update(|preferences| {
            if !preferences.notices.contains(&notice) {
                preferences.notices.push(notice);
            }
        })
    }

    pub(crate) fn update(&self, change: impl FnOnce(&mut Preferences)) -> Result<()> {
        self.store.update(change)
    }
}
