//! Who the user pays.

mod book;
mod look_alike;

pub(crate) use self::book::AddressBook;
