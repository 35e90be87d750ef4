//! What the programs share: refusals, and safe faces for the syscalls. All of their own `unsafe`
//! is here.

#![no_std]

use gloam_interface::Digest;
use gloam_interface::field::Field;
use pinocchio::error::ProgramError;
use pinocchio::{Address, ProgramResult, syscalls};

pub fn refuse(error: impl Into<u32>) -> ProgramError {
    ProgramError::Custom(error.into())
}

pub fn require(condition: bool, error: impl Into<u32>) -> ProgramResult {
    if condition {
        Ok(())
    } else {
        Err(refuse(error))
    }
}

pub fn sha256(parts: &[&[u8]]) -> Digest {
    let mut digest = [0; 32];
    // SAFETY: the syscall reads `parts` as (pointer, length) pairs and writes 32 bytes.
    unsafe {
        syscalls::sol_sha256(
            parts.as_ptr().cast(),
            parts.len() as u64,
            digest.as_mut_ptr(),
        )
    };
    digest
}

/// Poseidon with circom's parameters.
pub fn poseidon<const N: usize>(inputs: [&Field; N]) -> Result<Field, ProgramError> {
    const BN254_X5: u64 = 0;
    const BIG_ENDIAN: u64 = 0;
    let inputs = inputs.map(|input| input.as_slice());
    let mut hash = [0; 32];
    // SAFETY: as for `sha256`.
    let status = unsafe {
        syscalls::sol_poseidon(
            BN254_X5,
            BIG_ENDIAN,
            inputs.as_ptr().cast(),
            N as u64,
            hash.as_mut_ptr(),
        )
    };
    (status == 0)
        .then_some(hash)
        .ok_or(ProgramError::InvalidArgument)
}

/// The canonical address and bump for up to three seeds; unused ones are empty.
///
/// This is the runtime's own rule. Its syscall charges 1,500 units for each bump tried, against
/// about 400 here, and a spend cannot choose how many its nullifiers need.
pub fn find_address(seeds: &[&[u8]; 3], program: &[u8; 32]) -> Result<(Address, u8), ProgramError> {
    let [first, second, third] = *seeds;
    for bump in (1..=u8::MAX).rev() {
        let marker = b"ProgramDerivedAddress";
        let candidate = sha256(&[first, second, third, &[bump], program, marker]);
        if !is_on_curve(&candidate) {
            return Ok((Address::new_from_array(candidate), bump));
        }
    }
    Err(ProgramError::InvalidSeeds)
}

fn is_on_curve(point: &[u8; 32]) -> bool {
    const EDWARDS: u64 = 0;
    let mut unused = 0;
    // SAFETY: the syscall reads 32 bytes from `point`.
    unsafe { syscalls::sol_curve_validate_point(EDWARDS, point.as_ptr(), &mut unused) == 0 }
}
