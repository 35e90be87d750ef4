//! The shielded keys of a seed.

use hkdf::Hkdf;
use sha2::Sha256;
use x25519_dalek::{PublicKey, StaticSecret};
use zeroize::{Zeroize, ZeroizeOnDrop, Zeroizing};

use crate::address::ShieldedAddress;
use crate::field::{self, Fr, poseidon};

/// `owner = P(sk, OWNER_TAG)`.
pub const OWNER_TAG: u64 = 1;
/// `nk = P(sk, NULLIFIER_TAG)`.
pub const NULLIFIER_TAG: u64 = 2;

/// HKDF-SHA-256 of a secret under a label. Every key of a wallet, but for those that other wallets
/// must be able to find, comes from its seed in this way.
pub fn derive<const N: usize>(secret: &[u8], label: &[&[u8]]) -> Zeroizing<[u8; N]> {
    let mut key = Zeroizing::new([0; N]);
    Hkdf::<Sha256>::new(Some(b"gloam/v1"), secret)
        .expand_multi_info(label, &mut *key)
        .expect("keys are far shorter than HKDF's limit");
    key
}

/// Spends notes.
#[derive(Clone, Zeroize, ZeroizeOnDrop)]
pub struct SpendingKey {
    secret: Fr,
    viewing: ViewingKey,
}

/// Finds notes and sees them spent, but cannot spend.
#[derive(Clone, Zeroize, ZeroizeOnDrop)]
pub struct ViewingKey {
    pub(crate) nullifier_key: Fr,
    pub(crate) decryption: StaticSecret,
    #[zeroize(skip)]
    pub(crate) address: ShieldedAddress,
}

impl SpendingKey {
    pub fn from_seed(seed: &[u8]) -> Self {
        let secret = field::reduce(&*derive::<64>(seed, &[b"shielded/spend"]));
        let decryption = StaticSecret::from(*derive::<32>(seed, &[b"shielded/decrypt"]));
        let viewing = ViewingKey {
            nullifier_key: poseidon([secret, Fr::from(NULLIFIER_TAG)]),
            address: ShieldedAddress {
                owner: poseidon([secret, Fr::from(OWNER_TAG)]),
                encryption: PublicKey::from(&decryption),
            },
            decryption,
        };
        Self { secret, viewing }
    }

    /// `sk`, for the prover.
    pub fn secret(&self) -> Fr {
        self.secret
    }

    pub fn viewing_key(&self) -> &ViewingKey {
        &self.viewing
    }
}

impl ViewingKey {
    pub fn address(&self) -> &ShieldedAddress {
        &self.address
    }

    /// The leaf's index is part of it, so two notes with one commitment can both be spent.
    pub fn nullifier(&self, commitment: Fr, leaf: u32) -> Fr {
        poseidon([self.nullifier_key, commitment, Fr::from(leaf)])
    }
}
