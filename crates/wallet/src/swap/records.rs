//! What the store keeps of a swap. This is a stored format.

use bitcoin::{FeeRate, OutPoint, Txid};
use gloam_solana::sender::Signed;
use gloam_swap::decide::{BitcoinView, Escrow, Memory};
use gloam_swap::keys::Nonce;
use gloam_swap::message::Message;
use gloam_swap::terms::Claim;
use gloam_swap::{Offer, Side, Terms};
use serde::{Deserialize, Serialize};
use solana_sdk::signature::Signature;

use super::repeats::Repeats;
use super::step::SolanaStep;
use crate::btc::{BitcoinPayment, Stored};
use crate::error::{Change, SwapError};
use crate::money::{Lamports, Money};
use crate::store::record;
use crate::system::Time;
use crate::view::{Problem, SwapLogLine, SwapState};

/// The log keeps its start and its end.
const MAX_LOG_LINES: usize = 200;
const MAX_SIGNATURES: usize = 8;
/// After each change of the escrow, its history is read at most this often to find the transaction.
pub const MAX_HISTORY_READS: u32 = 30;

/// All that a rescue needs, beside the phrase.
#[derive(Clone, Serialize, Deserialize)]
pub struct Agreement {
    pub side: Side,
    #[serde(with = "hex")]
    pub nonce: Nonce,
    pub offer: String,
    pub reply: Option<String>,
    pub created: Time,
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
    /// The Solana transaction that is being sent. No other is signed meanwhile.
    pub in_flight: Option<(SolanaStep, Signed)>,
    #[serde(default, rename = "relayed_at")]
    pub relay: Relay,
    pub landed: Vec<LandedStep>,
    /// Every endpoint has said that nothing more can happen on Solana, so it is no longer asked.
    pub is_solana_done: bool,
    /// The lock's coins and the chain's height, as last seen.
    pub bitcoin: Option<BitcoinView>,
    /// How far Solana's clock is ahead of this computer's, to the minute.
    pub skew: i64,
    pub problem: Option<Problem>,
    pub log: Vec<SwapLogLine>,

    /// Whether this wallet is the maker that answered the offer.
    #[serde(default)]
    pub is_maker: bool,
    /// The maker to ask, until it has replied.
    pub maker_url: Option<String>,
    /// When a swap with a maker is given up if no BTC is locked, on Solana's clock.
    pub lock_by: Option<Time>,
    /// The ledger's height when this wallet made the lock's script known.
    pub agreed_height: Option<u32>,
    /// The last estimate for a transaction in a hurry.
    pub fee_rate: Option<FeeRate>,
    /// The mined transactions that spend the lock's coins.
    #[serde(default)]
    pub spends: Vec<LockSpend>,

    /// When `in_flight` was signed, when a try last failed on chain, and when a second funding was signed.
    pub signed_at: Option<Time>,
    pub failed_at: Option<Time>,
    pub funded_again_at: Option<Time>,
    /// How many Solana transactions have been tried.
    #[serde(default)]
    pub tries: u32,
    #[serde(default)]
    pub repeats: Repeats,
    /// The last few that this wallet or its relayer signed.
    #[serde(default)]
    pub signatures: Vec<String>,
    #[serde(default)]
    pub history_reads: u32,
    #[serde(default)]
    pub doubts: Vec<Doubted>,
}

/// Whether a relayer is making the claim.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Option<Time>", into = "Option<Time>")]
pub enum Relay {
    #[default]
    NotAsked,
    NotTaken,
    Taken(Time),
}

impl From<Option<Time>> for Relay {
    fn from(stored: Option<Time>) -> Self {
        match stored {
            None => Self::NotAsked,
            Some(Time(0)) => Self::NotTaken,
            Some(time) => Self::Taken(time),
        }
    }
}

impl From<Relay> for Option<Time> {
    fn from(relay: Relay) -> Self {
        match relay {
            Relay::NotAsked => None,
            Relay::NotTaken => Some(Time(0)),
            Relay::Taken(time) => Some(time),
        }
    }
}

#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct LockSpend {
    pub coin: OutPoint,
    pub txid: Txid,
    pub is_claim: bool,
}

/// A back end that stood apart from the others.
#[derive(Clone, Serialize, Deserialize)]
pub struct Doubted {
    pub source: String,
    pub message: String,
    pub since: Time,
    /// Whether it has kept that up for long enough to be shown.
    pub is_named: bool,
    /// A source that was surely wrong stays named. Any other is cleared when it agrees again.
    pub is_proved: bool,
}

/// A transaction of either side's that changed the escrow.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct LandedStep {
    pub step: SolanaStep,
    pub signature: String,
    /// Its fee, if this wallet paid it.
    pub fee: Option<Lamports>,
}

record!(SwapRecord in "swaps" by id);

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
            relay: Relay::NotAsked,
            landed: Vec::new(),
            is_solana_done: false,
            bitcoin: None,
            skew: 0,
            problem: None,
            log: Vec::new(),
            is_maker: false,
            maker_url: None,
            lock_by: None,
            agreed_height: None,
            fee_rate: None,
            spends: Vec::new(),
            signed_at: None,
            failed_at: None,
            funded_again_at: None,
            tries: 0,
            repeats: Repeats::default(),
            signatures: Vec::new(),
            history_reads: 0,
            doubts: Vec::new(),
        };
        record.note(record.created, headline(state));
        record
    }

    pub fn terms(&self) -> Option<Terms> {
        let Ok(Message::Reply(_, party)) = Message::parse(self.reply.as_ref()?) else {
            return None;
        };
        Terms::new(self.offer()?, party).ok()
    }

    /// The terms of the SOL's claim, once the BTC seller has given them.
    pub fn claim(&self) -> Option<Claim> {
        let agreed = self.terms().map(|terms| terms.claim);
        agreed.or(self.offer()?.party.claim)
    }

    /// Whether this wallet buys SOL straight into the pool.
    pub fn is_shielded(&self) -> bool {
        self.side == Side::SellBtc && self.claim().is_some_and(|claim| claim.deposit.is_some())
    }

    pub fn take_reply(&mut self, reply: String, now: Time) {
        self.agreement.reply = Some(reply);
        self.maker_url = None;
        self.enter(SwapState::Ready, now);
    }

    /// Ends a swap in which this side has locked nothing.
    pub fn give_up(&mut self, now: Time) -> Result<(), SwapError> {
        if !self.is_unstaked() {
            return Err(SwapError::TooLate(Change::Cancel));
        }
        self.memory.is_abandoned = true;
        self.enter(SwapState::Cancelled, now);
        Ok(())
    }

    /// Whether this side has locked nothing, or has a BTC lock that can still be taken back.
    pub fn can_cancel(&self, bitcoin: &Stored) -> bool {
        let id = lock_id(&self.id);
        let is_waiting = || {
            bitcoin
                .with_status(&id)
                .is_some_and(|(_, status)| status.is_undecided())
        };
        self.is_unstaked()
            || (self.state.is_active()
                && !self.memory.has_revealed
                && bitcoin.cancellation_of(&id).is_none()
                && is_waiting())
    }

    /// Whether a transaction that brought the escrow to its state is missing from `landed`.
    pub fn lacks_steps(&self, is_open: bool) -> bool {
        let lacks = |step| self.landed.iter().all(|landed| landed.step != step);
        let ending = match self.memory.escrow {
            Escrow::Unfunded => return false,
            Escrow::Funded { .. } => return lacks(SolanaStep::Fund),
            Escrow::Claimed(_) => SolanaStep::Claim,
            Escrow::Refunded => SolanaStep::Refund,
        };
        lacks(ending) || (!is_open && lacks(SolanaStep::Close))
    }

    pub fn enter(&mut self, state: SwapState, now: Time) {
        if std::mem::replace(&mut self.state, state) != state {
            self.note(now, headline(state));
        }
    }

    pub fn set_problem(&mut self, problem: Option<Problem>, now: Time) {
        let code = |problem: &Option<Problem>| problem.as_ref().map(|problem| problem.code.clone());
        if code(&problem) != code(&self.problem) {
            let message = problem.as_ref().map(|problem| problem.message.as_str());
            self.note(now, message.unwrap_or("The swap can go on again."));
        }
        self.problem = problem;
    }

    pub fn note_payment(&mut self, payment: &BitcoinPayment) {
        let verb = if payment.outgoing.replaced.is_empty() {
            "sent"
        } else {
            "bumped"
        };
        let label = payment.purpose.label();
        let fee = Money::Btc(payment.outgoing.fee);
        self.note(
            payment.time,
            format!("{label}: {verb}, with a fee of {fee}."),
        );
    }

    pub fn note_signature(&mut self, signature: Signature) {
        if self.signatures.len() >= MAX_SIGNATURES {
            self.signatures.remove(0);
        }
        self.signatures.push(signature.to_string());
    }

    pub fn note(&mut self, now: Time, text: impl Into<String>) {
        if self.log.len() >= MAX_LOG_LINES {
            self.log.remove(MAX_LOG_LINES / 2);
        }
        self.log.push(SwapLogLine {
            time: now.unix(),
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

/// The id of the Bitcoin payment that is a swap's lock.
pub fn lock_id(swap: &str) -> String {
    format!("lock/{swap}")
}

pub fn headline(state: SwapState) -> &'static str {
    use SwapState::*;
    match state {
        Offered => "The offer was made.",
        Ready => "Both sides have agreed.",
        LockingBtc => "Waiting for the BTC lock to confirm.",
        LockingSol => "The BTC lock is confirmed.",
        ClaimingSol => "The SOL is locked.",
        ClaimingBtc => "The SOL was claimed, so the secret is known.",
        Refunding => "The swap will not complete, and will be refunded.",
        Completed => "The swap is complete.",
        Refunded => "The swap was refunded.",
        Cancelled => "The swap ended with nothing of yours locked.",
        Lost => "The other side took both amounts.",
    }
}
