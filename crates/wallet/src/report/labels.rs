//! The user's own words on lines of history. They never leave the wallet.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::job::Reports;
use crate::error::{LabelError, MAX_LABEL_CHARS, Result};
use crate::input::one_line;
use crate::outbox::Payment;
use crate::store::record;
use crate::view::{HistoryEntry, Status};

/// An entry's id follows from the chain, so a label finds its entry again after a restore.
#[derive(Serialize, Deserialize)]
pub struct Label {
    pub entry: String,
    pub text: String,
}

record!(Label in "labels" by entry);

impl Reports<'_> {
    pub fn set_label(&self, id: &str, text: &str) -> Result<HistoryEntry> {
        let text = one_line(text, MAX_LABEL_CHARS).ok_or(LabelError::Text)?;
        let id = id.trim();
        let mut entries = self.history()?;
        entries.retain(|entry| entry.id == id || entry.signature.as_deref() == Some(id));
        let mut entry = entries.pop().ok_or(LabelError::Unknown)?;
        if !entries.is_empty() {
            return Err(LabelError::Ambiguous.into());
        }
        // A payment takes the chain's id when sync finds it, and a bump changes a Bitcoin one.
        let payment = self.context.store()?.get::<Payment>(&entry.id)?;
        match (entry.status, payment) {
            (Status::Failed | Status::Expired, _) | (Status::Confirmed, None) => {}
            _ => return Err(LabelError::Unsettled.into()),
        }

        let label = Label {
            entry: entry.id.clone(),
            text: text.into(),
        };
        self.context.unlocked.store.write(|tables| match text {
            "" => tables.delete(&label),
            _ => tables.put(&label),
        })?;
        self.context.changed();
        entry.label = Some(label.text).filter(|text| !text.is_empty());
        Ok(entry)
    }

    /// Adds what the chain does not say: each entry's label, and its page in an explorer.
    pub fn annotate(&self, mut entries: Vec<HistoryEntry>) -> Result<Vec<HistoryEntry>> {
        let labels: Vec<Label> = self.context.unlocked.store.all()?;
        let labels = labels.into_iter().map(|label| (label.entry, label.text));
        let mut labels: HashMap<_, _> = labels.collect();
        for entry in &mut entries {
            entry.label = labels.remove(&entry.id);
            entry.explorer_url = self.context.network.explorer_url(entry);
        }
        Ok(entries)
    }
}
