//! Which parts of a public account's history have been listed. These are stored formats.
//!
//! A history is listed from its newest transaction back, a page at a time. What a page does not
//! reach becomes a gap, and a gap stays until a listing has crossed it.

use std::time::Duration;

use gloam_solana::rpc::{Cursor, Mention};
use serde::{Deserialize, Serialize};
use serde_with::{DisplayFromStr, serde_as};
use solana_sdk::pubkey::Pubkey;

use crate::money::Units;
use crate::store::record;
use crate::system::Time;

/// How many listings may show nothing of a change in a balance before it is left unexplained.
const MAX_MISSES: u32 = 3;

/// When something that could not be read is tried next.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Retry {
    pub failures: u32,
    failed_at: Time,
}

impl Retry {
    const FIRST_WAIT_SECONDS: u64 = 2;
    const LONGEST_WAIT_SECONDS: u64 = 6 * 3_600;

    pub fn failed(self, now: Time) -> Self {
        Self {
            failures: self.failures.saturating_add(1),
            failed_at: now,
        }
    }

    /// A clock that is set back does not make the wait longer.
    pub fn is_due(&self, now: Time) -> bool {
        let Some(repeats) = self.failures.checked_sub(1) else {
            return true;
        };
        let wait = Self::FIRST_WAIT_SECONDS.saturating_mul(4_u64.saturating_pow(repeats));
        let wait = Duration::from_secs(wait.min(Self::LONGEST_WAIT_SECONDS));
        !self.failed_at.is_within(wait, now)
    }
}

/// Transactions that have not been listed.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Gap {
    /// The gap is older than this transaction.
    pub before: Cursor,
    /// The gap is newer than this one. With none, it goes back to the account's opening.
    pub floor: Option<Cursor>,
    pub retry: Retry,
}

#[serde_as]
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Listing {
    #[serde_as(as = "DisplayFromStr")]
    pub address: Pubkey,
    pub newest: Option<Cursor>,
    pub gaps: Vec<Gap>,
    /// The balance that the listing accounts for. A token account is listed again once it differs.
    pub balance: Units,
    misses: u32,
    /// How many listings in a row have ended before `newest`.
    doubts: u32,
}

record!(Listing in "public listings" by address);

/// What an endpoint listed, newest first.
#[derive(Default)]
pub struct Listed {
    pub mentions: Vec<Mention>,
    /// Whether it gave as many as were asked for, and so may have more.
    pub is_full: bool,
}

impl Listing {
    pub fn new(address: Pubkey) -> Self {
        Self {
            address,
            newest: None,
            gaps: Vec::new(),
            balance: Units::ZERO,
            misses: 0,
            doubts: 0,
        }
    }

    /// Starts again if listings keep ending before the newest transaction that is known. A false
    /// slot would otherwise hide all that came after it.
    pub fn doubt_newest(&mut self, page: &Listed) {
        let Some((listed, known)) = page.mentions.first().zip(self.newest) else {
            return;
        };
        self.doubts = if listed.slot < known.slot {
            self.doubts + 1
        } else {
            0
        };
        if self.doubts >= MAX_MISSES {
            *self = Self::new(self.address);
        }
    }

    /// Whether the account holds something, and nothing of its history has been listed.
    pub fn is_blank(&self) -> bool {
        self.newest.is_none() && (!self.balance.is_zero() || self.misses > 0)
    }

    /// Takes the newest page, listed when the account held `balance`. Returns what is new in it.
    pub fn take_newest(&mut self, page: Listed, balance: Units, now: Time) -> Vec<Mention> {
        let floor = self.newest;
        let (new, is_crossed) = above(page.mentions, floor);
        let (Some(newest), Some(oldest)) = (new.first(), new.last()) else {
            // A node lists a transaction a moment after its effects show.
            if self.balance != balance {
                self.misses += 1;
            }
            if self.misses >= MAX_MISSES {
                self.account_for(balance);
            }
            return new;
        };
        self.newest = Some(newest.cursor());
        self.account_for(balance);
        if !is_crossed {
            let gap = Gap {
                before: oldest.cursor(),
                floor,
                retry: Retry::default(),
            };
            self.keep(gap, page.is_full, now);
        }
        new
    }

    /// Takes the page that was listed for one of the gaps. Returns what is new in it.
    pub fn take_older(&mut self, mut gap: Gap, mut page: Listed, now: Time) -> Vec<Mention> {
        self.gaps.retain(|other| *other != gap);
        // A node that ignores where a page should start would make the listing endless.
        let is_misplaced = |mention: &Mention| {
            mention.slot > gap.before.slot || mention.signature == gap.before.signature
        };
        if page.mentions.iter().any(is_misplaced) {
            page.mentions.clear();
            page.is_full = false;
        }
        let (new, is_crossed) = above(page.mentions, gap.floor);
        if let Some(oldest) = new.last() {
            gap.before = oldest.cursor();
            gap.retry = Retry::default();
        }
        if !is_crossed {
            self.keep(gap, page.is_full, now);
        }
        new
    }

    /// The oldest transaction that was listed, if the endpoint had no more. Either it opened the
    /// account, or the endpoint has pruned the rest.
    pub fn doubtful_start(&self) -> Option<Cursor> {
        let mut gaps = self.gaps.iter();
        let gap = gaps.find(|gap| gap.floor.is_none() && gap.retry.failures > 0)?;
        Some(gap.before)
    }

    pub fn accept_start(&mut self) {
        self.gaps.retain(|gap| gap.floor.is_some());
    }

    pub fn account_for(&mut self, balance: Units) {
        self.balance = balance;
        self.misses = 0;
    }

    fn keep(&mut self, mut gap: Gap, has_more: bool, now: Time) {
        if !has_more {
            gap.retry = gap.retry.failed(now);
        }
        self.gaps.push(gap);
    }
}

/// The mentions that are newer than `floor`, and whether the rest reached it.
fn above(mut mentions: Vec<Mention>, floor: Option<Cursor>) -> (Vec<Mention>, bool) {
    let reached = floor.and_then(|floor| mentions.iter().position(|it| it.reaches(floor)));
    mentions.truncate(reached.unwrap_or(usize::MAX));
    (mentions, reached.is_some())
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::ops::Range;

    use rand::rngs::StdRng;
    use rand::{Rng, SeedableRng};

    use super::*;

    const PAGE: usize = 7;

    /// What a node lists that keeps the transactions of these numbers, three to a slot. It lists
    /// nothing before one that it does not have.
    fn list(kept: Range<u8>, before: Option<Cursor>) -> Listed {
        let end = match before.map(|it| it.signature.as_array()[0]) {
            Some(number) if kept.contains(&number) => number,
            Some(_) => 0,
            None => kept.end,
        };
        let mention = |number: u8| Mention {
            signature: [number; 64].into(),
            slot: u64::from(number / 3),
            err: None,
            block_time: None,
        };
        let mentions: Vec<_> = (kept.start..end).rev().take(PAGE).map(mention).collect();
        Listed {
            is_full: mentions.len() == PAGE,
            mentions,
        }
    }

    #[test]
    fn every_transaction_is_listed_through_floods_lagging_nodes_and_pruned_ones() {
        for seed in 0..200 {
            let mut rng = StdRng::seed_from_u64(seed);
            let mut listing = Listing::new(Pubkey::default());
            let mut found = Vec::new();
            let mut count = 1;
            for round in 0..70 {
                let mut kept = 0..count;
                if round < 12 {
                    count += rng.gen_range(0..20);
                    kept = rng.gen_range(0..count)..count - rng.gen_range(0..count.min(5));
                }
                found.extend(listing.take_newest(list(kept.clone(), None), Units(0), Time(0)));
                if let Some(&gap) = listing.gaps.first() {
                    found.extend(listing.take_older(gap, list(kept, Some(gap.before)), Time(0)));
                }
                if listing.doubtful_start().map(|it| it.signature) == Some([0; 64].into()) {
                    listing.accept_start();
                }
            }
            let numbers: BTreeSet<_> = found.iter().map(|it| it.signature.as_array()[0]).collect();
            assert_eq!(numbers, (0..count).collect(), "seed {seed}");
            assert!(listing.gaps.is_empty(), "seed {seed}");
        }
    }

    #[test]
    fn a_node_that_ignores_where_to_start_leaves_the_gap_for_later() {
        let mut listing = Listing::new(Pubkey::default());
        listing.take_newest(list(0..30, None), Units(0), Time(0));
        let gap = listing.gaps[0];
        assert!(
            listing
                .take_older(gap, list(0..30, None), Time(0))
                .is_empty()
        );
        assert!(listing.gaps[0].before == gap.before && !listing.gaps[0].retry.is_due(Time(0)));
    }

    #[test]
    fn a_false_slot_hides_nothing_for_long() {
        let mut listing = Listing::new(Pubkey::default());
        let mut false_page = list(0..1, None);
        false_page.mentions[0].slot = u64::MAX;
        listing.take_newest(false_page, Units(0), Time(0));
        let mut found = Vec::new();
        for _ in 0..MAX_MISSES {
            listing.doubt_newest(&list(0..5, None));
            found.extend(listing.take_newest(list(0..5, None), Units(0), Time(0)));
        }
        assert_eq!(found.len(), 5);
    }

    #[test]
    fn a_balance_with_no_history_at_all_is_blank() {
        let mut listing = Listing::new(Pubkey::default());
        listing.take_newest(Listed::default(), Units(0), Time(0));
        assert!(!listing.is_blank());
        for _ in 0..=MAX_MISSES {
            listing.take_newest(Listed::default(), Units(5), Time(0));
            assert!(listing.is_blank());
        }
        listing.take_newest(list(0..1, None), Units(5), Time(0));
        assert!(!listing.is_blank());
    }

    #[test]
    fn retries_slow_down_and_never_stop() {
        let after = |failures| (0..failures).fold(Retry::default(), |it, _| it.failed(Time(100)));
        for (failures, wait) in [(1, 2), (2, 8), (3, 32), (99, 6 * 3_600)] {
            let retry = after(failures);
            assert!(!retry.is_due(Time(100 + wait - 1)) && retry.is_due(Time(100 + wait)));
            assert!(retry.is_due(Time(99)));
        }
    }
}
