//! Groth16 proofs of a spend.

use ark_bn254::Bn254;
use ark_ec::CurveGroup;
use ark_ff::UniformRand;
use ark_groth16::{Proof, ProvingKey};
use gloam_interface::pool;
use gloam_notes::Fr;
use rand::rngs::OsRng;
use zeroize::Zeroizing;

use crate::builder::{PUBLIC_VARIABLES, Witness};
use crate::msm::msm;
use crate::spend::Spend;
use crate::verifier::Verifier;
use crate::{encoding, qap};

#[derive(Debug, thiserror::Error)]
pub enum ProveError {
    #[error("the spend breaks the circuit's rules: {0}")]
    Unsatisfied(String),
    #[error("the proof does not verify, so the key is not this circuit's")]
    WrongKey,
}

pub struct Prover {
    pub(crate) key: ProvingKey<Bn254>,
    pub(crate) verifier: Verifier,
}

impl Prover {
    /// Proves a spend, and verifies the very bytes that it returns.
    pub fn prove(&self, spend: &Spend) -> Result<pool::Proof, ProveError> {
        let assignment = spend.assignment();
        let witness = assignment.witness();
        if let Some(rule) = witness.broken {
            return Err(ProveError::Unsatisfied(format!("{rule:?}")));
        }
        let proof = encoding::proof(&self.groth16(&witness));
        if self.verifier.verify(&proof, assignment.public_input) {
            Ok(proof)
        } else {
            Err(ProveError::WrongKey)
        }
    }

    /// Makes a proof. With `z` the witness, `h` its odd values, and `r` and `s` fresh:
    ///
    /// ```text
    /// A = α + z·a + rδ        B = β + z·b + sδ        C = z·l + h·q + sA + r(β + z·b)
    /// ```
    pub(crate) fn groth16(&self, witness: &Witness) -> Proof<Bn254> {
        let key = &self.key;
        let z = witness.values.as_slice();
        let [r, s] = [(); 2].map(|()| Zeroizing::new(Fr::rand(&mut OsRng)));

        let a = || msm(key.a_query.iter().zip(z)) + key.vk.alpha_g1 + key.delta_g1 * *r;
        let b = || msm(key.b_g2_query.iter().zip(z)) + key.vk.beta_g2 + key.vk.delta_g2 * *s;
        // One large sum costs less for each term than three small ones.
        let c = || {
            let h = qap::odd_values(witness);
            let rz = Zeroizing::new(z.iter().map(|value| *r * value).collect::<Vec<_>>());
            let private = key.l_query.iter().zip(&z[PUBLIC_VARIABLES..]);
            let quotient = key.h_query.iter().zip(h.iter());
            msm(private
                .chain(quotient)
                .chain(key.b_g1_query.iter().zip(rz.iter())))
        };
        let (c, (b, a)) = rayon::join(c, || rayon::join(b, a));
        Proof {
            a: a.into_affine(),
            b: b.into_affine(),
            c: (c + a * *s + key.beta_g1 * *r).into_affine(),
        }
    }
}
