//! What the store keeps of a swap. This is a stored format.

use std::borrow::Cow;

use gloam_solana::sender::Signed;
use gloam_swap::decide::{BitcoinView, Escrow, Memory};
use gloam_swap::keys::Nonce;
use gloam_swap::message::Message;
use gloam_swap::{Offer, Side, Terms};
use serde::{Deserialize, Serialize};

use super::story;
use crate::clock;
use crate::store::Record;
use crate::view::{Problem, SwapLogLine, SwapState};

/// The log keeps its start and its end.
const MAX_LOG_LINES: usize = 200;

/// All that a rescue needs, beside the phrase.
#[derive(Clone, Serialize, Deserialize)]
pub struct Agreement {
    pub side: Side,
    #[serde(with = "hex")]
    pub nonce: Nonce,
    pub offer: String,
    pub reply: Option<String>,
    pub created: i64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct SwapRecord {
    pub id: String,
    #[serde(flatten)]
    pub agreement: Agreement,
    /// Whether the other side is a person, who has to be passed our message.
    pub is_by_hand: bool,
    pub state: SwapState,
    pub memory: Memory,
    /// The Solana transaction that may still land. No other is signed until it cannot.
    pub in_flight: Option<(SolanaStep, Signed)>,
    /// When a relayer took the claim.
    #[serde(default)]
    pub relayed_at: Option<i64>,
    pub landed: Vec<LandedStep>,
    /// Nothing more can happen on Solana, so it is no longer asked.
    pub is_solana_done: bool,
    /// As last seen.
    pub bitcoin: Option<BitcoinView>,
    /// How far Solana's clock is ahead of this computer's, to the minute.
    pub skew: i64,
    pub problem: Option<Problem>,
    pub log: Vec<SwapLogLine>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SolanaStep {
    Fund,
    Claim,
    Refund,
    Close,
}

/// A transaction of either side's that changed the escrow.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct LandedStep {
    pub step: SolanaStep,
    pub signature: String,
    /// In lamports, if this wallet paid it.
    pub fee: Option<u64>,
}

impl Record for SwapRecord {
    const TABLE: &'static str = "swaps";

    fn key(&self) -> Cow<'_, str> {
        Cow::Borrowed(&self.id)
    }
}

impl std::ops::Deref for SwapRecord {
    type Target = Agreement;

    fn deref(&self) -> &Agreement {
        &self.agreement
    }
}

impl Agreement {
    pub fn offer(&self) -> Option<Offer> {
        let Ok(Message::Offer(offer)) = Message::parse(&self.offer) else {
            return None;
        };
        Some(offer)
    }
}

impl SwapRecord {
    pub fn new(offer: &Offer, agreement: Agreement, is_by_hand: bool) -> Self {
        let state = if agreement.reply.is_some() {
            SwapState::Ready
        } else {
            SwapState::Offered
        };
        let mut record = Self {
            id: hex::encode(offer.id()),
            agreement,
            is_by_hand,
            state,
            memory: Memory::default(),
            in_flight: None,
            relayed_at: None,
            landed: Vec::new(),
            is_solana_done: false,
            bitcoin: None,
            skew: 0,
            problem: None,
            log: Vec::new(),
        };
        record.note(story::headline(state));
        record
    }

    pub fn terms(&self) -> Option<Terms> {
        let Ok(Message::Reply(_, party)) = Message::parse(self.reply.as_ref()?) else {
            return None;
        };
        Terms::new(self.offer()?, party).ok()
    }

    pub fn can_cancel(&self) -> bool {
        self.state.is_active() && !self.memory.has_locked && !self.memory.is_rescued
    }

    /// Whether a transaction that brought the escrow to this state is missing from `landed`.
    pub fn lacks_steps(&self, escrow: Escrow, is_open: bool) -> bool {
        let lacks = |step| self.landed.iter().all(|landed| landed.step != step);
        let ending = match escrow {
            Escrow::Unfunded => return false,
            Escrow::Funded { .. } => return lacks(SolanaStep::Fund),
            Escrow::Claimed(_) => SolanaStep::Claim,
            Escrow::Refunded => SolanaStep::Refund,
        };
        lacks(ending) || (!is_open && lacks(SolanaStep::Close))
    }

    pub fn enter(&mut self, state: SwapState) {
        if std::mem::replace(&mut self.state, state) != state {
            self.note(story::headline(state));
        }
    }

    pub fn note(&mut self, text: impl Into<String>) {
        if self.log.len() >= MAX_LOG_LINES {
            self.log.remove(MAX_LOG_LINES / 2);
        }
        self.log.push(SwapLogLine {
            time: clock::now(),
            text: text.into(),
        });
    }
}

impl SwapState {
    pub fn is_active(self) -> bool {
        !matches!(
            self,
            Self::Completed | Self::Refunded | Self::Cancelled | Self::Lost
        )
    }
}
