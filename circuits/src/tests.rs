use std::sync::LazyLock;

use ark_ff::UniformRand;
use gloam_notes::{Fr, Note, SpendingKey};
use rand::SeedableRng;
use rand::rngs::StdRng;

use crate::builder::{Builder, DOMAIN, Rule, VARIABLES, Witness};
use crate::formats::zkey;
use crate::poseidon::poseidon;
use crate::spend::Assignment;
use crate::{Input, KeyError, ProveError, Prover, R1cs, Spend};

fn honest() -> Assignment {
    Spend::example(&SpendingKey::from_seed(b"owner")).assignment()
}

fn r1cs() -> &'static R1cs {
    static R1CS: LazyLock<R1cs> = LazyLock::new(R1cs::spend);
    &R1CS
}

/// The rules that stop a prover who makes this change and then works all else out to match.
fn stopped_by(change: impl FnOnce(&mut Assignment)) -> Vec<Rule> {
    let mut assignment = honest();
    change(&mut assignment);
    assignment.public_input = assignment.synthesize(&mut Witness::default());
    r1cs().broken(&assignment.witness().values)
}

#[test]
fn the_circuit_fits_its_domain() {
    assert_eq!((r1cs().domain(), r1cs().variables()), (DOMAIN, VARIABLES));
}

#[test]
fn the_bundled_key_proves_a_real_spend_and_no_false_one() {
    let key = SpendingKey::from_seed(b"owner");
    let mut spend = Spend::example(&key);
    Prover::practice().prove(&spend).unwrap();
    spend.public_out += 1;
    assert!(matches!(
        Prover::practice().prove(&spend),
        Err(ProveError::Unsatisfied(_))
    ));
}

#[test]
fn changing_any_one_witness_value_leaves_the_circuit_unsatisfied() {
    let mut uses = vec![Vec::new(); r1cs().variables()];
    for (constraint, row) in r1cs()
        .matrices
        .iter()
        .flat_map(|matrix| matrix.iter().enumerate())
    {
        row.iter()
            .for_each(|&(_, variable)| uses[variable].push(constraint));
    }
    let mut witness = honest().witness().values;
    assert_eq!(
        (witness.len(), r1cs().broken(&witness)),
        (uses.len(), vec![])
    );

    let mut rng = StdRng::seed_from_u64(2);
    for variable in 1..witness.len() {
        let value = witness[variable];
        // A flipped bit and a negated square root are the changes most likely to slip through.
        let others = [
            value + Fr::from(1),
            Fr::from(1) - value,
            -value,
            Fr::rand(&mut rng),
        ];
        for other in others.into_iter().filter(|&other| other != value) {
            witness[variable] = other;
            let noticed = uses[variable]
                .iter()
                .any(|&constraint| !r1cs().holds(constraint, &witness));
            assert!(noticed, "variable {variable} is free");
        }
        witness[variable] = value;
    }
}

#[test]
fn the_sender_of_a_note_cannot_spend_it() {
    // The sender knows the whole note and its path: all but the key.
    let sender = SpendingKey::from_seed(b"sender");
    assert_eq!(
        stopped_by(|spend| spend.secret = sender.secret()),
        [Rule::Membership]
    );
    let owner = SpendingKey::from_seed(b"owner")
        .viewing_key()
        .address()
        .owner();
    assert_eq!(stopped_by(|spend| spend.secret = owner), [Rule::Membership]);
}

#[test]
fn each_rule_alone_stops_some_theft() {
    assert_eq!(stopped_by(|_| ()), []);
    assert_eq!(
        stopped_by(|spend| spend.outputs[0].amount += Fr::from(1)),
        [Rule::Balance]
    );
    assert_eq!(
        stopped_by(|spend| spend.public_asset += Fr::from(1)),
        [Rule::PublicAsset]
    );

    let negative_change = |spend: &mut Assignment| {
        spend.outputs[0].amount += Fr::from(1_000);
        spend.outputs[1].amount -= Fr::from(1_000);
    };
    assert_eq!(stopped_by(negative_change), [Rule::Range]);

    let invented_note = |spend: &mut Assignment| {
        spend.inputs[1].amount += Fr::from(5);
        spend.outputs[0].amount += Fr::from(5);
    };
    assert_eq!(stopped_by(invented_note), [Rule::Membership]);

    let one_note_twice = |spend: &mut Assignment| {
        spend.inputs[1] = spend.inputs[0].clone();
        spend.outputs[0].amount += Fr::from(40);
    };
    assert_eq!(stopped_by(one_note_twice), [Rule::DistinctNullifiers]);

    let other_statement = Assignment {
        ext_hash: Fr::from(1),
        ..honest()
    };
    assert_eq!(
        r1cs().broken(&other_statement.witness().values),
        [Rule::PublicInput]
    );
}

#[test]
fn a_turn_that_is_not_a_bit_cannot_bring_a_forged_note_into_the_tree() {
    // With a free turn t, (node + t·d, sibling − t·d) can be made any pair with the right sum.
    let key = SpendingKey::from_seed(b"owner");
    let Input { note, path } = Spend::example(&key).inputs[1].clone();
    let left = note.commitment();
    let right = path.siblings[0];
    let forged = Note {
        amount: 1_000,
        ..note
    }
    .commitment();
    let sibling = left + right - forged;
    let broken = stopped_by(|spend| {
        spend.inputs[1].amount = Fr::from(1_000);
        spend.inputs[1].siblings[0] = sibling;
        spend.inputs[1].turns[0] = (left - forged) / (sibling - forged);
        spend.outputs[0].amount += Fr::from(970);
    });
    assert_eq!(broken, [Rule::Bit]);
}

#[test]
fn a_dummy_needs_no_place_in_the_tree() {
    let dummy = |spend: &mut Assignment| {
        spend.inputs[1] = Default::default();
        spend.outputs[0].amount -= Fr::from(30);
    };
    assert_eq!(stopped_by(dummy), []);
}

#[test]
fn poseidon_in_the_circuit_is_the_hosts() {
    fn check<const N: usize>(rng: &mut StdRng) {
        fn build<B: Builder>(builder: &mut B, inputs: &[Fr], expected: Fr) {
            let wires: Vec<_> = inputs
                .iter()
                .map(|&input| builder.variable(input))
                .collect();
            let hash = poseidon(builder, &wires.iter().collect::<Vec<_>>());
            builder.enforce_equal(Rule::PublicInput, &hash, &expected.into());
        }
        let inputs = [(); N].map(|()| Fr::rand(rng));
        let mut r1cs = R1cs::empty();
        let mut witness = Witness::default();
        build(&mut r1cs, &inputs, gloam_notes::poseidon(inputs));
        build(&mut witness, &inputs, gloam_notes::poseidon(inputs));
        assert_eq!(r1cs.broken(&witness.values), []);
    }
    let mut rng = StdRng::seed_from_u64(3);
    check::<2>(&mut rng);
    check::<3>(&mut rng);
    check::<4>(&mut rng);
    check::<8>(&mut rng);
}

#[test]
fn a_key_is_taken_only_if_it_is_whole_and_proves_this_circuit() {
    let refusal = |file: &[u8]| Prover::from_zkey(file).err();
    let changed = |change: fn(&mut ark_groth16::ProvingKey<ark_bn254::Bn254>)| {
        let mut key = Prover::practice().key.clone();
        change(&mut key);
        refusal(&zkey::write(&key, None))
    };
    assert_eq!(changed(|_| ()), None);
    assert_eq!(
        changed(|key| key.a_query.swap(2, 3)),
        Some(KeyError::OtherCircuit)
    );
    assert_eq!(
        changed(|key| key.h_query[0].x += ark_bn254::Fq::from(1)),
        Some(KeyError::Damaged)
    );
    assert_eq!(
        changed(|key| key.l_query.truncate(9)),
        Some(KeyError::Damaged)
    );
    assert_eq!(
        changed(|key| key.vk.delta_g2 = key.vk.gamma_g2),
        Some(KeyError::NoContribution)
    );
    assert_eq!(
        changed(|key| key.delta_g1 = Default::default()),
        Some(KeyError::Damaged)
    );
    // The top bit of the withdrawn amount, which an ordinary spend leaves at zero.
    let bits = r1cs().matrices[0]
        .iter()
        .zip(&r1cs().rules)
        .filter(|(_, rule)| **rule == Rule::Bit);
    let mut key = Prover::practice().key.clone();
    key.a_query[bits.map(|(row, _)| row[0].1).max().unwrap()] = Default::default();
    assert_eq!(
        refusal(&zkey::write(&key, None)),
        Some(KeyError::OtherCircuit)
    );

    let file = zkey::write(&Prover::practice().key, None);
    assert_eq!(refusal(b"zkey"), Some(KeyError::NotAKey));
    for length in (0..1200).step_by(7).chain([file.len() - 1]) {
        assert!(refusal(&file[..length]).is_some());
    }
}

#[test]
fn two_proofs_of_one_spend_share_no_point() {
    let key = SpendingKey::from_seed(b"owner");
    let [one, other] = [(); 2].map(|()| Prover::practice().prove(&Spend::example(&key)).unwrap());
    assert!(one.a != other.a && one.b != other.b && one.c != other.c);
}
