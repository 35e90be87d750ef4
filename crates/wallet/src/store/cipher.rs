//! Hides what a record holds and what it is filed under.

use gloam_notes::keys::derive;
use hmac::{Hmac, Mac};
use rand::Rng;
use rand::rngs::OsRng;
use sha2::Sha256;
use zeroize::Zeroizing;

use crate::system::Key;

/// Records are padded to a multiple of this, so that a length does not give away an amount.
const BLOCK: usize = 512;

/// A keyed hash that stands for a table or a key.
pub type Blinded = [u8; 16];

pub struct Cipher {
    records: Key,
    names: Hmac<Sha256>,
}

impl Cipher {
    pub fn new(key: &[u8; 32]) -> Self {
        Self {
            records: Key::new(&derive(key, &[b"records"])),
            names: Mac::new_from_slice(&*derive::<32>(key, &[b"names"]))
                .expect("HMAC takes any key"),
        }
    }

    pub fn blind(&self, within: &[u8; 16], name: &str) -> Blinded {
        let hash = self
            .names
            .clone()
            .chain_update(within)
            .chain_update(name)
            .finalize()
            .into_bytes();
        std::array::from_fn(|at| hash[at])
    }

    /// The padding is spaces, which JSON ignores.
    pub fn seal(&self, table: &Blinded, key: &Blinded, mut json: Zeroizing<Vec<u8>>) -> Vec<u8> {
        let padded_len = json.len().next_multiple_of(BLOCK);
        json.resize(padded_len, b' ');
        let nonce: [u8; 12] = OsRng.r#gen();
        let ciphertext = self.records.seal(&nonce, &[*table, *key].concat(), &json);
        [nonce.as_slice(), &ciphertext].concat()
    }

    pub fn open(
        &self,
        table: &Blinded,
        key: &Blinded,
        sealed: &[u8],
    ) -> Option<Zeroizing<Vec<u8>>> {
        let (nonce, msg) = sealed.split_first_chunk::<12>()?;
        self.records.open(nonce, &[*table, *key].concat(), msg)
    }
}
