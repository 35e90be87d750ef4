//! The settings of Jupiter's API that are made in the app.

use serde::{Deserialize, Serialize};

use super::job::Trader;
use crate::error::{Result, TradeError};
use crate::network::{JupiterAccess, JupiterSettings};
use crate::store::record;
use crate::view::TradeSetup;

/// What was set in the app for one network.
#[derive(Serialize, Deserialize)]
pub(crate) struct SavedSetup {
    network: String,
    settings: JupiterSettings,
}

record!(SavedSetup in "jupiter" by network);

impl Trader<'_> {
    pub fn setup(&self) -> Result<TradeSetup> {
        // Settings that were saved for another kind of network of this name count as none.
        let access = self.jupiter()?.access(&self.context.network).ok().flatten();
        Ok(TradeSetup {
            has_key: access.as_ref().is_some_and(|access| access.key.is_some()),
            url: access.map(|access| access.url.into()),
            from_file: self.context.network.jupiter.is_some(),
        })
    }

    pub fn set_setup(&self, url: &str, api_key: &str) -> Result<TradeSetup> {
        let filled = |text: &str| Some(text.trim().to_owned()).filter(|text| !text.is_empty());
        let saved = SavedSetup {
            network: self.context.network.name.clone(),
            settings: JupiterSettings {
                url: filled(url),
                api_key: filled(api_key),
            },
        };
        let checked = saved.settings.check(&self.context.network);
        checked.map_err(TradeError::from)?;
        self.context.unlocked.store.put(&saved)?;
        self.setup()
    }

    pub(super) fn jupiter_access(&self) -> Result<JupiterAccess> {
        let access = self.jupiter()?.access(&self.context.network);
        let access = access.map_err(TradeError::from)?;
        Ok(access.ok_or(TradeError::Unavailable)?)
    }

    /// The file's table is taken whole, so that a saved key never goes to a URL that a file names.
    fn jupiter(&self) -> Result<JupiterSettings> {
        if let Some(settings) = &self.context.network.jupiter {
            return Ok(settings.clone());
        }
        let saved = self
            .context
            .unlocked
            .store
            .get::<SavedSetup>(&self.context.network.name)?;
        Ok(saved.map(|saved| saved.settings).unwrap_or_default())
    }
}
