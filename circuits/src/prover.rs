//! Groth16 proofs of a spend, and the keys for them.

use std::sync::LazyLock;

use ark_bn254::Bn254;
use ark_ff::UniformRand;
use ark_groth16::{Groth16, PreparedVerifyingKey, ProvingKey, VerifyingKey, prepare_verifying_key};
use ark_serialize::{CanonicalDeserialize, CanonicalSerialize};
use gloam_interface::pool;
use gloam_notes::Fr;
use rand::rngs::OsRng;

use crate::builder::PUBLIC_VARIABLES;
use crate::{R1cs, Spend, encoding};

/// From a one-party setup: whoever ran it could have kept the means to forge proofs.
/// `scripts/regenerate-key` makes a new one.
static PRACTICE_KEY: &[u8] = include_bytes!("../keys/practice.key");

#[derive(Debug, thiserror::Error)]
pub enum ProveError {
    #[error("the spend breaks the circuit's rules: {0}")]
    Unsatisfied(String),
    #[error("the proof does not verify, so the key is not this circuit's")]
    WrongKey,
    #[error(transparent)]
    Groth16(#[from] ark_relations::gr1cs::SynthesisError),
}

/// The verifying key of [`Prover::practice`], without the cost of loading the rest.
pub fn practice_verifying_key() -> pool::VerifyingKey {
    // A proving key starts with its verifying key.
    let key = VerifyingKey::deserialize_uncompressed_unchecked(PRACTICE_KEY).ok();
    key.as_ref()
        .and_then(encoding::verifying_key)
        .expect("the bundled key is well formed")
}

pub struct Prover {
    r1cs: R1cs,
    key: ProvingKey<Bn254>,
    verifier: PreparedVerifyingKey<Bn254>,
}

impl Prover {
    /// The prover for the bundled key. The first call loads it.
    pub fn practice() -> &'static Self {
        static PROVER: LazyLock<Prover> = LazyLock::new(|| {
            let key = ProvingKey::deserialize_uncompressed_unchecked(PRACTICE_KEY)
                .expect("the bundled key is well formed");
            Prover {
                r1cs: R1cs::spend(),
                verifier: prepare_verifying_key(&key.vk),
                key,
            }
        });
        &PROVER
    }

    /// Runs a one-party setup and returns the key's bytes. Its randomness is never stored.
    pub fn generate_key() -> Result<Vec<u8>, ProveError> {
        let key = Groth16::<Bn254>::generate_random_parameters_with_reduction(
            &R1cs::spend(),
            &mut OsRng,
        )?;
        let mut bytes = Vec::new();
        key.serialize_uncompressed(&mut bytes)
            .expect("writing to memory cannot fail");
        Ok(bytes)
    }

    pub fn r1cs(&self) -> &R1cs {
        &self.r1cs
    }

    /// Proves a spend, and verifies the proof before returning it.
    pub fn prove(&self, spend: &Spend) -> Result<pool::Proof, ProveError> {
        let assignment = spend.assignment();
        let witness = assignment.witness().0;
        let proof = Groth16::<Bn254>::create_proof_with_reduction_and_matrices(
            &self.key,
            Fr::rand(&mut OsRng),
            Fr::rand(&mut OsRng),
            &self.r1cs.matrices,
            PUBLIC_VARIABLES,
            self.r1cs.constraints(),
            &witness,
        )?;
        if Groth16::<Bn254>::verify_proof(&self.verifier, &proof, &[assignment.public_input])? {
            return Ok(encoding::proof(&proof));
        }
        Err(match self.r1cs.broken(&witness).as_slice() {
            [] => ProveError::WrongKey,
            rules => ProveError::Unsatisfied(format!("{rules:?}")),
        })
    }
}
