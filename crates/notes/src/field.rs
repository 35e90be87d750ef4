//! BN254's scalar field, and the hashes that the protocol uses.

use std::cell::RefCell;
use std::collections::HashMap;

pub use ark_bn254::Fr;
use ark_ff::{BigInt, BigInteger, PrimeField};
use gloam_interface::Digest;
use gloam_interface::field::Field;
use light_poseidon::{Poseidon, PoseidonHasher};
use sha2::{Digest as _, Sha256};

pub fn to_bytes(element: Fr) -> Field {
    let mut bytes = [0; 32];
    bytes.copy_from_slice(&element.into_bigint().to_bytes_be());
    bytes
}

/// `None` unless the bytes are the element's one encoding.
pub fn from_bytes(bytes: &Field) -> Option<Fr> {
    let limbs = bytes.as_chunks::<8>().0;
    Fr::from_bigint(BigInt(std::array::from_fn(|at| {
        u64::from_be_bytes(limbs[3 - at])
    })))
}

/// A big-endian number of any length, modulo r. It is uniform if given 64 uniform bytes.
pub fn reduce(bytes: &[u8]) -> Fr {
    Fr::from_be_bytes_mod_order(bytes)
}

/// Poseidon with circom's parameters.
pub fn poseidon<const N: usize>(inputs: [Fr; N]) -> Fr {
    const {
        assert!(
            N >= 1 && N <= 12,
            "circom has parameters for 1 to 12 inputs"
        )
    };
    hash(&inputs)
}

/// Not generic, so that it is compiled, and optimised, with this crate rather than the caller's.
fn hash(inputs: &[Fr]) -> Fr {
    thread_local! {
        // Setting a hasher up costs more than a hash does.
        static HASHERS: RefCell<HashMap<usize, Poseidon<Fr>>> = RefCell::default();
    }
    HASHERS.with_borrow_mut(|hashers| {
        hashers
            .entry(inputs.len())
            .or_insert_with(|| Poseidon::<Fr>::new_circom(inputs.len()).expect("a known width"))
            .hash(inputs)
            .expect("the hasher has this width")
    })
}

pub fn sha256(parts: &[&[u8]]) -> Digest {
    let hasher = parts.iter().fold(Sha256::new(), Sha256::chain_update);
    hasher.finalize().into()
}

#[cfg(test)]
mod tests {
    use gloam_interface::field::MODULUS;

    use super::*;

    #[test]
    fn the_interface_has_the_right_modulus() {
        assert_eq!(MODULUS.as_slice(), Fr::MODULUS.to_bytes_be());
        assert_eq!(from_bytes(&MODULUS), None);
        let largest = -Fr::from(1);
        assert_eq!(from_bytes(&to_bytes(largest)), Some(largest));
    }

    #[test]
    fn poseidon_gives_circomlibs_published_values() {
        let hex = |hash| hex::encode(to_bytes(hash));
        assert_eq!(
            hex(poseidon([1, 2].map(Fr::from))),
            "115cc0f5e7d690413df64c6b9662e9cf2a3617f2743245519e19607a4417189a"
        );
        assert_eq!(
            hex(poseidon([1, 2, 3, 4].map(Fr::from))),
            "299c867db6c1fdd79dcefa40e4510b9837e60ebb1ce0663dbaa525df65250465"
        );
    }
}
