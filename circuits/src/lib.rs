//! The spend circuit, its Groth16 prover and its keys.
//!
//! The circuit is written once, against [`builder::Builder`]. One builder records its constraints,
//! which happens once per process; the other only computes a witness, which is all that each proof
//! needs.

mod builder;
mod encoding;
mod example;
mod gadgets;
mod poseidon;
mod prover;
mod r1cs;
mod spend;
#[cfg(test)]
mod tests;
mod verifier;

pub use prover::{ProveError, Prover, practice_verifying_key};
pub use r1cs::R1cs;
pub use spend::{Input, Spend};
pub use verifier::Verifier;
