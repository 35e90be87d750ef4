//! What other Groth16 tools need to run a ceremony for this circuit, or to check our work.

use gloam_notes::SpendingKey;
use serde_json::{Value, json};

use crate::formats::{json, write_r1cs, write_witness, zkey};
use crate::prover::Prover;
use crate::r1cs::R1cs;
use crate::spend::Spend;

impl Prover {
    /// Files by name: the circuit, this key, and the witness and proof of a made-up spend.
    /// A real spend's witness holds the spending key, so there is no way to export one.
    pub fn export(&self) -> [(&'static str, Vec<u8>); 6] {
        let r1cs = R1cs::spend();
        let assignment = Spend::example(&SpendingKey::from_seed(b"example")).assignment();
        let witness = assignment.witness();
        let text = |value: Value| format!("{value:#}\n").into_bytes();
        [
            ("spend.r1cs", write_r1cs(&r1cs)),
            ("spend.zkey", zkey::write(&self.key, Some(&r1cs))),
            (
                "verification_key.json",
                text(json::verifying_key(&self.key.vk)),
            ),
            ("example.wtns", write_witness(&witness.values)),
            (
                "example.proof.json",
                text(json::proof(&self.groth16(&witness))),
            ),
            (
                "example.public.json",
                text(json!([assignment.public_input.to_string()])),
            ),
        ]
    }
}
