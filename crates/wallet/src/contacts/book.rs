//! The address book. One book serves every network.

use crate::context::Context;
use crate::error::{ContactError, MAX_CONTACTS, MAX_NAME_CHARS, Result};
use crate::input::one_line;
use crate::store::{Record, Tables};
use crate::view::Contact;

impl Record for Contact {
    const TABLE: &'static str = "contacts";

    fn key(&self) -> String {
        key(&self.name)
    }
}

fn key(name: &str) -> String {
    name.trim().to_lowercase()
}

impl Contact {
    /// Whether it can join `book`. A contact is never overwritten: its name would then pay another.
    pub(crate) fn check(&self, book: &[Self]) -> Result<(), ContactError> {
        if let Some(known) = book.iter().find(|known| known.key() == self.key()) {
            Err(ContactError::NameTaken(known.name.clone()))
        } else if let Some(known) = book.iter().find(|known| known.address == self.address) {
            Err(ContactError::AddressTaken(known.name.clone()))
        } else if book.len() >= MAX_CONTACTS {
            Err(ContactError::Full)
        } else {
            Ok(())
        }
    }
}

/// Keeps the user's contacts.
pub struct AddressBook<'a> {
    pub context: &'a Context,
}

impl AddressBook<'_> {
    pub fn all(&self) -> Result<Vec<Contact>> {
        let mut book: Vec<Contact> = self.context.unlocked.store.all()?;
        book.sort_by_cached_key(|contact| key(&contact.name));
        Ok(book)
    }

    pub fn find(&self, name: &str) -> Result<Option<Contact>> {
        self.context.unlocked.store.get(&key(name))
    }

    /// The contact that the user typed, which is not yet in the book.
    pub fn parse(&self, name: &str, address: &str) -> Result<Contact> {
        let name =
            one_line(name, MAX_NAME_CHARS).filter(|name| !name.is_empty() && !name.contains(':'));
        Ok(Contact {
            name: name.ok_or(ContactError::Name)?.into(),
            address: self.context.network.plain_address(address)?,
        })
    }

    pub fn add(&self, contact: &Contact) -> Result<()> {
        self.change_book(|tables| match contact.check(&tables.all()?) {
            Ok(()) => tables.put(contact).map(Ok),
            refusal => Ok(refusal),
        })
    }

    pub fn remove(&self, name: &str) -> Result<()> {
        self.change_book(|tables| match tables.get::<Contact>(&key(name))? {
            Some(contact) => tables.delete(&contact).map(Ok),
            None => Ok(Err(ContactError::Unknown)),
        })
    }

    fn change_book(
        &self,
        change: impl FnOnce(&Tables) -> Result<Result<(), ContactError>>,
    ) -> Result<()> {
        self.context.unlocked.store.write(change)??;
        self.context.changed();
        Ok(())
    }
}
