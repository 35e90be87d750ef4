//! Addresses as a network spells them.

use super::definition::Network;
use crate::error::Result;
use crate::input::{Recipient, RecipientError, parse_bitcoin_address};

impl Network {
    /// An address of any kind, written as a review writes it.
    pub(crate) fn plain_address(&self, text: &str) -> Result<String, RecipientError> {
        // Bitcoin first, for its checksum: in capitals, one of its addresses can also be Solana's.
        match parse_bitcoin_address(text, self.bitcoin_chain) {
            Err(RecipientError::NotBitcoin) => {}
            parsed => return parsed.map(|address| address.to_string()),
        }
        self.spell_recipient(text)
    }

    /// A Solana or shielded address, as a proposal spells it.
    pub(crate) fn spell_recipient(&self, text: &str) -> Result<String, RecipientError> {
        Ok(match Recipient::parse(text, self.realm)? {
            Recipient::Solana(address) => address.to_string(),
            Recipient::Shielded(address) => address.encode(self.realm),
        })
    }
}
