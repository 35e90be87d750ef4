//! The one circuit: two notes in, two out, of one asset.

use ark_ff::{Field, One, Zero};
use gloam_interface::pool::{self, TREE_HEIGHT};
use gloam_notes::keys::{NULLIFIER_TAG, OWNER_TAG};
use gloam_notes::tree::Path;
use gloam_notes::{Fr, Note, SpendingKey, field};

use crate::builder::{Builder, Rule, Wire, Witness};
use crate::gadgets::{amount, bit, merkle_root, pack};
use crate::poseidon::poseidon;

/// A note to spend. A dummy's path may be anything.
#[derive(Clone)]
pub struct Input {
    pub note: Note,
    pub path: Path,
}

/// What a proof is made from.
pub struct Spend<'a> {
    pub key: &'a SpendingKey,
    pub root: Fr,
    pub inputs: [Input; 2],
    pub outputs: [Note; 2],
    pub public_out: u64,
    pub ext_hash: Fr,
}

impl Spend<'_> {
    fn nullifiers(&self) -> [Fr; 2] {
        let key = self.key.viewing_key();
        self.inputs
            .each_ref()
            .map(|input| key.nullifier(input.note.commitment(), input.path.leaf))
    }

    fn commitments(&self) -> [Fr; 2] {
        self.outputs.each_ref().map(Note::commitment)
    }

    /// The instruction's fields. `fee` and `deadline` must be the ones in `ext_hash`.
    pub fn instruction(&self, proof: pool::Proof, fee: u64, deadline: u64) -> pool::Spend {
        pool::Spend {
            proof,
            root: field::to_bytes(self.root),
            nullifiers: self.nullifiers().map(field::to_bytes),
            commitments: self.commitments().map(field::to_bytes),
            public_out: self.public_out.into(),
            fee: fee.into(),
            deadline: deadline.into(),
        }
    }

    /// The values as the program will see them are worked out here without the circuit, so a proof
    /// is made only if the two agree.
    pub(crate) fn assignment(&self) -> Assignment {
        let asset = self.inputs[0].note.asset();
        let public_out = Fr::from(self.public_out);
        let public_asset = if self.public_out > 0 {
            asset
        } else {
            Fr::zero()
        };
        let [nf0, nf1] = self.nullifiers();
        let [cm0, cm1] = self.commitments();
        let statement = [
            self.root,
            nf0,
            nf1,
            cm0,
            cm1,
            public_out,
            public_asset,
            self.ext_hash,
        ];
        Assignment {
            public_input: gloam_notes::poseidon(statement),
            secret: self.key.secret(),
            root: self.root,
            asset,
            inputs: self
                .inputs
                .each_ref()
                .map(|Input { note, path }| InputValues {
                    amount: note.amount.into(),
                    blinding: note.blinding,
                    memo_hash: note.memo_hash(),
                    turns: std::array::from_fn(|level| path.is_right(level).into()),
                    siblings: path.siblings,
                }),
            outputs: self.outputs.each_ref().map(|note| OutputValues {
                amount: note.amount.into(),
                inner: note.inner(),
            }),
            public_out,
            public_asset,
            ext_hash: self.ext_hash,
        }
    }
}

/// The prover's free choices, as field elements: a dishonest prover is not held to Rust's types.
#[derive(Clone, Default)]
pub(crate) struct Assignment {
    pub public_input: Fr,
    pub secret: Fr,
    pub root: Fr,
    pub asset: Fr,
    pub inputs: [InputValues; 2],
    pub outputs: [OutputValues; 2],
    pub public_out: Fr,
    pub public_asset: Fr,
    pub ext_hash: Fr,
}

#[derive(Clone, Default)]
pub(crate) struct InputValues {
    pub amount: Fr,
    pub blinding: Fr,
    pub memo_hash: Fr,
    pub turns: [Fr; TREE_HEIGHT],
    pub siblings: [Fr; TREE_HEIGHT],
}

/// An output's `inner` is not opened: a wrong one harms only whoever made it.
#[derive(Clone, Default)]
pub(crate) struct OutputValues {
    pub amount: Fr,
    pub inner: Fr,
}

impl Assignment {
    pub fn witness(&self) -> Witness {
        let mut witness = Witness::default();
        self.synthesize(&mut witness);
        witness
    }

    /// Builds the circuit, and returns what the public input has to be.
    pub fn synthesize<B: Builder>(&self, b: &mut B) -> Fr {
        let constant = |value: u64| B::Wire::from(Fr::from(value));
        let zero = constant(0);

        let public_input = b.variable(self.public_input);
        let secret = b.variable(self.secret);
        let root = b.variable(self.root);
        let asset = b.variable(self.asset);
        let owner = poseidon(b, &[&secret, &constant(OWNER_TAG)]);
        let nullifier_key = poseidon(b, &[&secret, &constant(NULLIFIER_TAG)]);

        let [(in0, nf0), (in1, nf1)] = self.inputs.each_ref().map(|input| {
            let amount = amount(b, input.amount);
            let blinding = b.variable(input.blinding);
            let memo_hash = b.variable(input.memo_hash);
            let inner = poseidon(b, &[&owner, &blinding, &memo_hash]);
            let commitment = poseidon(b, &[&amount, &asset, &inner]);

            let turns = input.turns.map(|turn| bit(b, turn));
            let found = merkle_root(b, &commitment, &turns, &input.siblings);
            // Only a note of nothing may be missing from the tree.
            b.enforce(Rule::Membership, &(found - root.clone()), &amount, &zero);
            (
                amount,
                poseidon(b, &[&nullifier_key, &commitment, &pack(&turns)]),
            )
        });
        let difference = nf0.clone() - nf1.clone();
        let inverse = b.variable(difference.value().inverse().unwrap_or_default());
        b.enforce(
            Rule::DistinctNullifiers,
            &difference,
            &inverse,
            &Fr::one().into(),
        );

        let [(out0, cm0), (out1, cm1)] = self.outputs.each_ref().map(|output| {
            let amount = amount(b, output.amount);
            let inner = b.variable(output.inner);
            let commitment = poseidon(b, &[&amount, &asset, &inner]);
            (amount, commitment)
        });
        let public_out = amount(b, self.public_out);
        b.enforce_equal(
            Rule::Balance,
            &(in0 + in1),
            &(out0 + out1 + public_out.clone()),
        );

        // When nothing leaves the pool the program passes zero, and the asset stays private.
        let public_asset = b.variable(self.public_asset);
        b.enforce(
            Rule::PublicAsset,
            &(public_asset.clone() - asset),
            &public_out,
            &zero,
        );

        let ext_hash = b.variable(self.ext_hash);
        let statement = [
            &root,
            &nf0,
            &nf1,
            &cm0,
            &cm1,
            &public_out,
            &public_asset,
            &ext_hash,
        ];
        let statement = poseidon(b, &statement);
        b.enforce_equal(Rule::PublicInput, &statement, &public_input);
        statement.value()
    }
}
