//! A real spend of made-up notes, for tests, benchmarks and checking a key.

use gloam_interface::pool::TREE_HEIGHT;
use gloam_notes::tree::Path;
use gloam_notes::{Fr, Memo, Note, SpendingKey, poseidon};

use crate::spend::{Input, Spend};

/// Two leaves in opposite halves of the tree, whose paths turn both ways.
const LEAVES: [u32; 2] = [0x2a_96c5, 0xd3_5a1e];

impl<'a> Spend<'a> {
    /// Spends notes of 70 and 30, from a full tree, into 50, 40 and a withdrawal of 10.
    pub fn example(key: &'a SpendingKey) -> Self {
        Self::made_up(key, LEAVES, [70, 30], [50, 40], 10)
    }

    /// Two spends that between them set every bit of the circuit, so that no point of a key goes untried.
    pub(crate) fn trials(key: &'a SpendingKey) -> [Self; 2] {
        let last = (1 << TREE_HEIGHT) - 1;
        let most = u64::MAX;
        let mut withdrawal = Self::made_up(key, [last / 2, last], [most, 0], [0, 0], most);
        withdrawal.inputs.reverse();
        [
            Self::made_up(key, [last / 2, last], [most; 2], [most; 2], 0),
            withdrawal,
        ]
    }

    /// The leaves are in the left half and in the right.
    fn made_up(
        key: &'a SpendingKey,
        leaves: [u32; 2],
        inputs: [u64; 2],
        outputs: [u64; 2],
        public_out: u64,
    ) -> Self {
        let arbitrary = |seed: u64| poseidon([Fr::from(seed), Fr::from(0)]);
        let owner = key.viewing_key().address().owner();
        let note = |amount| Note {
            amount,
            mint: [3; 32],
            owner,
            blinding: arbitrary(amount),
            memo: Memo::EMPTY,
        };
        let mut inputs = [(inputs[0], leaves[0]), (inputs[1], leaves[1])].map(|(amount, leaf)| {
            let siblings = std::array::from_fn(|level| arbitrary(u64::from(leaf) + level as u64));
            Input {
                note: note(amount),
                path: Path { leaf, siblings },
            }
        });

        // The paths meet at the root, so each one's half is the other's last sibling.
        let [left, right] = inputs
            .each_ref()
            .map(|Input { note, path }| path.node(note.commitment(), TREE_HEIGHT - 1));
        inputs[0].path.siblings[TREE_HEIGHT - 1] = right;
        inputs[1].path.siblings[TREE_HEIGHT - 1] = left;
        Self {
            key,
            root: poseidon([left, right]),
            inputs,
            outputs: outputs.map(note),
            public_out,
            ext_hash: arbitrary(1),
        }
    }
}
