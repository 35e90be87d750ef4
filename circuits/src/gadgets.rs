//! Bits, ranges and Merkle paths.

use ark_ff::{AdditiveGroup, BigInteger, One, PrimeField, Zero};
use gloam_notes::Fr;

use crate::builder::{Builder, Rule, Wire};
use crate::poseidon::poseidon;

pub fn bit<B: Builder>(builder: &mut B, value: Fr) -> B::Wire {
    let bit = builder.variable(value);
    builder.enforce(Rule::Bit, &bit, &bit, &bit);
    bit
}

/// The number that little-endian bits spell.
pub fn pack<W: Wire>(bits: &[W]) -> W {
    let two = Fr::one().double();
    bits.iter()
        .rev()
        .fold(Fr::zero().into(), |sum: W, bit| sum * two + bit.clone())
}

/// A variable below 2^64. Sums of a few such cannot wrap around the field.
pub fn amount<B: Builder>(builder: &mut B, value: Fr) -> B::Wire {
    let amount = builder.variable(value);
    let number = value.into_bigint();
    let bits: Vec<_> = (0..64)
        .map(|at| bit(builder, number.get_bit(at).into()))
        .collect();
    builder.enforce_equal(Rule::Range, &pack(&bits), &amount);
    amount
}

/// The root above `leaf`, where each of `turns` is 1 if the node there is a right child.
pub fn merkle_root<B: Builder>(
    builder: &mut B,
    leaf: &B::Wire,
    turns: &[B::Wire],
    siblings: &[Fr],
) -> B::Wire {
    let mut node = leaf.clone();
    for (turn, &sibling) in turns.iter().zip(siblings) {
        let sibling = builder.variable(sibling);
        let swap = builder.product(&(sibling.clone() - node.clone()), turn);
        node = poseidon(builder, &[&(node + swap.clone()), &(sibling - swap)]);
    }
    node
}
