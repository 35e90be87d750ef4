//! The files of snarkjs, in which ceremonies are run.

mod container;
pub mod json;
mod r1cs;
pub mod zkey;

pub use self::r1cs::{write_r1cs, write_witness};
