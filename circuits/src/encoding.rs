//! Keys and proofs as Solana's BN254 syscalls take them: arkworks' encodings, back to front.

use ark_bn254::{Bn254, G1Affine, G2Affine};
use ark_serialize::CanonicalSerialize;
use gloam_interface::pool;

pub fn proof(proof: &ark_groth16::Proof<Bn254>) -> pool::Proof {
    pool::Proof {
        a: reversed(&-proof.a),
        b: reversed(&proof.b),
        c: reversed(&proof.c),
    }
}

/// `None` unless the key is for exactly one public input.
pub fn verifying_key(key: &ark_groth16::VerifyingKey<Bn254>) -> Option<pool::VerifyingKey> {
    let inputs: &[G1Affine; 2] = key.gamma_abc_g1.as_slice().try_into().ok()?;
    Some(pool::VerifyingKey {
        alpha: g1(&key.alpha_g1),
        beta: g2(&key.beta_g2),
        gamma: g2(&key.gamma_g2),
        delta: g2(&key.delta_g2),
        inputs: inputs.each_ref().map(g1),
    })
}

fn g1(point: &G1Affine) -> [u8; 64] {
    reversed(&(point.y, point.x))
}

fn g2(point: &G2Affine) -> [u8; 128] {
    reversed(&(point.y, point.x))
}

fn reversed<const N: usize>(value: &impl CanonicalSerialize) -> [u8; N] {
    let mut bytes = [0; N];
    value
        .serialize_compressed(bytes.as_mut_slice())
        .expect("the array is the value's size");
    bytes.reverse();
    bytes
}
