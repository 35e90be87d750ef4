//! What each source has said in a round.

use std::collections::BTreeMap;

use ::bitcoin::BlockHash;
use gloam_interface::escrow::Secret;

use crate::decide::{Coin, SolanaView};
use crate::terms::Terms;

/// One source's part in a round.
#[derive(Clone, Debug)]
pub enum Answer<T> {
    /// The source has been asked, and may yet dissent.
    Pending,
    Silent,
    Said(T),
}

/// What one Bitcoin source has proved of a lock.
#[derive(Clone, Debug)]
pub struct BitcoinReading {
    pub height: u32,
    /// The source's newest blocks, by height.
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

pub(super) fn is_pending<T>(answers: &[Answer<T>]) -> bool {
    answers
        .iter()
        .any(|answer| matches!(answer, Answer::Pending))
}
