//! What a circuit is written against, and the builder that only computes its witness.

use std::ops::{Add, Mul, Sub};

use ark_ff::One;
use gloam_notes::Fr;
use zeroize::Zeroizing;

/// A linear combination of the circuit's variables. Making one costs no constraint.
pub trait Wire:
    Clone + From<Fr> + Add<Output = Self> + Sub<Output = Self> + Mul<Fr, Output = Self>
{
    fn value(&self) -> Fr;
}

/// The rule that a constraint enforces. Tests show that none of them can be left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rule {
    /// A variable is the product of two wires.
    Product,
    Bit,
    Range,
    Membership,
    DistinctNullifiers,
    Balance,
    PublicAsset,
    PublicInput,
}

/// Variable 0 is the constant one, variable 1 is the public input, and the rest are private.
pub const PUBLIC_VARIABLES: usize = 2;

/// The spend circuit's size, which a key must match. A test holds these to the circuit.
pub const VARIABLES: usize = 15_150;
pub const DOMAIN: usize = 1 << 14;

pub trait Builder {
    type Wire: Wire;

    /// The next variable.
    fn variable(&mut self, value: Fr) -> Self::Wire;

    /// Requires `a * b = c`.
    fn enforce(&mut self, rule: Rule, a: &Self::Wire, b: &Self::Wire, c: &Self::Wire);

    fn product(&mut self, a: &Self::Wire, b: &Self::Wire) -> Self::Wire {
        let product = self.variable(a.value() * b.value());
        self.enforce(Rule::Product, a, b, &product);
        product
    }

    fn enforce_equal(&mut self, rule: Rule, a: &Self::Wire, b: &Self::Wire) {
        self.enforce(rule, a, &Fr::one().into(), b);
    }
}

impl Wire for Fr {
    fn value(&self) -> Fr {
        *self
    }
}

/// The values of one spend's variables. They include the spending key.
pub struct Witness {
    /// The value of every variable.
    pub values: Zeroizing<Vec<Fr>>,
    /// `a`, `b` and `c` of every constraint, which spares the prover its matrices.
    pub sides: [Zeroizing<Vec<Fr>>; 3],
    /// The first rule that it breaks.
    pub broken: Option<Rule>,
}

impl Default for Witness {
    fn default() -> Self {
        // Room for all of it, since growing would leave copies behind.
        let room = || Zeroizing::new(Vec::with_capacity(DOMAIN));
        let mut values = room();
        values.push(Fr::one());
        Self {
            values,
            sides: [room(), room(), room()],
            broken: None,
        }
    }
}

impl Builder for Witness {
    type Wire = Fr;

    fn variable(&mut self, value: Fr) -> Fr {
        self.values.push(value);
        value
    }

    fn enforce(&mut self, rule: Rule, a: &Fr, b: &Fr, c: &Fr) {
        for (side, value) in self.sides.iter_mut().zip([a, b, c]) {
            side.push(*value);
        }
        self.broken = self.broken.or((*a * b != *c).then_some(rule));
    }
}
