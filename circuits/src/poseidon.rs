//! Poseidon in the circuit, with circom's parameters.

use std::sync::OnceLock;

use ark_ff::Zero;
use gloam_notes::Fr;
use light_poseidon::parameters::bn254_x5::get_poseidon_parameters;
use light_poseidon::{MAX_X5_LEN, PoseidonParameters};

use crate::builder::{Builder, Wire};

pub fn poseidon<B: Builder>(builder: &mut B, inputs: &[&B::Wire]) -> B::Wire {
    let mut state: Vec<B::Wire> = vec![Fr::zero().into()];
    state.extend(inputs.iter().copied().cloned());
    let parameters = parameters(state.len());
    let first_partial = parameters.full_rounds / 2;
    let partial_rounds = first_partial..first_partial + parameters.partial_rounds;

    for (round, constants) in parameters.ark.chunks(state.len()).enumerate() {
        for (lane, (wire, &constant)) in state.iter_mut().zip(constants).enumerate() {
            *wire = wire.clone() + constant.into();
            if lane == 0 || !partial_rounds.contains(&round) {
                *wire = fifth_power(builder, wire);
            }
        }
        state = parameters.mds.iter().map(|row| dot(row, &state)).collect();
    }
    state.swap_remove(0)
}

fn fifth_power<B: Builder>(builder: &mut B, x: &B::Wire) -> B::Wire {
    let square = builder.product(x, x);
    let fourth = builder.product(&square, &square);
    // The fourth power stays on the left: a variable that is ever on the right costs the prover a
    // multiplication in G2.
    builder.product(&fourth, x)
}

fn dot<W: Wire>(row: &[Fr], state: &[W]) -> W {
    let terms = state
        .iter()
        .zip(row)
        .map(|(wire, &factor)| wire.clone() * factor);
    terms.reduce(W::add).unwrap_or_else(|| Fr::zero().into())
}

fn parameters(width: usize) -> &'static PoseidonParameters<Fr> {
    static BY_WIDTH: [OnceLock<PoseidonParameters<Fr>>; MAX_X5_LEN] =
        [const { OnceLock::new() }; MAX_X5_LEN];
    BY_WIDTH[width - 1]
        .get_or_init(|| get_poseidon_parameters(width as u8).expect("circom has this width"))
}
