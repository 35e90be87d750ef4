//! Why a contact, a label or a receipt is refused.

use gloam_notes::sharing::SharingError;

use super::bounds::{MAX_CONTACTS, MAX_LABEL_CHARS, MAX_NAME_CHARS};

#[derive(Debug, thiserror::Error)]
pub enum ContactError {
    #[error("A contact's name is one line of 1 to {MAX_NAME_CHARS} characters, with no colon.")]
    Name,
    #[error("There is already a contact called “{0}”. Choose another name, or remove that one.")]
    NameTaken(String),
    #[error("This address is already in the address book, as “{0}”.")]
    AddressTaken(String),
    #[error("The address book is full, at {MAX_CONTACTS} contacts.")]
    Full,
    #[error("The address book has no contact of that name.")]
    Unknown,
}

#[derive(Debug, thiserror::Error)]
pub enum LabelError {
    #[error("A label is one line of up to {MAX_LABEL_CHARS} characters.")]
    Text,
    #[error("The history has no entry with that id or signature.")]
    Unknown,
    #[error("That transaction has several entries in the history. Name one by its id.")]
    Ambiguous,
    #[error("This payment can be labelled once it has ended and the wallet has synced.")]
    Unsettled,
}

#[derive(Debug, thiserror::Error)]
pub enum ReceiptError {
    #[error(transparent)]
    Text(#[from] SharingError),
    #[error(
        "Only a confirmed shielded payment that this wallet sent has a receipt. Name it by its id or its signature."
    )]
    NoReceipt,
    #[error(
        "This network has no record of the receipt's transaction. It may be for another network, or older than the endpoint's history."
    )]
    NotFound,
    #[error("The receipt is false: its transaction made no such payment in this pool.")]
    False,
}
