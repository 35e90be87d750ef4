//! The rules: from the terms, what a side remembers and what the chains show, what it does next.
//!
//! A chain that could not be read is `None`, which is never taken for "nothing there".

use bitcoin::OutPoint;
use gloam_interface::escrow::Secret;
use serde::{Deserialize, Serialize};

use crate::terms::{Side, Terms};
use crate::timing::*;

#[derive(Clone, Debug, Default)]
pub struct Chains {
    pub bitcoin: Option<BitcoinView>,
    pub solana: Option<SolanaView>,
    pub wall_time: i64,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BitcoinView {
    pub height: u32,
    /// Every output paid to the script, deepest first.
    pub coins: Vec<Coin>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Coin {
    pub outpoint: OutPoint,
    pub sats: u64,
    pub depth: u32,
    pub spend: Option<Spend>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Spend {
    pub is_claim: bool,
    pub depth: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SolanaView {
    pub time: i64,
    pub escrow: Escrow,
    /// Whether its account exists.
    pub is_open: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Escrow {
    #[default]
    Unfunded,
    Funded {
        is_final: bool,
    },
    Claimed(Secret),
    Refunded,
}

/// What a side has done or learnt. It is saved before anything is sent, and is never undone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Memory {
    /// The user has said go.
    pub is_started: bool,
    /// It came from a rescue file, so what was done before is not known. It never locks.
    pub is_rescued: bool,
    /// This side has given up: it locks nothing, and reveals nothing that is not out already.
    pub is_abandoned: bool,
    /// A transaction that locks this side's funds has been signed, and may land.
    pub has_locked: bool,
    /// The secret has left this machine.
    pub has_revealed: bool,
    /// The last that was seen of the escrow.
    pub escrow: Escrow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// These two are asked for until they show on chain, and must not lock twice.
    LockBtc,
    FundEscrow,
    ClaimSol,
    RefundSol,
    /// Lets the SOL seller have its funds back early.
    ReleaseSol,
    CloseEscrow,
    ClaimBtc(OutPoint, Secret),
    RefundBtc(OutPoint),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Ready,
    LockingBtc,
    LockingSol,
    ClaimingSol,
    ClaimingBtc,
    Refunding,
    Completed,
    Refunded,
    Cancelled,
    Lost,
}

#[derive(Debug)]
pub struct Decision {
    /// `None` if it depends on a chain that could not be read.
    pub phase: Option<Phase>,
    /// To be saved before any action.
    pub memory: Memory,
    pub actions: Vec<Action>,
}

pub fn decide(terms: &Terms, side: Side, memory: Memory, chains: &Chains) -> Decision {
    let mut turn = Turn {
        terms,
        chains,
        memory,
        actions: Vec::new(),
    };
    // An escrow never goes back to unfunded, so a node that says so is behind.
    if let Some(solana) = chains
        .solana
        .filter(|solana| solana.escrow != Escrow::Unfunded)
    {
        turn.memory.escrow = solana.escrow;
    }
    let phase = match side {
        Side::SellBtc => turn.sell_btc(),
        Side::SellSol => turn.sell_sol(),
    };
    Decision {
        phase,
        memory: turn.memory,
        actions: turn.actions,
    }
}

impl Coin {
    /// A spend in the mempool can still be replaced, so it settles nothing.
    pub fn settled(&self) -> Option<Spend> {
        self.spend.filter(|spend| spend.depth > 0)
    }
}

impl BitcoinView {
    /// The coin that the swap is for: one that was claimed, or else the first of the right amount.
    pub fn lock(&self, terms: &Terms) -> Option<&Coin> {
        let exact = || {
            self.coins
                .iter()
                .filter(|coin| coin.sats == terms.offer.sats)
        };
        exact()
            .find(|coin| coin.spend.is_some_and(|spend| spend.is_claim))
            .or_else(|| exact().next())
    }
}

struct Turn<'a> {
    terms: &'a Terms,
    chains: &'a Chains,
    memory: Memory,
    actions: Vec<Action>,
}

impl Turn<'_> {
    /// The least time that may be left to the deadline. Solana's clock stands still while it is halted.
    fn time_left(&self) -> i64 {
        let chain_time = self.chains.solana.map_or(0, |solana| solana.time);
        self.terms.offer.deadline - self.chains.wall_time.max(chain_time)
    }

    fn has_gap(&self, bitcoin: &BitcoinView, solana: &SolanaView) -> bool {
        has_gap(
            self.terms.offer.refund_height,
            self.terms.offer.deadline,
            bitcoin.height,
            solana.time,
        )
    }

    fn may_lock(&self) -> bool {
        self.memory.is_started && !self.memory.is_rescued && !self.memory.is_abandoned
    }

    fn sell_btc(&mut self) -> Option<Phase> {
        let (bitcoin, solana) = (self.chains.bitcoin.as_ref(), self.chains.solana);
        let lock = bitcoin
            .and_then(|bitcoin| bitcoin.lock(self.terms))
            .copied();
        let is_taken = lock.is_some_and(|lock| lock.spend.is_some_and(|spend| spend.is_claim));
        let is_refundable =
            bitcoin.is_some_and(|bitcoin| bitcoin.height >= self.terms.offer.refund_height);
        let is_paid = matches!(self.memory.escrow, Escrow::Claimed(_));
        self.memory.has_locked |= lock.is_some();
        self.memory.has_revealed |= is_taken || is_paid;

        let is_late = match self.memory.has_locked {
            true => self.time_left() < REVEAL_MARGIN,
            false => {
                self.time_left() < LOCK_MARGIN
                    || bitcoin
                        .zip(solana)
                        .is_some_and(|(bitcoin, solana)| !self.has_gap(bitcoin, &solana))
            }
        };
        // The other side would not fund an escrow against a script that has been paid twice.
        let is_spoilt =
            !self.memory.has_locked && bitcoin.is_some_and(|bitcoin| !bitcoin.coins.is_empty());
        self.memory.is_abandoned |=
            is_late || is_spoilt || is_refundable || self.memory.escrow == Escrow::Refunded;

        let mut is_claiming = false;
        if let Some(SolanaView {
            escrow: Escrow::Funded { is_final },
            ..
        }) = solana.filter(|solana| solana.time < self.terms.offer.deadline)
        {
            let is_backed = lock.is_some_and(|lock| lock.spend.is_none());
            // Once the secret is out there is nothing left to protect, so it keeps trying.
            is_claiming =
                self.memory.has_revealed || (is_final && is_backed && !self.memory.is_abandoned);
            if is_claiming {
                self.actions.push(Action::ClaimSol);
            } else if self.memory.is_abandoned && !self.memory.is_rescued {
                self.actions.push(Action::ReleaseSol);
            }
        }
        if let (Some(_), Some(_), None, true) = (bitcoin, solana, lock, self.may_lock()) {
            self.actions.push(Action::LockBtc);
        }

        // Refunds follow coins. Only the one that paid for the SOL is left for the other side.
        let coins = bitcoin.map_or(&[][..], |bitcoin| &bitcoin.coins);
        let is_owed = |coin: &Coin| {
            (is_paid || is_claiming) && Some(coin.outpoint) == lock.map(|lock| lock.outpoint)
        };
        let stranded: Vec<_> = coins
            .iter()
            .filter(|coin| coin.settled().is_none() && !is_owed(coin))
            .collect();
        if is_refundable {
            self.actions
                .extend(stranded.iter().map(|coin| Action::RefundBtc(coin.outpoint)));
        }

        if is_paid {
            return Some(Phase::Completed);
        }
        // Whether a claim landed is not known until Solana says.
        let is_decided = !self.memory.has_revealed || solana.is_some();
        Some(match bitcoin.filter(|_| is_decided)? {
            _ if is_claiming => Phase::ClaimingSol,
            _ if is_taken && self.memory.escrow == Escrow::Unfunded => return None,
            _ if is_taken && lock.is_some_and(|lock| lock.settled().is_some()) => Phase::Lost,
            _ if self.memory.is_abandoned && !stranded.is_empty() => Phase::Refunding,
            _ if self.memory.is_abandoned && coins.is_empty() => Phase::Cancelled,
            _ if self.memory.is_abandoned => Phase::Refunded,
            _ if !self.memory.is_started && coins.is_empty() => Phase::Ready,
            _ if lock.is_some_and(|lock| lock.depth >= LOCK_DEPTH) => Phase::LockingSol,
            _ => Phase::LockingBtc,
        })
    }

    fn sell_sol(&mut self) -> Option<Phase> {
        let (bitcoin, solana) = (self.chains.bitcoin.as_ref(), self.chains.solana);
        let lock = bitcoin
            .and_then(|bitcoin| bitcoin.lock(self.terms))
            .copied();
        let is_open = solana.map(|solana| solana.is_open);
        match self.memory.escrow {
            // Somebody else's swap has these terms.
            Escrow::Claimed(_)
                if !self.memory.has_locked
                    && !self.memory.is_rescued
                    && bitcoin.is_some_and(|bitcoin| bitcoin.coins.is_empty()) =>
            {
                Some(Phase::Cancelled)
            }
            // Whatever the time or the height: a claim can beat a refund until one confirms.
            Escrow::Claimed(secret) => {
                match bitcoin.map(|_| lock.and_then(|lock| lock.settled()))? {
                    Some(spend) => {
                        self.actions.extend(is_open?.then_some(Action::CloseEscrow));
                        Some(if spend.is_claim {
                            Phase::Completed
                        } else {
                            Phase::Lost
                        })
                    }
                    None => {
                        self.actions
                            .extend(lock.map(|lock| Action::ClaimBtc(lock.outpoint, secret)));
                        Some(Phase::ClaimingBtc)
                    }
                }
            }
            Escrow::Refunded => {
                self.actions.extend(is_open?.then_some(Action::CloseEscrow));
                Some(Phase::Refunded)
            }
            Escrow::Funded { .. } if solana?.time >= self.terms.offer.deadline => {
                self.actions.push(Action::RefundSol);
                Some(Phase::Refunding)
            }
            Escrow::Funded { .. } if self.time_left() < REVEAL_MARGIN => Some(Phase::Refunding),
            Escrow::Funded { .. } => Some(Phase::ClaimingSol),
            Escrow::Unfunded => self.fund(bitcoin, &solana?),
        }
    }

    fn fund(&mut self, bitcoin: Option<&BitcoinView>, solana: &SolanaView) -> Option<Phase> {
        let coins = bitcoin.map_or(&[][..], |bitcoin| &bitcoin.coins);
        let confirmed: Vec<_> = coins.iter().filter(|coin| coin.depth > 0).collect();
        let is_mispaid = confirmed.len() > 1
            || confirmed
                .iter()
                .any(|coin| coin.sats != self.terms.offer.sats || coin.spend.is_some());
        self.memory.is_abandoned |= self.time_left() < FUND_MARGIN
            || is_mispaid
            || bitcoin.is_some_and(|bitcoin| !self.has_gap(bitcoin, solana));
        if self.memory.is_abandoned {
            return Some(Phase::Cancelled);
        }
        if !self.memory.is_started && !self.memory.is_rescued {
            return Some(Phase::Ready);
        }
        Some(match bitcoin?.coins[..] {
            [lock] if lock.depth >= LOCK_DEPTH => {
                self.actions
                    .extend(self.may_lock().then_some(Action::FundEscrow));
                Phase::LockingSol
            }
            _ => Phase::LockingBtc,
        })
    }
}
