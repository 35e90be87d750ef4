//! A swap as the dashboard shows it.

use bitcoin::Address;
use gloam_bitcoin::OutgoingStatus;
use gloam_solana::escrow::EscrowClient;
use gloam_swap::decide::{Coin, Escrow};
use gloam_swap::timing::*;
use gloam_swap::{Side, Terms};

use super::job::Swaps;
use super::records::{SwapRecord, lock_id};
use super::review::amounts;
use super::step::SolanaStep;
use super::story;
use crate::btc::Stored;
use crate::money::{Lamports, btc_fee_line, sol_fee_lines};
use crate::system::Time;
use crate::view::{
    LockState, StepStatus, Swap, SwapDoubt, SwapLock, SwapState, SwapStep, SwapTransaction,
    Timeline, Zone, ZoneKind,
};

/// A swap's terms against the clock on this computer.
struct Agreed<'a> {
    record: &'a SwapRecord,
    terms: Terms,
    lock: Option<Coin>,
    height: u32,
    height_since: Time,
    now: Time,
}

impl Swaps<'_> {
    pub(super) fn present(&self, record: &SwapRecord, bitcoin: &Stored) -> Option<Swap> {
        let offer = record.offer()?;
        let terms = record.terms();
        let (give, get, rate) = amounts(&offer, record.side);
        let shielded = record.is_shielded();
        let agreed = terms.map(|terms| Agreed {
            record,
            terms,
            lock: record.bitcoin.as_ref().and_then(|view| {
                let large = view.coins.iter().find(|coin| coin.is_large(offer.sats));
                view.lock(&terms).or(large).copied()
            }),
            now: self.context.now(),
            height_since: bitcoin.height_since.max(record.created),
            height: (record.bitcoin.iter().map(|view| view.height))
                .fold(bitcoin.ledger.height.max(terms.first_height()), u32::max),
        });
        let agreed = agreed.as_ref();
        let network = &self.context.network;
        let is_offerer = offer.party.side() == record.side;
        let message = match record.state {
            SwapState::Offered => Some(record.offer.clone()),
            SwapState::Ready | SwapState::LockingBtc | SwapState::LockingSol if !is_offerer => {
                record.reply.clone()
            }
            _ => None,
        };
        let lock = lock_id(&record.id);
        let mut payments = bitcoin.payments.iter();
        let is_taking_back = payments.any(|payment| payment.cancels() == Some(&lock))
            && record.seen_lock().is_none_or(|lock| lock.depth == 0);
        let doubts = record.doubts.iter().filter(|doubted| doubted.is_named);
        let doubts = doubts.map(|doubted| SwapDoubt {
            source: doubted.source.clone(),
            message: doubted.message.clone(),
        });
        let mut swap = Swap {
            id: record.id.clone(),
            state: record.state,
            active: record.state.is_active(),
            give,
            get,
            rate,
            shielded,
            created: record.created.unix(),
            message: message.filter(|_| record.is_by_hand),
            money: story::money(record, shielded, is_taking_back).into(),
            next: story::next(record, is_taking_back),
            steps: steps(record, agreed.and_then(|agreed| agreed.lock)),
            bitcoin: agreed.and_then(|agreed| agreed.bitcoin_lock(network.bitcoin_chain)),
            solana: agreed.zip(network.escrow_program).map(|(agreed, program)| {
                agreed.solana_lock(&EscrowClient::new(program, agreed.terms.escrow()))
            }),
            timeline: agreed.filter(|_| !is_taking_back).map(Agreed::timeline),
            online_by: agreed.and_then(Agreed::online_by),
            fees: Vec::new(),
            transactions: Vec::new(),
            can_bump: false,
            can_cancel: record.can_cancel(bitcoin),
            has_rescue: terms.is_some(),
            problem: record.problem.clone(),
            doubts: doubts.collect(),
            log: record.log.clone(),
        };
        add_transactions(&mut swap, record, terms.as_ref(), bitcoin);
        Some(swap)
    }
}

fn add_transactions(swap: &mut Swap, record: &SwapRecord, terms: Option<&Terms>, bitcoin: &Stored) {
    let transaction = |label: &str, chain: &str, id: String| SwapTransaction {
        label: label.into(),
        chain: chain.into(),
        id,
    };
    let coins = record.bitcoin.as_ref().map_or(&[][..], |view| &view.coins);
    let locks = coins
        .iter()
        .map(|coin| transaction("BTC lock", "BTC", coin.outpoint.txid.to_string()));
    swap.transactions.extend(locks);
    for landed in &record.landed {
        let label = landed.step.label();
        swap.transactions
            .push(transaction(label, "SOL", landed.signature.clone()));
        // Someone else made the buyer's claim, and took the fee that the terms name for that.
        let is_relayed = landed.step == SolanaStep::Claim
            && landed.fee.is_none()
            && record.agreement.side == Side::SellBtc;
        let claim_fee = terms.filter(|_| is_relayed).map_or(0, |it| it.claim.fee);
        swap.fees.extend(sol_fee_lines([
            (label, landed.fee.unwrap_or_default()),
            ("The relayer's fee for claiming", Lamports(claim_fee)),
        ]));
    }
    for coin in coins {
        let Some(spend) = coin.spend else { continue };
        let mined = record
            .spends
            .iter()
            .find(|mined| mined.coin == coin.outpoint && spend.depth > 0);
        let in_ledger = || Some(bitcoin.ledger.spend_of(&coin.outpoint)?.0.compute_txid());
        if let Some(txid) = mined.map(|mined| mined.txid).or_else(in_ledger) {
            let label = if spend.is_claim {
                "BTC claim"
            } else {
                "BTC refund"
            };
            swap.transactions
                .push(transaction(label, "BTC", txid.to_string()));
        }
    }
    let mut own: Vec<_> = bitcoin.of_swap(&record.id).collect();
    own.sort_by_key(|payment| payment.time);
    for payment in own {
        let status = payment.outgoing.status(&bitcoin.ledger);
        swap.can_bump |= !payment.is_closed && status.is_undecided();
        if let OutgoingStatus::Seen { txid, fee, .. } = status {
            let label = payment.purpose.label();
            swap.fees.push(btc_fee_line(label, fee));
            if swap
                .transactions
                .iter()
                .all(|listed| listed.id != txid.to_string())
            {
                swap.transactions
                    .push(transaction(label, "BTC", txid.to_string()));
            }
        }
    }
}

fn steps(record: &SwapRecord, lock: Option<Coin>) -> Vec<SwapStep> {
    let escrow = record.memory.escrow;
    let spend = lock.and_then(|lock| lock.settled());
    let is_sol_locked = escrow != Escrow::Unfunded;
    let [btc_seller, sol_seller] = match record.side {
        Side::SellBtc => [
            ["You lock BTC", "You claim the SOL"],
            ["They lock SOL", "They claim the BTC"],
        ],
        Side::SellSol => [
            ["They lock BTC", "They claim the SOL"],
            ["You lock SOL", "You claim the BTC"],
        ],
    };
    let mut steps = vec![
        ("Agree on the terms", record.reply.is_some()),
        (
            btc_seller[0],
            is_sol_locked || lock.is_some_and(|lock| lock.depth >= LOCK_DEPTH),
        ),
        (sol_seller[0], is_sol_locked),
        (btc_seller[1], matches!(escrow, Escrow::Claimed(_))),
        (sol_seller[1], spend.is_some_and(|spend| spend.is_claim)),
    ];
    let is_refund = matches!(record.state, SwapState::Refunding | SwapState::Refunded);
    let is_off = is_refund || matches!(record.state, SwapState::Cancelled | SwapState::Lost);
    let current = steps
        .iter()
        .position(|(_, is_done)| !is_done)
        .filter(|_| record.state != SwapState::Ready);
    let last = steps.len();
    steps.extend(is_refund.then_some(("You are refunded", record.state == SwapState::Refunded)));
    let step = |(at, (label, is_done)): (usize, (&str, bool))| SwapStep {
        label: label.into(),
        status: match (is_done, is_off) {
            (true, _) => StepStatus::Done,
            (false, true) if at < last => StepStatus::Skipped,
            _ if Some(at) == current || at == last => StepStatus::Current,
            _ => StepStatus::Waiting,
        },
    };
    steps.into_iter().enumerate().map(step).collect()
}

impl Agreed<'_> {
    fn deadline(&self) -> i64 {
        self.terms.offer.deadline - self.record.skew.max(0)
    }

    /// When the chain should be `blocks_early` blocks short of the refund, at this pace.
    fn refund_at(&self, blocks_early: u32, block: i64) -> i64 {
        let blocks = i64::from(self.terms.offer.refund_height) - i64::from(self.height);
        self.height_since.unix() + (blocks - i64::from(blocks_early)) * block
    }

    fn online_by(&self) -> Option<i64> {
        Some(match (self.record.state, self.record.side) {
            // A reorg could still undo the claim.
            (SwapState::Completed, _) if self.record.may_be_reorged() => {
                self.refund_at(CLAIM_BLOCKS, FAST_BLOCK)
            }
            (state, _) if !state.is_active() || state == SwapState::Ready => return None,
            (SwapState::Refunding, Side::SellBtc) => self.refund_at(0, AVERAGE_BLOCK),
            // The secret is out, so every minute counts.
            (SwapState::ClaimingSol, Side::SellBtc) => self.now.unix(),
            (_, Side::SellBtc)
                if let Some(lock_by) =
                    self.record.lock_by.filter(|_| self.record.is_unstaked()) =>
            {
                lock_by.unix() - self.record.skew
            }
            (_, Side::SellBtc) => self.deadline() - REVEAL_MARGIN,
            (_, Side::SellSol)
                if self.record.memory.has_locked
                    || self.record.memory.escrow != Escrow::Unfunded =>
            {
                self.refund_at(CLAIM_BLOCKS, FAST_BLOCK)
            }
            (_, Side::SellSol) => self.deadline() - FUND_MARGIN,
        })
    }

    fn timeline(&self) -> Timeline {
        let zones = match self.record.side {
            Side::SellBtc => [
                (
                    ZoneKind::Safe,
                    "The swap can complete",
                    self.deadline() - REVEAL_MARGIN,
                ),
                (
                    ZoneKind::Wait,
                    "Too late to claim: the BTC waits",
                    self.refund_at(0, AVERAGE_BLOCK),
                ),
                (
                    ZoneKind::Refund,
                    "The BTC can be refunded",
                    self.refund_at(0, AVERAGE_BLOCK) + DEADLINE,
                ),
            ],
            Side::SellSol => [
                (ZoneKind::Safe, "The swap can complete", self.deadline()),
                (
                    ZoneKind::Refund,
                    "Unclaimed SOL can be refunded",
                    self.refund_at(CLAIM_BLOCKS, FAST_BLOCK),
                ),
                (
                    ZoneKind::Danger,
                    "Unclaimed BTC can be taken back",
                    self.refund_at(0, FAST_BLOCK) + REVEAL_MARGIN,
                ),
            ],
        };
        // The two chains keep their own time, and on a practice network either can race ahead.
        let start = self.record.created.unix().min(zones[0].2 - 1);
        let mut floor = start;
        let zones = zones.map(|(kind, label, until)| {
            floor = until.max(floor + 1);
            Zone {
                kind,
                label: label.into(),
                until: floor,
            }
        });
        Timeline {
            start,
            zones: zones.into(),
        }
    }

    fn bitcoin_lock(&self, chain: bitcoin::Network) -> Option<SwapLock> {
        let (amount, ..) = amounts(&self.terms.offer, Side::SellBtc);
        Some(SwapLock {
            address: Address::from_script(&self.terms.lock().script_pubkey(), chain)
                .ok()?
                .to_string(),
            amount,
            state: match self.lock {
                None => LockState::Empty,
                Some(Coin {
                    spend: Some(spend), ..
                }) if spend.is_claim => LockState::Claimed,
                Some(Coin { spend: Some(_), .. }) => LockState::Refunded,
                Some(Coin {
                    depth: LOCK_DEPTH..,
                    ..
                }) => LockState::Locked,
                Some(_) => LockState::Confirming,
            },
            confirmations: self.lock.map_or(0, |lock| lock.depth),
            confirmations_needed: LOCK_DEPTH,
            refund_at: self.refund_at(0, AVERAGE_BLOCK),
            refund_height: Some(self.terms.offer.refund_height),
            blocks_left: Some(self.terms.offer.refund_height.saturating_sub(self.height)),
        })
    }

    fn solana_lock(&self, client: &EscrowClient) -> SwapLock {
        let (state, confirmations) = match self.record.memory.escrow {
            Escrow::Unfunded => (LockState::Empty, 0),
            Escrow::Funded { is_final: false } => (LockState::Confirming, 1),
            Escrow::Funded { is_final: true } => (LockState::Locked, 2),
            Escrow::Claimed(_) => (LockState::Claimed, 2),
            Escrow::Refunded => (LockState::Refunded, 2),
        };
        let (amount, ..) = amounts(&self.terms.offer, Side::SellSol);
        SwapLock {
            address: client.address.to_string(),
            amount,
            state,
            confirmations,
            confirmations_needed: 2,
            refund_at: self.deadline(),
            refund_height: None,
            blocks_left: None,
        }
    }
}
