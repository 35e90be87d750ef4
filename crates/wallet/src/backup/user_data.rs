//! What the user has written and chosen.

use serde::{Deserialize, Serialize};

use crate::context::Unlocked;
use crate::error::{ContactError, Result};
use crate::report::Label;
use crate::store::{Record, Tables};
use crate::trade::SavedSetup;
use crate::view::{Contact, RestoredBackup, ScreenSettings};

/// What the user has written and chosen, which a rebuilt store keeps too.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct UserData {
    contacts: Vec<Contact>,
    labels: Vec<Label>,
    screen: Option<ScreenSettings>,
    jupiter: Vec<SavedSetup>,
}

impl Unlocked {
    pub(crate) fn user_data(&self) -> Result<UserData> {
        self.store.read(|tables| {
            Ok(UserData {
                contacts: tables.all()?,
                labels: tables.all()?,
                screen: tables.get("")?,
                jupiter: tables.all()?,
            })
        })
    }

    pub(crate) fn add_user_data(&self, user_data: UserData) -> Result<RestoredBackup> {
        self.store.write(|tables| user_data.add_to(tables))
    }
}

impl UserData {
    /// Adds what is missing, and replaces nothing.
    fn add_to(self, tables: &Tables) -> Result<RestoredBackup> {
        let mut added = RestoredBackup::default();
        let mut book = tables.all::<Contact>()?;
        for contact in self.contacts {
            match contact.check(&book) {
                Ok(()) => {
                    tables.put(&contact)?;
                    book.push(contact);
                    added.contacts += 1;
                }
                Err(_) if book.iter().any(|known| known.address == contact.address) => {}
                Err(refusal) => {
                    let reason = match refusal {
                        ContactError::Full => "the address book is full",
                        _ => "that name now has another address",
                    };
                    let Contact { name, address } = contact;
                    let warning =
                        format!("The contact “{name}” ({address}) was left out: {reason}.");
                    added.warnings.push(warning);
                }
            }
        }
        for label in self.labels {
            if tables.get::<Label>(&label.entry)?.is_none() {
                tables.put(&label)?;
                added.labels += 1;
            }
        }
        if let (Some(screen), None) = (self.screen, tables.get::<ScreenSettings>("")?) {
            tables.put(&screen)?;
        }
        for saved in self.jupiter {
            if tables.get::<SavedSetup>(&saved.key())?.is_none() {
                tables.put(&saved)?;
            }
        }
        Ok(added)
    }
}
