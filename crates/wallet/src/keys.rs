//! Every key of a wallet, from its phrase.

use std::fmt;
use std::str::FromStr;

use gloam_notes::SpendingKey;
use gloam_notes::keys::derive;
use serde_with::{DeserializeFromStr, SerializeDisplay};
use solana_derivation_path::DerivationPath;
use solana_sdk::signature::Keypair;
use solana_sdk::signer::SeedDerivable;
use zeroize::Zeroizing;

use crate::input::Phrase;

const MAX_PATH_DEPTH: usize = 8;
/// How many accounts of each family a restore looks at.
const SEARCHED_ACCOUNTS: u32 = 5;

#[derive(Debug, thiserror::Error)]
#[error(
    "A derivation path looks like m/44'/501'/0'/0', with every step hardened, or is `none` for the bare seed."
)]
pub struct PathError;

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
    /// The paths that other wallets use, the standard one first.
    pub(crate) fn common() -> Vec<Self> {
        let accounts = 0..SEARCHED_ACCOUNTS;
        let with_change = accounts.clone().map(|account| vec![44, 501, account, 0]);
        let without = accounts.map(|account| vec![44, 501, account]);
        let paths = with_change.chain(without).chain([vec![44, 501]]);
        paths.map(Self::Hardened).chain([Self::BareSeed]).collect()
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

pub struct Keys {
    /// The Bitcoin and swap keys are derived from it as they are needed.
    pub seed: Zeroizing<[u8; 64]>,
    pub solana: Keypair,
    pub shielded: SpendingKey,
    pub store: Zeroizing<[u8; 32]>,
}

impl Keys {
    pub fn new(phrase: &Phrase, path: &SolanaPath) -> Self {
        let seed = phrase.seed();
        Self {
            solana: path.keypair(&seed),
            shielded: SpendingKey::from_seed(&*seed),
            // The path is part of it because the records describe one public address.
            store: derive(&*seed, &[b"store/", path.to_string().as_bytes()]),
            seed,
        }
    }
}

/// Tells whether a phrase is this wallet's, and nothing else.
pub fn fingerprint(phrase: &Phrase) -> String {
    hex::encode(derive::<16>(&*phrase.seed(), &[b"fingerprint"]))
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
            let path = path.parse().unwrap();
            assert_eq!(
                Keys::new(&phrase, &path).solana.pubkey().to_string(),
                address
            );
            assert!(SolanaPath::common().contains(&path));
        }
    }

    #[test]
    fn a_path_that_ed25519_cannot_follow_is_refused() {
        for path in ["m/44/501", "44'/501'", "m/", "m/2147483648'", ""] {
            assert!(path.parse::<SolanaPath>().is_err(), "{path}");
        }
    }
}
