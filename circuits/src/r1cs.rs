//! The builder that records the circuit's constraints.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Sub};

use ark_ff::{One, Zero};
use ark_relations::gr1cs::{
    ConstraintSynthesizer, ConstraintSystemRef, LinearCombination, SynthesisError, Variable,
};
use gloam_notes::Fr;

use crate::builder::{Builder, PUBLIC_VARIABLES, Rule, Wire};
use crate::spend::Assignment;

/// Coefficients and their variables, in order of variable.
type Row = Vec<(Fr, usize)>;

/// A rank-1 constraint system: for each `i`, `(A[i] · z) * (B[i] · z) = C[i] · z`.
pub struct R1cs {
    pub(crate) matrices: [Vec<Row>; 3],
    pub(crate) rules: Vec<Rule>,
    variables: usize,
}

impl R1cs {
    pub fn spend() -> Self {
        let mut r1cs = Self::empty();
        Assignment::default().synthesize(&mut r1cs);
        r1cs
    }

    pub(crate) fn empty() -> Self {
        Self {
            matrices: Default::default(),
            rules: Vec::new(),
            variables: 1,
        }
    }

    pub fn constraints(&self) -> usize {
        self.rules.len()
    }

    pub fn variables(&self) -> usize {
        self.variables
    }

    /// The size of the evaluation domain, which sets the cost of a proof and of a ceremony.
    pub fn domain(&self) -> usize {
        (self.constraints() + PUBLIC_VARIABLES).next_power_of_two()
    }

    #[cfg(test)]
    pub(crate) fn holds(&self, constraint: usize, witness: &[Fr]) -> bool {
        let [a, b, c] = self.matrices.each_ref().map(|matrix| {
            let terms = matrix[constraint].iter();
            terms
                .map(|&(coefficient, variable)| coefficient * witness[variable])
                .sum::<Fr>()
        });
        a * b == c
    }

    /// The rules that a witness breaks.
    #[cfg(test)]
    pub(crate) fn broken(&self, witness: &[Fr]) -> Vec<Rule> {
        let mut broken: Vec<Rule> = (0..self.constraints())
            .filter(|&constraint| !self.holds(constraint, witness))
            .map(|constraint| self.rules[constraint])
            .collect();
        broken.sort();
        broken.dedup();
        broken
    }
}

impl Builder for R1cs {
    type Wire = Combination;

    fn variable(&mut self, _: Fr) -> Combination {
        self.variables += 1;
        Combination(vec![(Fr::one(), self.variables - 1)])
    }

    fn enforce(&mut self, rule: Rule, a: &Combination, b: &Combination, c: &Combination) {
        self.rules.push(rule);
        for (matrix, wire) in self.matrices.iter_mut().zip([a, b, c]) {
            matrix.push(wire.0.clone());
        }
    }
}

/// Hands the constraints to arkworks' key generator, which asks for no values.
impl ConstraintSynthesizer<Fr> for &R1cs {
    fn generate_constraints(self, cs: ConstraintSystemRef<Fr>) -> Result<(), SynthesisError> {
        let unknown = || Err(SynthesisError::AssignmentMissing);
        let mut variables = vec![Variable::One, cs.new_input_variable(unknown)?];
        while variables.len() < self.variables {
            variables.push(cs.new_witness_variable(unknown)?);
        }
        let combine = |row: &Row| {
            LinearCombination(
                row.iter()
                    .map(|&(k, index)| (k, variables[index]))
                    .collect(),
            )
        };
        let [a, b, c] = &self.matrices;
        for ((a, b), c) in a.iter().zip(b).zip(c) {
            cs.enforce_r1cs_constraint(|| combine(a), || combine(b), || combine(c))?;
        }
        Ok(())
    }
}

#[derive(Clone)]
pub struct Combination(Row);

impl Wire for Combination {
    /// The constraints are the same whatever the values are.
    fn value(&self) -> Fr {
        Fr::zero()
    }
}

impl From<Fr> for Combination {
    fn from(constant: Fr) -> Self {
        Self(if constant.is_zero() {
            Vec::new()
        } else {
            vec![(constant, 0)]
        })
    }
}

impl Add for Combination {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let mut sum = Vec::with_capacity(self.0.len().max(other.0.len()) + 1);
        let mut left = self.0.as_slice();
        let mut right = other.0.as_slice();
        while let ([l, left_rest @ ..], [r, right_rest @ ..]) = (left, right) {
            let term;
            (term, left, right) = match l.1.cmp(&r.1) {
                Ordering::Less => (*l, left_rest, right),
                Ordering::Greater => (*r, left, right_rest),
                Ordering::Equal => ((l.0 + r.0, l.1), left_rest, right_rest),
            };
            if !term.0.is_zero() {
                sum.push(term);
            }
        }
        sum.extend(left.iter().chain(right));
        Self(sum)
    }
}

impl Sub for Combination {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -Fr::one()
    }
}

impl Mul<Fr> for Combination {
    type Output = Self;

    fn mul(mut self, factor: Fr) -> Self {
        self.0.iter_mut().for_each(|term| term.0 *= factor);
        self
    }
}
