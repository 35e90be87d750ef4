//! Showing someone what they could not otherwise see: all of a wallet, or one payment.

use bech32::primitives::decode::CheckedHrpstring;
use bech32::{Bech32m, Hrp};
use gloam_interface::pool::Entry;
use x25519_dalek::{PublicKey, StaticSecret};
use zeroize::Zeroizing;

use crate::{Note, ShieldedAddress, ViewingKey, envelope, field};

const VERSION: u8 = 1;
const MAX_TEXT_BYTES: usize = 4_096;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum SharingError {
    #[error("This is not {what}. One starts with {prefix}1.")]
    Other {
        what: &'static str,
        prefix: &'static str,
    },
    #[error("This has a typo or is cut short: it does not read as {0}.")]
    Damaged(&'static str),
    #[error("This is from a newer Gloam.")]
    Version,
}

/// Bech32m text with a version.
struct Format {
    what: &'static str,
    prefix: &'static str,
}

const VIEWING_KEY: Format = Format {
    what: "a viewing key",
    prefix: "gloamview",
};
const RECEIPT: Format = Format {
    what: "a receipt",
    prefix: "gloamreceipt",
};

impl Format {
    fn encode(&self, parts: &[&[u8]]) -> String {
        let data = Zeroizing::new([&[VERSION][..], &Zeroizing::new(parts.concat())].concat());
        bech32::encode::<Bech32m>(Hrp::parse_unchecked(self.prefix), &data)
            .expect("it is within bech32m's limit")
    }

    /// Takes spaces, wrapped lines and either letter case.
    fn parse<T>(
        &self,
        text: &str,
        read: impl FnOnce(&[u8]) -> Option<T>,
    ) -> Result<T, SharingError> {
        let letters = text
            .chars()
            .take(MAX_TEXT_BYTES)
            .filter(char::is_ascii_alphanumeric);
        let text = Zeroizing::new(letters.map(|c| c.to_ascii_lowercase()).collect::<String>());
        if !text.starts_with(self.prefix) {
            return Err(SharingError::Other {
                what: self.what,
                prefix: self.prefix,
            });
        }
        let checked = CheckedHrpstring::new::<Bech32m>(&text)
            .map_err(|_| SharingError::Damaged(self.what))?;
        match Zeroizing::new(checked.byte_iter().collect::<Vec<_>>()).split_first() {
            Some((&VERSION, body)) => read(body).ok_or(SharingError::Damaged(self.what)),
            _ => Err(SharingError::Version),
        }
    }
}

impl ViewingKey {
    /// The owner, `nk` and the X25519 secret.
    pub fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        Zeroizing::new(
            [
                field::to_bytes(self.address.owner),
                field::to_bytes(self.nullifier_key),
                self.decryption.to_bytes(),
            ]
            .concat(),
        )
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let ([owner, nullifier_key, decryption], []) = bytes.as_chunks::<32>() else {
            return None;
        };
        let decryption = StaticSecret::from(*decryption);
        let address = ShieldedAddress {
            owner: field::from_bytes(owner)?,
            encryption: PublicKey::from(&decryption),
        };
        Some(Self {
            nullifier_key: field::from_bytes(nullifier_key)?,
            decryption,
            address,
        })
    }

    pub fn encode(&self) -> String {
        VIEWING_KEY.encode(&[&self.to_bytes()])
    }

    pub fn parse(text: &str) -> Result<Self, SharingError> {
        VIEWING_KEY.parse(text, Self::from_bytes)
    }
}

/// Shows that one payment was made to one address, and that its owner can read it. It opens that
/// note alone: not the sender's change, and not whether the note has been spent.
pub struct Receipt {
    pub signature: [u8; 64],
    pub to: ShieldedAddress,
    /// The payment's one-time X25519 secret.
    pub ephemeral: [u8; 32],
}

impl Receipt {
    pub fn encode(&self) -> String {
        RECEIPT.encode(&[&self.signature, &self.to.to_bytes(), &self.ephemeral])
    }

    pub fn parse(text: &str) -> Result<Self, SharingError> {
        RECEIPT.parse(text, |bytes| {
            let ([signature, to], ephemeral) = bytes.as_chunks::<64>() else {
                return None;
            };
            Some(Self {
                signature: *signature,
                to: ShieldedAddress::from_bytes(to)?,
                ephemeral: ephemeral.try_into().ok()?,
            })
        })
    }

    /// The note, if this is the entry that the receipt is for.
    pub fn open(&self, entry: &Entry<Vec<u8>>) -> Option<Note> {
        envelope::open_as_sender(entry, &self.ephemeral.into(), &self.to)
    }
}
