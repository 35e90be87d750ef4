//! Proving keys: the bundled one, and those that a ceremony makes.

use std::sync::{Arc, LazyLock};

use ark_bn254::{Bn254, G2Affine};
use ark_ec::AffineRepr;
use ark_groth16::{Groth16, ProvingKey};
use ark_relations::gr1cs::SynthesisError;
use gloam_interface::pool;
use gloam_notes::SpendingKey;
use rand::rngs::OsRng;

use crate::encoding;
use crate::error::KeyError;
use crate::formats::zkey;
use crate::prover::Prover;
use crate::qap::Snarkjs;
use crate::r1cs::R1cs;
use crate::spend::Spend;
use crate::verifier::Verifier;

/// The bundled key, from a one-party setup: whoever ran it could have kept the means to forge proofs.
/// `scripts/regenerate-key` makes a new one.
static PRACTICE_KEY: &[u8] = include_bytes!("../keys/practice.key");

/// The verifying key in a `.zkey`, without the cost of loading the rest.
pub fn verifying_key(file: &[u8]) -> Result<pool::VerifyingKey, KeyError> {
    let ProvingKey {
        vk: key, delta_g1, ..
    } = zkey::read_header(file)?;
    // With these at infinity, a proof would not be blinded.
    if [key.alpha_g1, delta_g1].iter().any(AffineRepr::is_zero)
        || [key.beta_g2, key.gamma_g2, key.delta_g2]
            .iter()
            .any(AffineRepr::is_zero)
    {
        return Err(KeyError::Damaged);
    }
    if key.gamma_g2 == key.delta_g2 {
        return Err(KeyError::NoContribution);
    }
    encoding::verifying_key(&key).ok_or(KeyError::OtherCircuit)
}

pub fn practice_verifying_key() -> pool::VerifyingKey {
    verifying_key(PRACTICE_KEY).expect("the bundled key is well formed")
}

/// Whether a key is from [`generate_key`]. A ceremony leaves gamma at the generator, and that does not.
pub fn is_practice_key(key: &pool::VerifyingKey) -> bool {
    key.gamma != encoding::g2(&G2Affine::generator())
}

/// Runs a one-party setup and returns the key's bytes. Its randomness is never stored.
pub fn generate_key() -> Result<Vec<u8>, SynthesisError> {
    let r1cs = R1cs::spend();
    let key =
        Groth16::<Bn254, Snarkjs>::generate_random_parameters_with_reduction(&r1cs, &mut OsRng)?;
    Ok(zkey::write(&key, None))
}

impl Prover {
    /// The prover for the bundled key. The first call loads it.
    pub fn practice() -> Arc<Self> {
        static PROVER: LazyLock<Arc<Prover>> = LazyLock::new(|| {
            let prover = Prover::unchecked(PRACTICE_KEY);
            Arc::new(prover.expect("the bundled key is well formed"))
        });
        PROVER.clone()
    }

    /// Takes a `.zkey` only if it proves spends of this circuit. Whether its ceremony was sound
    /// is for `snarkjs zkey verify` to say.
    pub fn from_zkey(file: &[u8]) -> Result<Self, KeyError> {
        let prover = Self::unchecked(file)?;
        if !zkey::is_on_curve(&prover.key) {
            return Err(KeyError::Damaged);
        }
        let key = SpendingKey::from_seed(&rand::random::<[u8; 32]>());
        if Spend::trials(&key)
            .iter()
            .all(|spend| prover.prove(spend).is_ok())
        {
            Ok(prover)
        } else {
            Err(KeyError::OtherCircuit)
        }
    }

    fn unchecked(file: &[u8]) -> Result<Self, KeyError> {
        let verifier = Verifier::new(&verifying_key(file)?).ok_or(KeyError::Damaged)?;
        Ok(Self {
            key: zkey::read(file)?,
            verifier,
        })
    }
}
