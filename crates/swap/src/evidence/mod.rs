//! Weighing what several sources say, into the one view of each chain that [`decide`] acts on.
//!
//! A valid secret or a proved block counts from any one source. Giving up and revealing the secret
//! need more than half of the configured sources to answer, and none to dissent. Where the sources
//! differ, the reading that leaves this side more to do is the one that counts.

mod bitcoin;
mod doubts;
mod solana;

use std::collections::BTreeMap;

use ::bitcoin::BlockHash;
use gloam_interface::escrow::Secret;
use gloam_notes::sha256;

pub use self::doubts::{Doubt, Source, doubts};
use crate::decide::{
    Action, BitcoinView, Chains, Coin, Decision, Escrow, Memory, SolanaView, decide,
};
use crate::terms::{Side, Terms};

/// One source's part in a round.
#[derive(Clone, Debug)]
pub enum Answer<T> {
    /// It has been asked, and may yet dissent.
    Pending,
    Silent,
    Said(T),
}

/// What one Bitcoin source has proved of a lock.
#[derive(Clone, Debug)]
pub struct BitcoinReading {
    pub height: u32,
    /// Its newest blocks, by height.
    pub blocks: BTreeMap<u32, BlockHash>,
    /// A depth above zero is a proved one, counted from `height`.
    pub coins: Vec<Coin>,
    /// What a claim of one of the coins showed, mined or not.
    pub secret: Option<Secret>,
    /// False if the source would not give the lock's history, so that a missing coin means nothing.
    pub is_whole: bool,
}

/// One answer for each configured source.
#[derive(Clone, Debug)]
pub struct Readings {
    pub bitcoin: Vec<Answer<BitcoinReading>>,
    pub solana: Vec<Answer<SolanaView>>,
    /// This computer's clock.
    pub wall_time: i64,
}

/// One side's swap, as it was saved.
#[derive(Clone, Copy)]
pub struct Saved<'a> {
    pub terms: &'a Terms,
    pub side: Side,
    pub memory: Memory,
    /// The last merged view of Bitcoin.
    pub bitcoin: Option<&'a BitcoinView>,
}

/// The rules of the merge. The simulation takes each out in turn, to show that it is needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    /// Silence is not agreement: more than half of the sources must answer.
    Majority,
    /// One source that says otherwise stops a reveal.
    NoDissent,
    /// Only the earliest clock says that a time has come.
    EarliestClock,
    /// Any clock can say that it is too late to go on.
    LatestClock,
    /// A secret counts only if it has the swap's hash.
    CheckedSecret,
    /// While any source shows the escrow as funded, there is a claim or a refund to make.
    StillFunded,
    /// A lock that this side has staked funds on is not forgotten because nobody lists it.
    SavedLock,
    /// A proof counts only in the longest chain.
    BestChain,
}

/// Merges the readings, and decides. It may be called again as each answer comes in.
pub fn judge(saved: Saved, readings: &Readings) -> (Chains, Decision) {
    judge_without(None, saved, readings)
}

pub(crate) fn judge_without(
    waived: Option<Rule>,
    saved: Saved,
    readings: &Readings,
) -> (Chains, Decision) {
    let Saved { terms, side, .. } = saved;
    let (chains, memory) = Merge {
        saved,
        readings,
        waived,
    }
    .run();
    let mut decision = decide(terms, side, memory, &chains);
    // With no word from Bitcoin, the saved view is enough for a claim or a refund.
    if chains.bitcoin.is_none() {
        let from_saved = Chains {
            bitcoin: saved.bitcoin.cloned(),
            ..chains.clone()
        };
        let actions = decide(terms, side, memory, &from_saved).actions.into_iter();
        let is_sweep =
            |action: &Action| matches!(action, Action::ClaimBtc(..) | Action::RefundBtc(_));
        decision.actions.extend(actions.filter(is_sweep));
    }
    // Closing erases the secret, which an endpoint that is silent could be about to show.
    let is_refunded = |answer: &Answer<SolanaView>| {
        answer
            .said()
            .is_some_and(|view| view.escrow == Escrow::Refunded || !view.is_open)
    };
    if decision.memory.escrow == Escrow::Refunded && !readings.solana.iter().all(is_refunded) {
        decision
            .actions
            .retain(|action| *action != Action::CloseEscrow);
    }
    if !readings.are_complete() {
        // Solana may be about to say that the lock has been paid for, and is the other side's.
        let may_be_paid = decision.memory.has_revealed && is_pending(&readings.solana);
        decision.phase = None;
        decision.actions.retain(|action| match action {
            Action::LockBtc | Action::FundEscrow => false,
            Action::RefundBtc(_) => !may_be_paid,
            _ => true,
        });
    }
    (chains, decision)
}

impl<T> Answer<T> {
    pub fn said(&self) -> Option<&T> {
        match self {
            Self::Said(reading) => Some(reading),
            _ => None,
        }
    }

    /// Counts a source that has not answered as silent.
    pub fn give_up(&mut self) {
        if matches!(self, Self::Pending) {
            *self = Self::Silent;
        }
    }
}

impl Readings {
    pub fn are_complete(&self) -> bool {
        !is_pending(&self.bitcoin) && !is_pending(&self.solana)
    }

    /// Whether a majority of the Bitcoin sources has read the lock's history, and no source shows a
    /// coin of the swap's amount, mined or not.
    pub fn agree_on_no_lock(&self, terms: &Terms) -> bool {
        let said = || self.bitcoin.iter().filter_map(Answer::said);
        let is_majority =
            said().filter(|reading| reading.is_whole).count() * 2 > self.bitcoin.len();
        let mut coins = said().flat_map(|reading| &reading.coins);
        is_majority && !is_pending(&self.bitcoin) && coins.all(|coin| coin.sats != terms.offer.sats)
    }
}

fn is_pending<T>(answers: &[Answer<T>]) -> bool {
    answers
        .iter()
        .any(|answer| matches!(answer, Answer::Pending))
}

struct Merge<'a> {
    saved: Saved<'a>,
    readings: &'a Readings,
    waived: Option<Rule>,
}

impl Merge<'_> {
    fn run(&self) -> (Chains, Memory) {
        let mut memory = self.saved.memory;
        let secret = self.secret();
        if let (Some(secret), Side::SellSol) = (secret, self.saved.side) {
            memory.escrow = Escrow::Claimed(secret);
        }
        memory.has_revealed |= secret.is_some() && self.saved.side == Side::SellBtc;
        let bitcoin = self.bitcoin();
        let chains = Chains {
            solana: self.solana(&mut memory, bitcoin.as_ref()),
            bitcoin,
            wall_time: self.latest_time(),
        };
        (chains, memory)
    }

    fn follows(&self, rule: Rule) -> bool {
        self.waived != Some(rule)
    }

    /// Whether `count` sources are enough to speak for all of `answers`.
    fn is_quorum<T>(&self, count: usize, answers: &[Answer<T>]) -> bool {
        let is_majority = count * 2 > answers.len() || !self.follows(Rule::Majority);
        count > 0 && is_majority && !is_pending(answers)
    }

    /// The swap's secret, if any source on either chain shows it.
    fn secret(&self) -> Option<Secret> {
        let on_solana = self.endpoints().filter_map(|view| match view.escrow {
            Escrow::Claimed(secret) => Some(secret),
            _ => None,
        });
        let on_bitcoin = (self.readings.bitcoin.iter()).filter_map(|answer| answer.said()?.secret);
        on_solana
            .chain(on_bitcoin)
            .find(|secret| self.is_secret(secret))
    }

    fn is_secret(&self, secret: &Secret) -> bool {
        sha256(&[secret]) == self.saved.terms.claim.hash || !self.follows(Rule::CheckedSecret)
    }

    fn endpoints(&self) -> impl Iterator<Item = &SolanaView> {
        self.readings.solana.iter().filter_map(Answer::said)
    }
}

#[cfg(test)]
mod tests {
    use ::bitcoin::OutPoint;

    use super::*;
    use crate::terms::tests::{NOW, offer, party};

    fn terms() -> Terms {
        Terms::new(offer(), party(Side::SellSol)).unwrap()
    }

    /// A server that shows an unconfirmed lock, or none.
    fn server(has_lock: bool) -> Answer<BitcoinReading> {
        let lock = Coin {
            outpoint: OutPoint::null(),
            sats: offer().sats,
            depth: 0,
            spend: None,
        };
        Answer::Said(BitcoinReading {
            height: NOW.height,
            blocks: BTreeMap::new(),
            coins: has_lock.then_some(lock).into_iter().collect(),
            secret: None,
            is_whole: true,
        })
    }

    fn endpoint(escrow: Escrow) -> Answer<SolanaView> {
        Answer::Said(SolanaView {
            time: NOW.chain_time,
            escrow,
            is_open: true,
        })
    }

    fn readings(bitcoin: &[Answer<BitcoinReading>], solana: &[Answer<SolanaView>]) -> Readings {
        Readings {
            bitcoin: bitcoin.into(),
            solana: solana.into(),
            wall_time: NOW.wall_time,
        }
    }

    fn decision(side: Side, memory: Memory, readings: &Readings) -> Decision {
        judge(
            Saved {
                terms: &terms(),
                side,
                memory,
                bitcoin: None,
            },
            readings,
        )
        .1
    }

    #[test]
    fn a_lock_is_absent_only_if_a_majority_looked_and_nobody_saw_it() {
        for (servers, is_absent) in [
            ([server(false), server(false)], true),
            ([server(false), server(true)], false),
            ([server(false), Answer::Silent], false),
        ] {
            assert_eq!(
                readings(&servers, &[]).agree_on_no_lock(&terms()),
                is_absent
            );
        }
    }

    #[test]
    fn the_first_server_to_answer_cannot_invent_a_lock() {
        for (second, has_locked) in [(Answer::Pending, false), (server(true), true)] {
            let decision = decision(
                Side::SellBtc,
                Memory::default(),
                &readings(&[server(true), second], &[]),
            );
            assert_eq!(decision.memory.has_locked, has_locked);
        }
    }

    #[test]
    fn a_refunded_escrow_is_not_closed_while_an_endpoint_is_silent() {
        let memory = Memory {
            has_locked: true,
            ..Memory::default()
        };
        let refunded = || endpoint(Escrow::Refunded);
        for (third, actions) in [
            (Answer::Silent, vec![]),
            (refunded(), vec![Action::CloseEscrow]),
        ] {
            let readings = readings(&[server(false)], &[refunded(), refunded(), third]);
            assert_eq!(decision(Side::SellSol, memory, &readings).actions, actions);
        }
    }
}
