//! Which notes pay an amount.

use std::cmp::Reverse;

use crate::store::records::OwnNote;

pub fn total(notes: &[OwnNote]) -> u64 {
    notes
        .iter()
        .fold(0, |sum, note| sum.saturating_add(note.amount))
}

/// The fewest notes that cover `amount`, largest first, or `None` if all of them do not. Each note
/// beyond two costs a merge. The choice is the same every time, so a payment that is made again
/// spends the same notes as the one that it replaces, and the two cannot both land.
pub fn select(mut notes: Vec<OwnNote>, amount: u64) -> Option<Vec<OwnNote>> {
    notes.sort_by_key(|note| (Reverse(note.amount), note.leaf));
    if let Some(enough) = notes.iter().rposition(|note| note.amount >= amount) {
        // A spend pays for two inputs anyway, so the second sweeps up the smallest note.
        return Some(
            [notes.remove(enough)]
                .into_iter()
                .chain(notes.pop())
                .collect(),
        );
    }
    let mut sum = 0_u64;
    let last = notes.iter().position(|note| {
        sum = sum.saturating_add(note.amount);
        sum >= amount
    })?;
    notes.truncate(last + 1);
    Some(notes)
}

pub fn merges_needed(selected: &[OwnNote]) -> usize {
    selected.len().saturating_sub(2)
}

#[cfg(test)]
mod tests {
    use rand::rngs::StdRng;
    use rand::{Rng, SeedableRng};

    use super::*;
    use crate::asset::SOL;

    fn note(leaf: u32, amount: u64) -> OwnNote {
        OwnNote {
            leaf,
            amount,
            mint: SOL,
            blinding: [0; 32],
            memo: [0; 128],
            nullifier: [0; 32],
        }
    }

    #[test]
    fn the_smallest_sufficient_note_is_taken_with_the_smallest_of_all() {
        let notes = (0..)
            .zip([50, 1, 10, 5])
            .map(|(leaf, amount)| note(leaf, amount))
            .collect();
        assert_eq!(
            select(notes, 7)
                .unwrap()
                .iter()
                .map(|note| note.amount)
                .collect::<Vec<_>>(),
            [10, 1]
        );
    }

    #[test]
    fn any_amount_up_to_the_balance_is_paid_in_the_merges_first_shown() {
        let mut rng = StdRng::seed_from_u64(1);
        for _ in 0..500 {
            let mut notes: Vec<_> = (0..rng.gen_range(1..12))
                .map(|leaf| note(leaf, rng.gen_range(1..100)))
                .collect();
            assert!(select(notes.clone(), total(&notes) + 1).is_none());
            let amount = rng.gen_range(1..=total(&notes));
            let mut selected = select(notes.clone(), amount).unwrap();
            for merge in 0..merges_needed(&selected) {
                let pair = selected.split_off(selected.len() - 2);
                notes.retain(|note| pair.iter().all(|merged| merged.leaf != note.leaf));
                notes.push(note(100 + merge as u32, total(&pair)));
                selected = select(notes.clone(), amount).unwrap();
            }
            assert!(selected.len() <= 2 && total(&selected) >= amount);
        }
    }
}
