//! From constraints to polynomials, in the way of snarkjs, so that its keys and ours are alike.
//!
//! `A·B - C` is zero on the domain, which is the even points of one twice its size. So its values
//! at the odd points fix it, and the key holds a point for each of those.

use ark_ff::{FftField, PrimeField, Zero};
use ark_groth16::r1cs_to_qap::{LibsnarkReduction, R1CSToQAP};
use ark_poly::{EvaluationDomain, Radix2EvaluationDomain};
use ark_relations::gr1cs::{ConstraintSystemRef, Matrix, SynthesisError};
use gloam_notes::Fr;
use rayon::prelude::*;
use zeroize::Zeroizing;

use crate::builder::{DOMAIN, PUBLIC_VARIABLES, Witness};

pub fn odd_values(witness: &Witness) -> Zeroizing<Vec<Fr>> {
    let even = Radix2EvaluationDomain::<Fr>::new(DOMAIN);
    let odd = Fr::get_root_of_unity(2 * DOMAIN as u64).and_then(|root| even?.get_coset(root));
    let (even, odd) = even.zip(odd).expect("the field has domains of this size");

    let mut sides = witness.sides.each_ref().map(|side| {
        let mut padded = Zeroizing::new(vec![Fr::zero(); DOMAIN]);
        padded[..side.len()].copy_from_slice(side);
        padded
    });
    // Groth16 adds a row for each public variable, which binds it to the proof.
    sides[0][witness.sides[0].len()..][..PUBLIC_VARIABLES]
        .copy_from_slice(&witness.values[..PUBLIC_VARIABLES]);
    sides.par_iter_mut().for_each(|side| {
        even.ifft_in_place(side);
        odd.fft_in_place(side);
    });
    let [a, b, c] = &sides;
    Zeroizing::new((0..DOMAIN).map(|at| a[at] * b[at] - c[at]).collect())
}

/// The reduction that snarkjs uses, for arkworks' key generator.
pub struct Snarkjs;

impl R1CSToQAP for Snarkjs {
    fn instance_map_with_evaluation<F: PrimeField, D: EvaluationDomain<F>>(
        constraints: ConstraintSystemRef<F>,
        at: &F,
    ) -> Result<(Vec<F>, Vec<F>, Vec<F>, F, usize, usize), SynthesisError> {
        LibsnarkReduction::instance_map_with_evaluation::<F, D>(constraints, at)
    }

    fn h_query_scalars<F: PrimeField, D: EvaluationDomain<F>>(
        _: usize,
        at: F,
        _: F,
        delta_inverse: F,
    ) -> Result<Vec<F>, SynthesisError> {
        let double = D::new(2 * DOMAIN).ok_or(SynthesisError::PolynomialDegreeTooLarge)?;
        let basis = double.evaluate_all_lagrange_coefficients(at).into_iter();
        Ok(basis
            .skip(1)
            .step_by(2)
            .map(|value| value * delta_inverse)
            .collect())
    }

    /// Proofs are made from [`odd_values`], with no matrices.
    fn witness_map_from_matrices<F: PrimeField, D: EvaluationDomain<F>>(
        _: &[Matrix<F>],
        _: usize,
        _: usize,
        _: &[F],
    ) -> Result<Vec<F>, SynthesisError> {
        Err(SynthesisError::AssignmentMissing)
    }
}
