//! Every key of a wallet, from its phrase.

use std::fmt;
use std::str::FromStr;

use gloam_notes::keys::derive;
use gloam_notes::sharing::SharingError;
use gloam_notes::{SpendingKey, ViewingKey};
use serde_with::{DeserializeFromStr, SerializeDisplay};
use solana_derivation_path::DerivationPath;
use solana_sdk::signature::Keypair;
use solana_sdk::signer::SeedDerivable;
use zeroize::Zeroizing;

use crate::error::{PathError, Result};
use crate::input::{Phrase, PhraseError};

const MAX_PATH_DEPTH: usize = 8;

/// Where the Solana key is. Wallets disagree about it; the other keys do not depend on it.
#[derive(Clone, Debug, PartialEq, Eq, SerializeDisplay, DeserializeFromStr)]
pub enum SolanaPath {
    Hardened(Vec<u32>),
    /// The first half of the seed itself, as `solana-keygen` uses it.
    BareSeed,
}

impl Default for SolanaPath {
    fn default() -> Self {
        Self::Hardened(vec![44, 501, 0, 0])
    }
}

impl SolanaPath {
    /// The paths that other wallets use, the standard one first. Each row is one wallet's way of
    /// numbering its first `accounts`, and the last two ways have only one.
    pub(crate) fn common(accounts: u32) -> [Vec<Self>; 4] {
        let numbered = |tail: &[u32]| {
            let path = |number| Self::Hardened([&[44, 501, number], tail].concat());
            (0..accounts).map(path).collect()
        };
        [
            numbered(&[0]),
            numbered(&[]),
            vec![Self::Hardened(vec![44, 501])],
            vec![Self::BareSeed],
        ]
    }

    pub(crate) fn keypair(&self, seed: &[u8; 64]) -> Keypair {
        match self {
            Self::BareSeed => Keypair::from_seed(seed),
            Self::Hardened(_) => Keypair::from_seed_and_derivation_path(
                seed,
                Some(
                    DerivationPath::from_absolute_path_str(&self.to_string())
                        .expect("a parsed path"),
                ),
            ),
        }
        .expect("any 64 bytes and any hardened path give a key")
    }
}

impl FromStr for SolanaPath {
    type Err = PathError;

    fn from_str(text: &str) -> Result<Self, PathError> {
        let text = text.trim().to_lowercase();
        if text == "none" {
            return Ok(Self::BareSeed);
        }
        let steps = text
            .strip_prefix("m/")
            .ok_or(PathError)?
            .split('/')
            .map(|step| {
                let index: u32 = step.strip_suffix(['\'', '’', 'h'])?.parse().ok()?;
                (index < 1 << 31).then_some(index)
            });
        let steps = steps.collect::<Option<Vec<_>>>();
        steps
            .filter(|steps| steps.len() <= MAX_PATH_DEPTH)
            .map(Self::Hardened)
            .ok_or(PathError)
    }
}

impl fmt::Display for SolanaPath {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self::Hardened(steps) = self else {
            return f.write_str("none");
        };
        f.write_str("m")?;
        steps.iter().try_for_each(|step| write!(f, "/{step}'"))
    }
}

/// What a wallet is made from, and what its password seals.
pub enum Root {
    Phrase(Phrase),
    /// A viewing key, which sees shielded funds and cannot spend them.
    Viewing(Box<ViewingKey>),
}

pub struct Keys {
    pub viewing: ViewingKey,
    pub store: Zeroizing<[u8; 32]>,
    /// The keys that spend, or `None` in a watch-only wallet.
    pub secrets: Option<Secrets>,
}

pub struct Secrets {
    /// The Bitcoin and swap keys are derived from it as they are needed.
    pub seed: Zeroizing<[u8; 64]>,
    pub solana: Keypair,
    pub shielded: SpendingKey,
}

impl Root {
    /// A viewing key, if the text starts like one, and otherwise a phrase.
    pub fn parse(text: &str) -> Result<Self> {
        match ViewingKey::parse(text) {
            Err(SharingError::Other { .. }) => Ok(Self::Phrase(Phrase::parse(text)?)),
            key => Ok(Self::Viewing(Box::new(key?))),
        }
    }

    /// The wallet that a phrase opens under a passphrase. An empty one is the same as none.
    pub fn with_passphrase(self, passphrase: &str) -> Result<Self, PhraseError> {
        match self {
            Self::Phrase(phrase) => phrase.with_passphrase(passphrase).map(Self::Phrase),
            Self::Viewing(_) if passphrase.is_empty() => Ok(self),
            Self::Viewing(_) => Err(PhraseError::UnusedPassphrase),
        }
    }

    /// Tells whether this is a given wallet's, and nothing else.
    pub(crate) fn fingerprint(&self) -> String {
        hex::encode(match self {
            Self::Phrase(phrase) => derive::<16>(&*phrase.seed(), &[b"fingerprint"]),
            Self::Viewing(key) => derive(&key.to_bytes(), &[b"fingerprint"]),
        })
    }

    pub(crate) fn keys(&self, path: &SolanaPath) -> Keys {
        let phrase = match self {
            Self::Phrase(phrase) => phrase,
            Self::Viewing(key) => {
                return Keys {
                    viewing: ViewingKey::clone(key),
                    store: derive(&key.to_bytes(), &[b"store"]),
                    secrets: None,
                };
            }
        };
        let seed = phrase.seed();
        let shielded = SpendingKey::from_seed(&*seed);
        Keys {
            viewing: shielded.viewing_key().clone(),
            // The path is part of it because the records describe one public address.
            store: derive(&*seed, &[b"store/", path.to_string().as_bytes()]),
            secrets: Some(Secrets {
                solana: path.keypair(&seed),
                shielded,
                seed,
            }),
        }
    }
}

#[cfg(test)]
mod tests {
    use solana_sdk::signer::Signer;

    use super::*;

    #[test]
    fn other_wallets_accounts_are_derived_and_searched() {
        let phrase = Phrase::from_entropy(&[0; 16]).unwrap();
        for (path, address) in [
            (
                "m/44'/501'/0'/0'",
                "HAgk14JpMQLgt6rVgv7cBQFJWFto5Dqxi472uT3DKpqk",
            ),
            (
                "m/44h/501h/0h",
                "GjJyeC1r2RgkuoCWMyPYkCWSGSGLcz266EaAkLA27AhL",
            ),
            ("m/44'/501'", "D2PPQSYFe83nDzk96FqGumVU8JA7J8vj2Rhjc2oXzEi5"),
            ("none", "EHqmfkN89RJ7Y33CXM6uCzhVeuywHoJXZZLszBHHZy7o"),
        ] {
            let path: SolanaPath = path.parse().unwrap();
            assert_eq!(path.keypair(&phrase.seed()).pubkey().to_string(), address);
            assert!(SolanaPath::common(1).concat().contains(&path));
        }
    }

    #[test]
    fn a_passphrase_changes_every_key() {
        let [plain, guarded] = ["", " "].map(|passphrase| {
            let root = Root::Phrase(Phrase::from_entropy(&[0; 16]).unwrap());
            let root = root.with_passphrase(passphrase).unwrap();
            let keys = root.keys(&SolanaPath::default());
            let secrets = keys.secrets.unwrap();
            [
                root.fingerprint().into_bytes(),
                keys.viewing.to_bytes().to_vec(),
                keys.store.to_vec(),
                secrets.seed.to_vec(),
                secrets.solana.to_bytes().to_vec(),
                gloam_notes::field::to_bytes(secrets.shielded.secret()).to_vec(),
            ]
        });
        assert!(plain.iter().zip(&guarded).all(|(one, other)| one != other));
    }

    #[test]
    fn a_path_that_ed25519_cannot_follow_is_refused() {
        for path in ["m/44/501", "44'/501'", "m/", "m/2147483648'", ""] {
            assert!(path.parse::<SolanaPath>().is_err(), "{path}");
        }
    }
}
