//! Naming the back ends that keep disagreeing with the others, or keep silent.

use std::fmt::Display;

use gloam_swap::decide::Escrow;
use gloam_swap::evidence::{self, Answer, Doubt, Source};

use super::state::{Heard, Round, Suspicion};
use crate::export::printable;
use crate::swap::records::{Doubted, SwapRecord};
use crate::system::Time;

/// Honest sources differ for a moment, so one is named only when a round this many seconds after the
/// first finds the same.
const PERSISTENCE: u64 = 2;

impl Round<'_> {
    pub(super) fn suspect(&self, source: String, fault: &dyn Display, is_proved: bool) {
        let fault = printable(&fault.to_string());
        self.state().suspicions.push(Suspicion {
            source,
            fault,
            is_proved,
        });
    }
}

/// Brings the record's doubts up to date with a round's findings.
pub fn update(record: &mut SwapRecord, heard: &Heard, mut found: Vec<Suspicion>, now: Time) {
    for (source, doubt) in evidence::doubts(record.side, &record.memory, &heard.readings) {
        let name = match source {
            Source::Bitcoin(at) => heard.bitcoin_names.get(at).cloned(),
            Source::Solana(at) => heard.solana_names.get(at).cloned(),
            Source::ThisComputer => Some("this computer".into()),
        };
        found.extend(name.and_then(|source| suspicion(source, doubt)));
    }
    // A chain on which nothing answers is the swap's problem, and is told as one.
    let outages = [
        (&heard.bitcoin_names, is_all_silent(&heard.readings.bitcoin)),
        (&heard.solana_names, is_all_silent(&heard.readings.solana)),
    ];
    found.retain(|one| {
        !outages
            .iter()
            .any(|(names, is_out)| *is_out && names.contains(&one.source))
    });
    found.sort_by_key(|one| !one.is_proved);

    let is_found = |old: &Doubted| found.iter().any(|one| one.source == old.source);
    record
        .doubts
        .retain(|old| (old.is_named && old.is_proved) || is_found(old));
    let mut lines = Vec::new();
    for (at, one) in found.iter().enumerate() {
        if found[..at]
            .iter()
            .any(|earlier| earlier.source == one.source)
        {
            continue;
        }
        let mut doubted = Doubted {
            source: one.source.clone(),
            message: one.sentence(),
            since: now,
            is_named: false,
            is_proved: one.is_proved,
        };
        match record
            .doubts
            .iter_mut()
            .find(|old| old.source == one.source)
        {
            None => record.doubts.push(doubted),
            Some(old) if old.is_named && old.is_proved => {}
            Some(old) => {
                doubted.since = old.since;
                doubted.is_named =
                    old.is_named || now.unix().abs_diff(old.since.unix()) >= PERSISTENCE;
                if doubted.is_named && !old.is_named {
                    lines.push(doubted.message.clone());
                }
                *old = doubted;
            }
        }
    }
    for line in lines {
        record.note(now, line);
    }
}

fn is_all_silent<T>(answers: &[Answer<T>]) -> bool {
    answers.iter().all(|answer| answer.said().is_none())
}

/// A doubt in words, or `None` for silence, whose cause the reader has given already.
fn suspicion(source: String, doubt: Doubt) -> Option<Suspicion> {
    let (fault, is_proved) = match doubt {
        Doubt::Silent => return None,
        Doubt::Behind => ("is behind the other servers".into(), false),
        Doubt::Omits => (
            "left out a transaction that another server proved".into(),
            true,
        ),
        Doubt::Clock(seconds) => {
            let way = if seconds > 0 { "ahead of" } else { "behind" };
            let span = match seconds.abs() / 60 {
                minutes @ ..120 => format!("{minutes} minutes"),
                minutes => format!("{} hours", (minutes + 30) / 60),
            };
            (
                format!("has a clock that is {span} {way} the others"),
                false,
            )
        }
        Doubt::Disputes(escrow) => (
            format!("shows {}, and another endpoint does not", describe(escrow)),
            false,
        ),
        Doubt::Denies(escrow) => (
            format!("showed {} after it had been claimed", describe(escrow)),
            true,
        ),
    };
    Some(Suspicion {
        source,
        fault,
        is_proved,
    })
}

fn describe(escrow: Escrow) -> &'static str {
    match escrow {
        Escrow::Unfunded => "no escrow",
        Escrow::Funded { .. } => "the escrow as funded",
        Escrow::Claimed(_) => "a claim of the escrow",
        Escrow::Refunded => "the escrow as refunded",
    }
}

impl Suspicion {
    /// Every source's name starts with "the" or "this".
    fn sentence(&self) -> String {
        format!(
            "T{} {}.",
            self.source.trim_start_matches('t'),
            self.fault.trim_end_matches('.')
        )
    }
}
