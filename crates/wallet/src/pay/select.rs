//! Which notes pay an amount.

use std::cmp::Reverse;

use crate::money::{Overflow, Units};
use crate::store::records::OwnNote;

pub fn total(notes: &[OwnNote]) -> Result<Units, Overflow> {
    Units::sum(notes.iter().map(|note| note.amount))
}

pub fn leaves(notes: &[OwnNote]) -> Vec<u32> {
    notes.iter().map(|note| note.leaf).collect()
}

/// An amount, and a relayer's fee for each spend that it takes.
#[derive(Clone, Copy)]
pub struct Need {
    pub amount: Units,
    pub fee: Units,
}

/// What the largest one, two, three… of the notes come to, after the fees of spending that many.
fn yields(largest_first: &[OwnNote], fee: Units) -> Result<Vec<Units>, Overflow> {
    let mut sum = Units::ZERO;
    let yield_with = |(at, note): (usize, &OwnNote)| {
        sum = (sum + note.amount)?;
        Ok(sum.excess_over((fee * at.max(1))?))
    };
    largest_first.iter().enumerate().map(yield_with).collect()
}

/// The most that the notes can pay. One that is worth less than its merge is left out.
pub fn most(mut notes: Vec<OwnNote>, fee: Units) -> Result<Units, Overflow> {
    notes.sort_by_key(|note| Reverse(note.amount));
    Ok(yields(&notes, fee)?.into_iter().max().unwrap_or_default())
}

/// The notes without those of `limit` or less. A spend takes two at no extra cost, so two always stay.
pub fn without_dust(mut notes: Vec<OwnNote>, limit: Units) -> Vec<OwnNote> {
    notes.sort_by_key(|note| Reverse(note.amount));
    let worth_merging = notes.partition_point(|note| note.amount > limit);
    notes.truncate(worth_merging.max(2));
    notes
}

/// The fewest notes that cover the need, largest first, or `None` if all of them do not. Each note
/// beyond two costs a merge. The choice is the same every time, so a payment that is made again
/// spends the same notes as the one that it replaces, and the two cannot both land.
pub fn select(mut notes: Vec<OwnNote>, need: Need) -> Result<Option<Vec<OwnNote>>, Overflow> {
    notes.sort_by_key(|note| (Reverse(note.amount), note.leaf));
    let suffices = |note: &OwnNote| note.amount.excess_over(need.fee) >= need.amount;
    if let Some(enough) = notes.iter().rposition(suffices) {
        // A spend pays for two inputs anyway, so the second uses up the smallest note.
        let mut selected = vec![notes.remove(enough)];
        selected.extend(notes.pop());
        return Ok(Some(selected));
    }
    let last = yields(&notes, need.fee)?
        .iter()
        .position(|&paid| paid >= need.amount);
    Ok(last.map(|last| notes[..=last].into()))
}

pub fn merges_needed(selected: &[OwnNote]) -> usize {
    selected.len().saturating_sub(2)
}

#[cfg(test)]
mod tests {
    use rand::rngs::StdRng;
    use rand::{Rng, SeedableRng};

    use super::*;
    use crate::outbox::testing::{note, notes};

    fn need(amount: u64, fee: u64) -> Need {
        Need {
            amount: Units(amount),
            fee: Units(fee),
        }
    }

    #[test]
    fn the_smallest_sufficient_note_is_taken_with_the_smallest_of_all() {
        let selected = select(notes(&[50, 1, 10, 5]), need(7, 0)).unwrap().unwrap();
        let amounts = Vec::from_iter(selected.iter().map(|note| note.amount.get()));
        assert_eq!(amounts, [10, 1]);
    }

    #[test]
    fn the_maximum_pays_for_no_merge_that_brings_less_than_it_costs() {
        for (amounts, paid, merges) in [
            (&[1, 900, 2, 3, 10][..], 910, 0),
            (&[11, 900, 10, 50], 961, 1),
            (&[1, 2, 3], 5, 0),
            (&[900], 900, 0),
        ] {
            let amount = most(without_dust(notes(amounts), Units(10)), Units::ZERO)
                .unwrap()
                .get();
            let selected = select(notes(amounts), need(amount, 0)).unwrap().unwrap();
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
            let total = |notes: &[OwnNote]| total(notes).unwrap().get();
            let most = most(notes.clone(), Units(fee)).unwrap().get();
            assert!(
                select(notes.clone(), need(most + 1, fee))
                    .unwrap()
                    .is_none()
            );
            assert!(fee > 0 || most == total(&notes));
            let need = need(rng.gen_range(1..=most.max(1)), fee);
            let Some(mut selected) = select(notes.clone(), need).unwrap() else {
                assert_eq!(most, 0);
                continue;
            };
            for merge in 0..merges_needed(&selected) {
                let pair = selected.split_off(selected.len() - 2);
                notes.retain(|note| pair.iter().all(|merged| merged.leaf != note.leaf));
                notes.push(note(100 + merge as u32, total(&pair) - fee));
                selected = select(notes.clone(), need).unwrap().unwrap();
            }
            assert!(selected.len() <= 2 && total(&selected) >= need.amount.get() + fee);
        }
    }
}
