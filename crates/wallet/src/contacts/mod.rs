//! The address book. One book serves every network.

mod look_alike;

use std::borrow::Cow;

use crate::error::{ContactError, MAX_CONTACTS, MAX_NAME_CHARS, Result};
use crate::input::{Recipient, RecipientError, one_line, parse_bitcoin_address};
use crate::store::{Record, Tables};
use crate::view::Contact;
use crate::wallet::{Event, Wallet};

impl Record for Contact {
    const TABLE: &'static str = "contacts";

    fn key(&self) -> Cow<'_, str> {
        key(&self.name).into()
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

impl Wallet {
    /// In order of name.
    pub fn contacts(&self) -> Result<Vec<Contact>> {
        let mut book: Vec<Contact> = self.unlocked.store.all()?;
        book.sort_by_cached_key(|contact| key(&contact.name));
        Ok(book)
    }

    pub fn contact(&self, name: &str) -> Result<Option<Contact>> {
        self.unlocked.store.get(&key(name))
    }

    /// Returns the contact, and a warning if its address looks like another that the wallet knows.
    pub fn add_contact(&self, name: &str, address: &str) -> Result<(Contact, Option<String>)> {
        let name =
            one_line(name, MAX_NAME_CHARS).filter(|name| !name.is_empty() && !name.contains(':'));
        let contact = Contact {
            name: name.ok_or(ContactError::Name)?.into(),
            address: self.plain_address(address)?,
        };
        let warning = self.look_alike(&contact.address)?;
        self.change_book(|tables| match contact.check(&tables.all()?) {
            Ok(()) => tables.put(&contact).map(Ok),
            refusal => Ok(refusal),
        })?;
        Ok((contact, warning))
    }

    pub fn remove_contact(&self, name: &str) -> Result<()> {
        self.change_book(|tables| match tables.get::<Contact>(&key(name))? {
            Some(contact) => tables.delete(&contact).map(Ok),
            None => Ok(Err(ContactError::Unknown)),
        })
    }

    fn change_book(
        &self,
        change: impl FnOnce(&Tables) -> Result<Result<(), ContactError>>,
    ) -> Result<()> {
        self.unlocked.store.write(change)??;
        (self.observer)(Event::Changed);
        Ok(())
    }

    /// An address of any kind, written as a review writes it.
    pub(crate) fn plain_address(&self, text: &str) -> Result<String, RecipientError> {
        // Bitcoin first, for its checksum: in capitals, one of its addresses can also be Solana's.
        match parse_bitcoin_address(text, self.network.bitcoin_chain) {
            Err(RecipientError::NotBitcoin) => {}
            parsed => return parsed.map(|address| address.to_string()),
        }
        self.spell_recipient(text)
    }

    /// A Solana or shielded address, as a proposal spells it.
    pub(crate) fn spell_recipient(&self, text: &str) -> Result<String, RecipientError> {
        Ok(match Recipient::parse(text, self.network.realm)? {
            Recipient::Solana(address) => address.to_string(),
            Recipient::Shielded(address) => address.encode(self.network.realm),
        })
    }
}
