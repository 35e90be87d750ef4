//! Which notes pay an amount.

use std::cmp::Reverse;

use crate::store::records::OwnNote;

pub fn total(notes: &[OwnNote]) -> u64 {
    notes
        .iter()
        .fold(0, |sum, note| sum.saturating_add(note.amount))
}

/// An amount, and a relayer's fee for each spend that it takes.
#[derive(Clone, Copy)]
pub struct Need {
    pub amount: u64,
    pub fee: u64,
}

/// What the largest one, two, three… of the notes come to, after the fees of spending that many.
fn yields(largest_first: &[OwnNote], fee: u64) -> impl Iterator<Item = u64> {
    (0_u64..)
        .zip(largest_first)
        .scan(0_u64, move |sum, (at, note)| {
            *sum = sum.saturating_add(note.amount);
            Some(sum.saturating_sub(fee.saturating_mul(at.max(1))))
        })
}

/// The most that the notes can pay. One that is worth less than its merge is left out.
pub fn most(mut notes: Vec<OwnNote>, fee: u64) -> u64 {
    notes.sort_by_key(|note| Reverse(note.amount));
    yields(&notes, fee).max().unwrap_or(0)
}

/// The notes without those of `limit` or less. A spend takes two at no extra cost, so two always stay.
pub fn without_dust(mut notes: Vec<OwnNote>, limit: u64) -> Vec<OwnNote> {
    notes.sort_by_key(|note| Reverse(note.amount));
    let worth_merging = notes.partition_point(|note| note.amount > limit);
    notes.truncate(worth_merging.max(2));
    notes
}

/// The fewest notes that cover the need, largest first, or `None` if all of them do not. Each note
/// beyond two costs a merge. The choice is the same every time, so a payment that is made again
/// spends the same notes as the one that it replaces, and the two cannot both land.
pub fn select(mut notes: Vec<OwnNote>, Need { amount, fee }: Need) -> Option<Vec<OwnNote>> {
    notes.sort_by_key(|note| (Reverse(note.amount), note.leaf));
    if let Some(enough) = notes
        .iter()
        .rposition(|note| note.amount.saturating_sub(fee) >= amount)
    {
        // A spend pays for two inputs anyway, so the second sweeps up the smallest note.
        return Some(
            [notes.remove(enough)]
                .into_iter()
                .chain(notes.pop())
                .collect(),
        );
    }
    let last = yields(&notes, fee).position(|paid| paid >= amount)?;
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
    use crate::money::SOL;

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
            select(notes, Need { amount: 7, fee: 0 })
                .unwrap()
                .iter()
                .map(|note| note.amount)
                .collect::<Vec<_>>(),
            [10, 1]
        );
    }

    #[test]
    fn the_maximum_pays_for_no_merge_that_brings_less_than_it_costs() {
        for (amounts, paid, merges) in [
            (&[1, 900, 2, 3, 10][..], 910, 0),
            (&[11, 900, 10, 50], 961, 1),
            (&[1, 2, 3], 5, 0),
            (&[900], 900, 0),
        ] {
            let notes = (0..).zip(amounts).map(|(leaf, &amount)| note(leaf, amount));
            let notes: Vec<_> = notes.collect();
            let amount = most(without_dust(notes.clone(), 10), 0);
            let selected = select(notes, Need { amount, fee: 0 }).unwrap();
            assert_eq!((amount, merges_needed(&selected)), (paid, merges));
        }
    }

    #[test]
    fn any_amount_up_to_the_balance_is_paid_in_the_merges_first_shown() {
        let mut rng = StdRng::seed_from_u64(1);
        for _ in 0..500 {
            let mut notes: Vec<_> = (0..rng.gen_range(1..12))
                .map(|leaf| note(leaf, rng.gen_range(1..100)))
                .collect();
            let fee = rng.gen_range(0..3) * 10;
            let most = most(notes.clone(), fee);
            assert!(
                select(
                    notes.clone(),
                    Need {
                        amount: most + 1,
                        fee
                    }
                )
                .is_none()
            );
            assert!(fee > 0 || most == total(&notes));
            let need = Need {
                amount: rng.gen_range(1..=most.max(1)),
                fee,
            };
            let Some(mut selected) = select(notes.clone(), need) else {
                assert_eq!(most, 0);
                continue;
            };
            for merge in 0..merges_needed(&selected) {
                let pair = selected.split_off(selected.len() - 2);
                notes.retain(|note| pair.iter().all(|merged| merged.leaf != note.leaf));
                notes.push(note(100 + merge as u32, total(&pair) - fee));
                selected = select(notes.clone(), need).unwrap();
            }
            assert!(selected.len() <= 2 && total(&selected) >= need.amount + fee);
        }
    }
}
