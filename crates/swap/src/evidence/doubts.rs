//! Which sources stand apart from the rest in one round, and how.

use std::mem::discriminant;

use super::bitcoin;
use super::readings::{Answer, BitcoinReading, Readings};
use crate::decide::{Escrow, Memory, SolanaView};
use crate::terms::Side;
use crate::timing::CLOCK_TOLERANCE;

/// Honest endpoints' clocks differ by seconds.
const CLOCK_SPREAD: i64 = 600;
/// Honest servers can be this many blocks apart for a moment.
const TIP_SPREAD: u32 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// A Bitcoin source, by its place among the readings.
    Bitcoin(usize),
    Solana(usize),
    ThisComputer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    Silent,
    /// The source's tip is well under the best one, or on another chain.
    Behind,
    /// The source leaves out a transaction of the lock's that another source has proved.
    Omits,
    /// The source's clock is this many seconds ahead of the others.
    Clock(i64),
    /// The source shows the escrow like this, and another endpoint does not.
    Disputes(Escrow),
    /// The source shows the escrow like this, and the secret has proved otherwise.
    Denies(Escrow),
}

/// `memory` is as `judge` left it.
pub fn doubts(side: Side, memory: &Memory, readings: &Readings) -> Vec<(Source, Doubt)> {
    let views: Vec<&SolanaView> = readings.solana.iter().filter_map(Answer::said).collect();
    let has_secret = side == Side::SellSol && matches!(memory.escrow, Escrow::Claimed(_));
    let reference = reference_time(&views, readings.wall_time);
    let on_solana = readings
        .solana
        .iter()
        .enumerate()
        .filter_map(|(at, answer)| {
            let doubt = match answer.said() {
                None => Doubt::Silent,
                Some(view) if (view.time - reference).abs() > CLOCK_SPREAD => {
                    Doubt::Clock(view.time - reference)
                }
                Some(view) => of_escrow(view, &views, has_secret.then_some(memory.escrow))?,
            };
            Some((Source::Solana(at), doubt))
        });
    let on_bitcoin = readings
        .bitcoin
        .iter()
        .enumerate()
        .filter_map(|(at, answer)| {
            let doubt = match answer.said() {
                None => Doubt::Silent,
                Some(reading) => of_lock(reading, &readings.bitcoin)?,
            };
            Some((Source::Bitcoin(at), doubt))
        });
    // A clock that is behind holds nothing up.
    let ahead = views
        .iter()
        .map(|view| readings.wall_time - view.time)
        .min();
    let ahead = ahead.filter(|&seconds| seconds > CLOCK_TOLERANCE);
    let own = ahead.map(|seconds| (Source::ThisComputer, Doubt::Clock(seconds)));
    on_solana.chain(on_bitcoin).chain(own).collect()
}

/// The time that most endpoints give. This computer's clock breaks a tie.
fn reference_time(views: &[&SolanaView], wall_time: i64) -> i64 {
    let support = |time: i64| {
        let alike = views
            .iter()
            .filter(|view| (view.time - time).abs() <= CLOCK_SPREAD);
        (alike.count(), -(time - wall_time).abs())
    };
    let times = views.iter().map(|view| view.time);
    times.max_by_key(|&time| support(time)).unwrap_or(wall_time)
}

/// The doubt about one endpoint's escrow. With no majority and no secret to settle a dispute, each side of it
/// is named.
fn of_escrow(view: &SolanaView, views: &[&SolanaView], proved: Option<Escrow>) -> Option<Doubt> {
    if let Some(claimed) = proved {
        let is_closed =
            view.escrow == Escrow::Unfunded && views.iter().all(|other| other.escrow != claimed);
        return (view.escrow != claimed && !is_closed).then_some(Doubt::Denies(view.escrow));
    }
    let alike =
        (views.iter()).filter(|other| discriminant(&other.escrow) == discriminant(&view.escrow));
    (alike.count() * 2 <= views.len()).then_some(Doubt::Disputes(view.escrow))
}

fn of_lock(reading: &BitcoinReading, answers: &[Answer<BitcoinReading>]) -> Option<Doubt> {
    let best = bitcoin::best(answers)?;
    if !reading.leads_to(best) || best.height - reading.height > TIP_SPREAD {
        return Some(Doubt::Behind);
    }
    let others = answers.iter().filter_map(Answer::said);
    let omits = others.filter(|other| other.leads_to(best)).any(|other| {
        // Only blocks that this source has too.
        let least_depth = other.height.saturating_sub(reading.height) + 1;
        other.coins.iter().any(|proved| {
            let shown = reading.coin(proved.outpoint);
            let is_spent = proved.spend.is_some_and(|spend| spend.depth >= least_depth);
            (proved.depth >= least_depth && shown.is_none_or(|coin| coin.depth == 0))
                || (is_spent && shown.and_then(|coin| coin.settled()).is_none())
        })
    });
    (omits && reading.is_whole).then_some(Doubt::Omits)
}

#[cfg(test)]
mod tests {
    use super::*;

    const FUNDED: Escrow = Escrow::Funded { is_final: true };
    const CLAIMED: Escrow = Escrow::Claimed([1; 32]);

    fn named(known: Escrow, wall_time: i64, shown: &[(i64, Escrow)]) -> Vec<(Source, Doubt)> {
        let answer = |&(time, escrow): &(i64, Escrow)| {
            Answer::Said(SolanaView {
                time,
                escrow,
                is_open: true,
            })
        };
        let readings = Readings {
            bitcoin: Vec::new(),
            solana: shown.iter().map(answer).collect(),
            wall_time,
        };
        let memory = Memory {
            escrow: known,
            ..Memory::default()
        };
        doubts(Side::SellSol, &memory, &readings)
    }

    #[test]
    fn the_odd_one_out_is_named_and_in_a_tie_both_are() {
        let hidden = (Source::Solana(0), Doubt::Disputes(Escrow::Unfunded));
        let shown = [(0, Escrow::Unfunded), (0, FUNDED), (0, FUNDED)];
        assert_eq!(named(FUNDED, 0, &shown), [hidden]);
        let other = (Source::Solana(1), Doubt::Disputes(FUNDED));
        assert_eq!(named(FUNDED, 0, &shown[..2]), [hidden, other]);
    }

    #[test]
    fn the_secret_settles_who_is_wrong() {
        let stale = (Source::Solana(0), Doubt::Denies(FUNDED));
        for honest in [CLAIMED, Escrow::Unfunded] {
            assert_eq!(named(CLAIMED, 0, &[(0, FUNDED), (0, honest)]), [stale]);
        }
    }

    #[test]
    fn a_false_clock_is_named_whoever_has_it() {
        let endpoint = (Source::Solana(0), Doubt::Clock(9_000));
        assert_eq!(
            named(FUNDED, 0, &[(9_000, FUNDED), (0, FUNDED)]),
            [endpoint]
        );
        let own = (Source::ThisComputer, Doubt::Clock(9_000));
        assert_eq!(named(FUNDED, 9_000, &[(0, FUNDED), (0, FUNDED)]), [own]);
    }
}
