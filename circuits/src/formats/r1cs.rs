//! The circuit as `.r1cs`, and a witness of it as `.wtns`.

use ark_ff::PrimeField;
use gloam_notes::Fr;

use super::container::{self, Writer};
use crate::builder::PUBLIC_VARIABLES;
use crate::r1cs::R1cs;

pub fn write_r1cs(r1cs: &R1cs) -> Vec<u8> {
    let outputs = 0;
    let public_inputs = PUBLIC_VARIABLES - 1;
    let private_inputs = 0;
    let header = Writer::with(|header| {
        header.field::<Fr>().count(r1cs.variables());
        header
            .count(outputs)
            .count(public_inputs)
            .count(private_inputs);
        header.long(r1cs.variables()).count(r1cs.constraints());
    });
    let mut constraints = Writer::default();
    for at in 0..r1cs.constraints() {
        for row in r1cs.matrices.iter().map(|matrix| &matrix[at]) {
            constraints.count(row.len());
            for &(coefficient, variable) in row {
                constraints
                    .count(variable)
                    .number(coefficient.into_bigint());
            }
        }
    }
    let mut labels = Writer::default();
    for variable in 0..r1cs.variables() {
        labels.long(variable);
    }
    container::write(b"r1cs", 1, &[(1, header), (2, constraints), (3, labels)])
}

pub fn write_witness(witness: &[Fr]) -> Vec<u8> {
    let mut header = Writer::default();
    let mut values = Writer::default();
    header.field::<Fr>().count(witness.len());
    for value in witness {
        values.number(value.into_bigint());
    }
    container::write(b"wtns", 2, &[(1, header), (2, values)])
}
