//! Checks a proof as the program would, from the bytes that the program is given.

use ark_bn254::Bn254;
use ark_groth16::{Groth16, PreparedVerifyingKey, prepare_verifying_key};
use gloam_interface::pool;
use gloam_notes::Fr;

use crate::encoding;

pub struct Verifier(PreparedVerifyingKey<Bn254>);

impl Verifier {
    /// `None` if a point is not on its curve.
    pub fn new(key: &pool::VerifyingKey) -> Option<Self> {
        Some(Self(prepare_verifying_key(&encoding::read_verifying_key(
            key,
        )?)))
    }

    pub fn verify(&self, proof: &pool::Proof, public_input: Fr) -> bool {
        encoding::read_proof(proof).is_some_and(|proof| {
            Groth16::<Bn254>::verify_proof(&self.0, &proof, &[public_input]).unwrap_or(false)
        })
    }
}
