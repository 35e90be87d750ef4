//! Shielded addresses: bech32m of a version, the owner and an X25519 key.

use bech32::primitives::decode::CheckedHrpstring;
use bech32::{Bech32m, Hrp};
use x25519_dalek::{PublicKey, StaticSecret};

use crate::field::{self, Fr};

const VERSION: u8 = 1;

/// The kind of network that an address is for, so that real money is not sent to a practice one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Realm {
    Mainnet,
    Test,
    Practice,
}

impl Realm {
    const ALL: [Self; 3] = [Self::Mainnet, Self::Test, Self::Practice];

    const fn prefix(self) -> &'static str {
        match self {
            Self::Mainnet => "gloam",
            Self::Test => "gloamtest",
            Self::Practice => "gloampractice",
        }
    }

    pub const fn name(self) -> &'static str {
        match self {
            Self::Mainnet => "mainnet",
            Self::Test => "a test network",
            Self::Practice => "the practice network",
        }
    }

    /// The realm that `text` starts like an address of.
    pub fn of(text: &str) -> Option<Self> {
        let text = text.to_ascii_lowercase();
        Self::ALL.into_iter().find(|realm| {
            text.strip_prefix(realm.prefix())
                .is_some_and(|rest| rest.starts_with('1'))
        })
    }
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum AddressError {
    #[error("This shielded address has a typo or is cut short: its checksum does not match.")]
    Checksum,
    #[error("This shielded address is for {}, and the wallet is on {}.", .found.name(), .wanted.name())]
    WrongRealm { found: Realm, wanted: Realm },
    #[error("This shielded address is of a newer kind. Update Gloam to pay it.")]
    Version,
    #[error("This shielded address does not hold valid keys, so nobody could spend from it.")]
    Keys,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ShieldedAddress {
    pub(crate) owner: Fr,
    pub(crate) encryption: PublicKey,
}

impl ShieldedAddress {
    pub fn owner(&self) -> Fr {
        self.owner
    }

    pub fn to_bytes(&self) -> [u8; 64] {
        let mut bytes = [0; 64];
        bytes[..32].copy_from_slice(&field::to_bytes(self.owner));
        bytes[32..].copy_from_slice(self.encryption.as_bytes());
        bytes
    }

    pub fn from_bytes(bytes: &[u8; 64]) -> Option<Self> {
        let owner = field::from_bytes(bytes.first_chunk()?)?;
        let encryption = PublicKey::from(*bytes.last_chunk::<32>()?);
        // With a point of small order every secret gives the same agreement, so anyone could read
        // the note. Any secret will show that.
        let agreement = StaticSecret::from([1; 32]).diffie_hellman(&encryption);
        agreement
            .was_contributory()
            .then_some(Self { owner, encryption })
    }

    pub fn encode(&self, realm: Realm) -> String {
        let data = [[VERSION].as_slice(), &self.to_bytes()].concat();
        bech32::encode::<Bech32m>(Hrp::parse_unchecked(realm.prefix()), &data)
            .expect("an address is far shorter than bech32m's limit")
    }

    pub fn parse(text: &str, wanted: Realm) -> Result<Self, AddressError> {
        let checked = CheckedHrpstring::new::<Bech32m>(text).map_err(|_| AddressError::Checksum)?;
        let prefix = checked.hrp().to_lowercase();
        let found = Realm::ALL
            .into_iter()
            .find(|realm| realm.prefix() == prefix);
        let found = found.ok_or(AddressError::Checksum)?;
        if found != wanted {
            return Err(AddressError::WrongRealm { found, wanted });
        }
        match checked.byte_iter().collect::<Vec<_>>().split_first() {
            Some((&VERSION, keys)) => {
                let keys = keys.try_into().map_err(|_| AddressError::Keys)?;
                Self::from_bytes(keys).ok_or(AddressError::Keys)
            }
            _ => Err(AddressError::Version),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::SpendingKey;

    fn address() -> ShieldedAddress {
        *SpendingKey::from_seed(b"a").viewing_key().address()
    }

    #[test]
    fn an_address_reads_back_in_either_case_and_on_its_own_network_only() {
        let text = address().encode(Realm::Practice);
        assert_eq!(Realm::of(&text), Some(Realm::Practice));
        assert_eq!(
            ShieldedAddress::parse(&text.to_uppercase(), Realm::Practice),
            Ok(address())
        );
        let found = Realm::Practice;
        let wanted = Realm::Mainnet;
        assert_eq!(
            ShieldedAddress::parse(&text, wanted),
            Err(AddressError::WrongRealm { found, wanted })
        );
    }

    #[test]
    fn any_one_typo_is_caught() {
        let text = address().encode(Realm::Mainnet);
        for at in 0..text.len() {
            let mut typo = text.clone();
            typo.replace_range(at..=at, if &text[at..=at] == "q" { "p" } else { "q" });
            assert_eq!(
                ShieldedAddress::parse(&typo, Realm::Mainnet),
                Err(AddressError::Checksum)
            );
        }
    }

    #[test]
    fn a_key_of_small_order_is_refused() {
        let weak = ShieldedAddress {
            encryption: PublicKey::from([0; 32]),
            ..address()
        };
        assert_eq!(
            ShieldedAddress::parse(&weak.encode(Realm::Test), Realm::Test),
            Err(AddressError::Keys)
        );
    }
}
