//! The rules of the merge, and the part of it that looks at both chains.

use gloam_interface::escrow::Secret;
use gloam_notes::sha256;

use super::readings::{Answer, Readings, is_pending};
use crate::decide::{BitcoinView, Chains, Escrow, Memory, SolanaView};
use crate::terms::{Side, Terms};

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

pub(super) struct Merge<'a> {
    pub saved: Saved<'a>,
    pub readings: &'a Readings,
    pub waived: Option<Rule>,
}

impl Merge<'_> {
    pub(super) fn run(&self) -> (Chains, Memory) {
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

    pub(super) fn follows(&self, rule: Rule) -> bool {
        self.waived != Some(rule)
    }

    /// Whether `count` sources are enough to speak for all of `answers`.
    pub(super) fn is_quorum<T>(&self, count: usize, answers: &[Answer<T>]) -> bool {
        let is_majority = count * 2 > answers.len() || !self.follows(Rule::Majority);
        count > 0 && is_majority && !is_pending(answers)
    }

    /// The swap's secret, if any source on either chain shows it.
    pub(super) fn secret(&self) -> Option<Secret> {
        let on_solana = self.endpoints().filter_map(|view| match view.escrow {
            Escrow::Claimed(secret) => Some(secret),
            _ => None,
        });
        let on_bitcoin = (self.readings.bitcoin.iter()).filter_map(|answer| answer.said()?.secret);
        on_solana
            .chain(on_bitcoin)
            .find(|secret| self.is_secret(secret))
    }

    pub(super) fn is_secret(&self, secret: &Secret) -> bool {
        sha256(&[secret]) == self.saved.terms.claim.hash || !self.follows(Rule::CheckedSecret)
    }

    pub(super) fn endpoints(&self) -> impl Iterator<Item = &SolanaView> {
        self.readings.solana.iter().filter_map(Answer::said)
    }
}
