//! Keys and proofs as Solana's BN254 syscalls take them: arkworks' encodings, back to front.

use ark_bn254::{Bn254, G1Affine, G2Affine};
use ark_ec::short_weierstrass::{Affine, SWCurveConfig};
use ark_serialize::{CanonicalDeserialize, CanonicalSerialize, Valid};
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

pub fn g2(point: &G2Affine) -> [u8; 128] {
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

pub fn read_proof(proof: &pool::Proof) -> Option<ark_groth16::Proof<Bn254>> {
    Some(ark_groth16::Proof {
        a: -read::<G1Affine>(&proof.a)?,
        b: read(&proof.b)?,
        c: read(&proof.c)?,
    })
}

pub fn read_verifying_key(key: &pool::VerifyingKey) -> Option<ark_groth16::VerifyingKey<Bn254>> {
    Some(ark_groth16::VerifyingKey {
        alpha_g1: read_point(&key.alpha)?,
        beta_g2: read_point(&key.beta)?,
        gamma_g2: read_point(&key.gamma)?,
        delta_g2: read_point(&key.delta)?,
        gamma_abc_g1: key
            .inputs
            .iter()
            .map(|point| read_point(point))
            .collect::<Option<_>>()?,
    })
}

fn read_point<Curve: SWCurveConfig>(bytes: &[u8]) -> Option<Affine<Curve>> {
    let (y, x) = read(bytes)?;
    Some(Affine::new_unchecked(x, y)).filter(|point| point.check().is_ok())
}

fn read<T: CanonicalDeserialize>(bytes: &[u8]) -> Option<T> {
    T::deserialize_compressed(bytes.iter().rev().copied().collect::<Vec<_>>().as_slice()).ok()
}
