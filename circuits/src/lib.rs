//! The spend circuit, its Groth16 prover and its keys.
//!
//! The circuit is written once, against [`builder::Builder`]. One builder records its constraints,
//! for making keys; the other only computes a witness, which is all that a proof needs.

mod builder;
mod encoding;
mod error;
mod example;
mod export;
mod formats;
mod gadgets;
mod key;
mod msm;
mod poseidon;
mod prover;
mod qap;
mod r1cs;
mod spend;
#[cfg(test)]
mod tests;
mod verifier;

pub use error::KeyError;
pub use key::{generate_key, is_practice_key, practice_verifying_key, verifying_key};
pub use prover::{ProveError, Prover};
pub use r1cs::R1cs;
pub use spend::{Input, Spend};
pub use verifier::Verifier;
