//! The rules: from the terms, what a side remembers and what the chains show, what it does next.
//!
//! The chains' views come from [`crate::evidence`]. A chain that could not be read is `None`, which is never taken for "nothing there".

use bitcoin::OutPoint;
use gloam_interface::escrow::Secret;
use serde::{Deserialize, Serialize};

use crate::terms::{Side, Terms};
use crate::timing::*;

#[derive(Clone, Debug, Default)]
pub struct Chains {
    pub bitcoin: Option<BitcoinView>,
    pub solana: Option<SolanaView>,
    /// The latest that any clock says. It can hold a step back, and ends nothing.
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
    /// The chain's clock. In a merged view, it is a time that has surely come.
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

/// What a side has done or learnt. It is saved before anything is sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Memory {
    /// The user has said go.
    pub is_started: bool,
    /// Whether the swap came from a rescue file, so that what was done before is not known. It never locks.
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
    /// This and `FundEscrow` are asked for until they show on chain, and must not lock twice.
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
    /// What must be saved before any action.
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
    // A missing account says nothing of how the escrow ended. And the secret is what claims the
    // BTC, so nothing makes the SOL seller forget it.
    let has_secret = side == Side::SellSol && matches!(memory.escrow, Escrow::Claimed(_));
    if let Some(solana) = chains
        .solana
        .filter(|solana| solana.escrow != Escrow::Unfunded && !has_secret)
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
    /// Whether the coin is enough of a swap for `sats` to be the BTC seller's own, and no stranger's gift.
    pub fn is_large(&self, sats: u64) -> bool {
        self.sats >= sats / 2
    }

    /// A spend in the mempool can still be replaced, so it settles nothing.
    pub fn settled(&self) -> Option<Spend> {
        self.spend.filter(|spend| spend.depth > 0)
    }
}

impl BitcoinView {
    /// The coin that the swap is for, among those of the right amount: one that was claimed, or
    /// else the deepest that can still be.
    pub fn lock(&self, terms: &Terms) -> Option<&Coin> {
        let exact = self
            .coins
            .iter()
            .filter(|coin| coin.sats == terms.offer.sats);
        exact.min_by_key(|coin| match coin.settled() {
            Some(spend) if spend.is_claim => 0,
            None => 1,
            Some(_) => 2,
        })
    }
}

struct Turn<'a> {
    terms: &'a Terms,
    chains: &'a Chains,
    memory: Memory,
    actions: Vec<Action>,
}

impl Turn<'_> {
    fn latest_time(&self) -> i64 {
        let chain_time = self.chains.solana.map_or(0, |solana| solana.time);
        self.chains.wall_time.max(chain_time)
    }

    /// Whether every clock leaves `margin` to the deadline.
    fn has_time(&self, margin: i64) -> bool {
        self.terms.offer.deadline - self.latest_time() >= margin
    }

    /// Whether there is surely less than `margin` left. This computer's clock has no say in it.
    fn is_late(&self, margin: i64) -> bool {
        (self.chains.solana).is_some_and(|solana| self.terms.offer.deadline - solana.time < margin)
    }

    fn has_gap(&self, bitcoin: &BitcoinView, time: i64) -> bool {
        let offer = &self.terms.offer;
        has_gap(offer.refund_height, offer.deadline, bitcoin.height, time)
    }

    /// Whether the blocks have come so fast that no clock leaves the gap to the refund.
    fn has_lost_gap(&self) -> bool {
        let bitcoin = self.chains.bitcoin.as_ref();
        self.chains.solana.is_some()
            && bitcoin.is_some_and(|bitcoin| !self.has_gap(bitcoin, self.latest_time()))
    }

    fn may_lock(&self) -> bool {
        self.memory.is_started && !self.memory.is_rescued && !self.memory.is_abandoned
    }

    fn lock(&self) -> Option<Coin> {
        self.chains.bitcoin.as_ref()?.lock(self.terms).copied()
    }

    fn sell_btc(&mut self) -> Option<Phase> {
        let bitcoin = self.chains.bitcoin.as_ref();
        let lock = self.lock();
        let is_taken = lock.is_some_and(|lock| lock.spend.is_some_and(|spend| spend.is_claim));
        let is_refundable =
            bitcoin.is_some_and(|bitcoin| bitcoin.height >= self.terms.offer.refund_height);
        let is_paid = matches!(self.memory.escrow, Escrow::Claimed(_));
        self.memory.has_locked |= lock.is_some();
        self.memory.has_revealed |= is_taken || is_paid;

        let is_late = if self.memory.has_locked {
            self.is_late(REVEAL_MARGIN)
        } else {
            self.is_late(LOCK_MARGIN) || self.has_lost_gap()
        };
        self.memory.is_abandoned |=
            is_late || is_refundable || self.memory.escrow == Escrow::Refunded;

        let is_claiming = self.claim_or_release(lock);
        let can_see = bitcoin.is_some() && self.chains.solana.is_some();
        let is_in_time = self.memory.has_locked || self.has_time(LOCK_MARGIN);
        if can_see && lock.is_none() && self.may_lock() && is_in_time {
            self.actions.push(Action::LockBtc);
        }

        // Refunds follow coins. Only the one that paid for the SOL is left for the other side.
        let coins = bitcoin.map_or(&[][..], |bitcoin| &bitcoin.coins);
        let is_owed = |coin: &Coin| is_paid && Some(*coin) == lock;
        let stranded = coins
            .iter()
            .filter(|coin| coin.settled().is_none() && !is_owed(coin));
        if is_refundable {
            self.actions.extend(
                stranded
                    .clone()
                    .map(|coin| Action::RefundBtc(coin.outpoint)),
            );
        }

        if is_paid {
            return Some(Phase::Completed);
        }
        // Whether a claim landed is not known until Solana says, unless the BTC is back.
        let is_back = lock
            .and_then(|lock| lock.settled())
            .is_some_and(|spend| !spend.is_claim);
        if is_claiming && !is_back {
            return Some(Phase::ClaimingSol);
        }
        if bitcoin.is_none()
            || (self.memory.has_revealed && self.chains.solana.is_none() && !is_back)
        {
            return None;
        }
        // A stranger's small coin is refunded too, and the swap does not wait for that.
        let is_large = |coin: &Coin| coin.is_large(self.terms.offer.sats);
        let is_empty = !coins.iter().any(is_large);
        // A lock that was signed and is not to be seen can still be mined.
        let may_appear = self.memory.has_locked && !self.memory.is_rescued && lock.is_none();
        Some(match lock {
            _ if is_taken && self.memory.escrow == Escrow::Unfunded => return None,
            Some(lock) if is_taken && lock.settled().is_some() => Phase::Lost,
            _ if self.memory.is_abandoned && (may_appear || stranded.clone().any(is_large)) => {
                Phase::Refunding
            }
            _ if self.memory.is_abandoned && is_empty => Phase::Cancelled,
            _ if self.memory.is_abandoned => Phase::Refunded,
            _ if !self.memory.is_started && is_empty => Phase::Ready,
            Some(lock) if lock.depth >= LOCK_DEPTH => Phase::LockingSol,
            _ => Phase::LockingBtc,
        })
    }

    /// What the BTC seller does about a funded escrow. Returns whether it claims.
    fn claim_or_release(&mut self, lock: Option<Coin>) -> bool {
        let Some(SolanaView {
            escrow: Escrow::Funded { is_final },
            ..
        }) = self
            .chains
            .solana
            .filter(|solana| solana.time < self.terms.offer.deadline)
        else {
            return false;
        };
        let is_backed = self.memory.has_locked && lock.is_none_or(|lock| lock.spend.is_none());
        let may_reveal =
            is_final && is_backed && !self.memory.is_abandoned && self.has_time(REVEAL_MARGIN);
        // Once the secret is out there is nothing left to protect, so it keeps trying.
        if self.memory.has_revealed || may_reveal {
            self.actions.push(Action::ClaimSol);
            return true;
        }
        if self.memory.is_abandoned && !self.memory.is_rescued {
            self.actions.push(Action::ReleaseSol);
        }
        false
    }

    fn sell_sol(&mut self) -> Option<Phase> {
        let solana = self.chains.solana;
        // A refund that comes too early only fails, so any clock may prompt it.
        let is_funded = solana.is_some_and(|solana| matches!(solana.escrow, Escrow::Funded { .. }));
        if is_funded && self.latest_time() >= self.terms.offer.deadline {
            self.actions.push(Action::RefundSol);
        }
        match self.memory.escrow {
            Escrow::Claimed(secret) => self.claim_btc(secret),
            Escrow::Refunded => {
                self.close();
                Some(Phase::Refunded)
            }
            Escrow::Funded { .. } if self.is_late(REVEAL_MARGIN) => Some(Phase::Refunding),
            Escrow::Funded { .. } => solana.map(|_| Phase::ClaimingSol),
            Escrow::Unfunded => self.fund(&solana?),
        }
    }

    /// Whatever the time or the height: a claim can beat a refund until one confirms.
    fn claim_btc(&mut self, secret: Secret) -> Option<Phase> {
        self.chains.bitcoin.as_ref()?;
        let Some(lock) = self.lock() else {
            // If this side staked nothing, somebody else's swap has these terms.
            let has_staked = self.memory.has_locked || self.memory.is_rescued;
            return Some(if has_staked {
                Phase::ClaimingBtc
            } else {
                Phase::Cancelled
            });
        };
        let Some(spend) = lock.settled() else {
            self.actions.push(Action::ClaimBtc(lock.outpoint, secret));
            return Some(Phase::ClaimingBtc);
        };
        self.close();
        Some(if spend.is_claim {
            Phase::Completed
        } else {
            Phase::Lost
        })
    }

    fn close(&mut self) {
        if self.chains.solana.is_some_and(|solana| solana.is_open) {
            self.actions.push(Action::CloseEscrow);
        }
    }

    fn fund(&mut self, solana: &SolanaView) -> Option<Phase> {
        self.memory.is_abandoned |= self.is_late(FUND_MARGIN) || self.has_lost_gap();
        if self.memory.is_abandoned {
            // A funding that was signed is ruled out only by the deadline, which the escrow enforces.
            let may_land = self.memory.has_locked && solana.time < self.terms.offer.deadline;
            return Some(if may_land {
                Phase::Refunding
            } else {
                Phase::Cancelled
            });
        }
        if !self.memory.is_started && !self.memory.is_rescued {
            return Some(Phase::Ready);
        }
        let bitcoin = self.chains.bitcoin.as_ref()?;
        if !self
            .lock()
            .is_some_and(|lock| lock.depth >= LOCK_DEPTH && lock.spend.is_none())
        {
            return Some(Phase::LockingBtc);
        }
        if self.may_lock() && self.has_time(FUND_MARGIN) && self.has_gap(bitcoin, solana.time) {
            self.actions.push(Action::FundEscrow);
        }
        Some(Phase::LockingSol)
    }
}
