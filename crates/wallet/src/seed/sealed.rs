//! The phrase under a password: Argon2id, then AES-256-GCM.

use argon2::{Algorithm, Argon2, Params, Version};
use rand::Rng;
use rand::rngs::OsRng;
use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;
use zeroize::Zeroizing;

use crate::error::SeedError;
use crate::system::Key;

/// RFC 9106's choice for machines that cannot spare gigabytes.
const COST: Cost = Cost {
    memory_kib: 64 << 10,
    passes: 3,
    lanes: 4,
};
/// A damaged file must not be able to ask for all the memory or hours of work.
const MAX_COST: Cost = Cost {
    memory_kib: 1 << 20,
    passes: 16,
    lanes: 16,
};

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Cost {
    memory_kib: u32,
    passes: u32,
    lanes: u32,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Sealed {
    argon2id: Cost,
    #[serde(with = "hex")]
    salt: [u8; 16],
    #[serde(with = "hex")]
    nonce: [u8; 12],
    #[serde(with = "hex")]
    ciphertext: Vec<u8>,
}

impl Sealed {
    /// Seals a secret. `context` is authenticated, and must be given again to open it.
    pub fn new(secret: &[u8], password: &str, context: &str) -> Result<Self, SeedError> {
        let mut sealed = Self {
            argon2id: COST,
            salt: OsRng.r#gen(),
            nonce: OsRng.r#gen(),
            ciphertext: Vec::new(),
        };
        let key = sealed.cipher(password)?;
        sealed.ciphertext = key.seal(&sealed.nonce, context.as_bytes(), secret);
        Ok(sealed)
    }

    pub fn open(&self, password: &str, context: &str) -> Result<Zeroizing<Vec<u8>>, SeedError> {
        let key = self.cipher(password)?;
        let secret = key.open(&self.nonce, context.as_bytes(), &self.ciphertext);
        let wrong = if password.trim() == password {
            SeedError::WrongPassword
        } else {
            SeedError::WrongSpacedPassword
        };
        secret.ok_or(wrong)
    }

    fn cipher(&self, password: &str) -> Result<Key, SeedError> {
        let Cost {
            memory_kib,
            passes,
            lanes,
        } = self.argon2id;
        if memory_kib > MAX_COST.memory_kib || passes > MAX_COST.passes || lanes > MAX_COST.lanes {
            return Err(SeedError::Damaged);
        }
        // Keyboards differ in whether "é" is one character or two.
        let password = Zeroizing::new(password.nfkc().collect::<String>());
        let mut key = Zeroizing::new([0; 32]);
        Params::new(memory_kib, passes, lanes, None)
            .map(|params| Argon2::new(Algorithm::Argon2id, Version::V0x13, params))
            .and_then(|argon2| {
                argon2.hash_password_into(password.as_bytes(), &self.salt, &mut *key)
            })
            .map_err(|_| SeedError::Damaged)?;
        Ok(Key::new(&key))
    }
}
