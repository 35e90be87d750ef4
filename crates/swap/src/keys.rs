//! One swap's key and secret.

use bitcoin::secp256k1::{PublicKey, Secp256k1, SecretKey};
use gloam_interface::Digest;
use gloam_interface::escrow::Secret;
use gloam_notes::keys::derive;
use gloam_notes::sha256;

/// Chosen at random for each swap. A counter would start again after a restore, and a secret that
/// an earlier swap has published would be used again.
pub type Nonce = [u8; 16];

pub struct SwapKeys {
    pub key: SecretKey,
    pub secret: Secret,
    /// The randomness of the note that a shielded payout makes.
    pub note_seed: [u8; 32],
}

impl SwapKeys {
    pub fn derive(seed: &[u8], nonce: &Nonce) -> Self {
        let part = |label: &[u8]| *derive::<32>(seed, &[label, nonce]);
        Self {
            key: SecretKey::from_slice(&part(b"swap/key"))
                .expect("a valid key but for a chance of 2^-127"),
            secret: part(b"swap/secret"),
            note_seed: part(b"swap/note"),
        }
    }

    pub fn public(&self) -> PublicKey {
        self.key.public_key(&Secp256k1::signing_only())
    }

    pub fn hash(&self) -> Digest {
        sha256(&[&self.secret])
    }
}
