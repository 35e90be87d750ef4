//! The lock, from what each Bitcoin source has proved.

use std::cmp::Reverse;

use bitcoin::OutPoint;

use super::merge::{Merge, Rule};
use super::readings::{Answer, BitcoinReading, is_pending};
use crate::decide::{BitcoinView, Coin, Spend};
use crate::terms::Side;
use crate::timing::SETTLED_DEPTH;

/// A view holds no more coins than this, whatever strangers pay to the lock.
const MAX_COINS: usize = 16;

impl BitcoinReading {
    /// Whether its tip is `best`'s, or one of the blocks just under that.
    pub(super) fn leads_to(&self, best: &Self) -> bool {
        self.blocks.get(&self.height) == best.blocks.get(&self.height)
    }

    pub(super) fn coin(&self, outpoint: OutPoint) -> Option<&Coin> {
        self.coins.iter().find(|coin| coin.outpoint == outpoint)
    }
}

pub(super) fn best(answers: &[Answer<BitcoinReading>]) -> Option<&BitcoinReading> {
    let said = answers.iter().filter_map(Answer::said);
    said.max_by_key(|reading| reading.height)
}

/// The readings that are in the longest chain.
struct Witnesses<'a> {
    height: u32,
    all: Vec<&'a BitcoinReading>,
    /// The readings whose silence about a coin means something.
    whole: Vec<&'a BitcoinReading>,
    /// Whether another source may yet dissent.
    is_pending: bool,
}

impl Merge<'_> {
    pub(super) fn bitcoin(&self) -> Option<BitcoinView> {
        let answers = &self.readings.bitcoin;
        let best = best(answers)?;
        let said = answers.iter().filter_map(Answer::said);
        let all: Vec<_> = said
            .filter(|reading| reading.leads_to(best) || !self.follows(Rule::BestChain))
            .collect();
        let witnesses = Witnesses {
            height: best.height,
            whole: all
                .iter()
                .copied()
                .filter(|reading| reading.is_whole)
                .collect(),
            all,
            is_pending: is_pending(answers),
        };
        let is_quorum = self.is_quorum(witnesses.whole.len(), answers);

        let memory = self.saved.memory;
        let saved = self.saved.bitcoin.map_or(&[][..], |view| &view.coins);
        // A BTC seller may have taken its lock back. A SOL seller has nothing else to claim.
        let keeps_saved = (memory.has_locked || memory.is_rescued)
            && (self.saved.side == Side::SellSol || !is_quorum)
            && self.follows(Rule::SavedLock);
        let mut coins: Vec<Coin> = Vec::new();
        let shown = witnesses.all.iter().flat_map(|reading| &reading.coins);
        for coin in saved.iter().chain(shown) {
            if coins.iter().all(|other| other.outpoint != coin.outpoint) {
                let before = saved.iter().find(|old| old.outpoint == coin.outpoint);
                coins.extend(witnesses.weigh(coin, before, keeps_saved));
            }
        }
        if coins.is_empty() && memory.is_rescued && !is_quorum {
            return None;
        }

        let sats = self.saved.terms.offer.sats;
        coins.sort_by_key(|coin| (coin.sats != sats, coin.is_buried(), Reverse(coin.depth)));
        coins.truncate(MAX_COINS);
        coins.sort_by_key(|coin| Reverse(coin.depth));
        Some(BitcoinView {
            height: best.height,
            coins,
        })
    }
}

impl Witnesses<'_> {
    /// A coin as all of them together show it, unless that is not enough to believe in it.
    fn weigh(&self, coin: &Coin, saved: Option<&Coin>, keeps_saved: bool) -> Option<Coin> {
        if let Some(buried) = saved.filter(|saved| saved.is_buried()) {
            return Some(*buried);
        }
        // Each one's depths, counted from the best tip.
        let shown = self.all.iter().filter_map(|reading| {
            let deepen = |depth| {
                if depth > 0 {
                    depth + self.height - reading.height
                } else {
                    0
                }
            };
            let coin = reading.coin(coin.outpoint)?;
            Some(Coin {
                depth: deepen(coin.depth),
                spend: coin.spend.map(|spend| Spend {
                    depth: deepen(spend.depth),
                    ..spend
                }),
                ..*coin
            })
        });
        let shown: Vec<Coin> = shown.collect();
        let kept = saved.filter(|saved| keeps_saved && saved.depth > 0);
        let depth = match (shown.iter().map(|coin| coin.depth).max(), kept) {
            (Some(proved @ 1..), _) => proved,
            (Some(_), _) if self.all_show(coin.outpoint, |_| true) && !self.whole.is_empty() => 0,
            (_, Some(kept)) => kept.depth,
            (Some(_), None) if self.whole.is_empty() && !self.is_pending => 0,
            _ => return None,
        };
        // A server can strip the secret from a claim, and cannot add it to a refund without knowing it.
        let spends = shown.iter().filter_map(|coin| coin.spend);
        let spend = spends.max_by_key(|spend| (spend.depth > 0, spend.is_claim, spend.depth));
        // An unconfirmed spend costs nothing to invent.
        let is_believed = |spend: &Spend| {
            spend.depth > 0 || self.all_show(coin.outpoint, |coin| coin.spend.is_some())
        };
        Some(Coin {
            depth,
            spend: spend.filter(is_believed),
            ..*coin
        })
    }

    fn all_show(&self, outpoint: OutPoint, test: impl Fn(&Coin) -> bool) -> bool {
        !self.is_pending
            && (self.whole.iter()).all(|reading| reading.coin(outpoint).is_some_and(&test))
    }
}

impl Coin {
    /// Whether the coin is spent too deep for a reorg to undo.
    pub fn is_buried(&self) -> bool {
        self.spend.is_some_and(|spend| spend.depth >= SETTLED_DEPTH)
    }
}
