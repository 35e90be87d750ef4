//! `decide` against slow chains, outages, reorgs and a hostile peer.
//!
//! The honest side is offline at random, except when the dashboard says that it must be online: the
//! BTC seller from when it reveals until its claim lands, and the SOL seller from
//! [`CLAIM_BLOCKS`] before the refund. It must end with its own amount or with the other one.

use std::collections::BTreeMap;

use bitcoin::OutPoint;
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

use crate::decide::*;
use crate::terms::tests::{NOW, offer, party};
use crate::timing::*;
use crate::{Side, Terms};

const TICK: i64 = 5 * 60;
const SECRET: [u8; 32] = [9; 32];

struct World {
    terms: Terms,
    rng: StdRng,
    time: i64,
    bitcoin: BitcoinView,
    escrow: Escrow,
    /// Whether anyone but the BTC seller has seen the secret.
    is_secret_out: bool,
    /// Sent to Solana, and the tick at which each lands.
    in_flight: Vec<(Action, i64)>,
    /// The ticks left of each outage: the honest side's, its two back ends', and Solana's own.
    outages: [u32; 4],
}

impl World {
    fn pay_script(&mut self, sats: u64) {
        let outpoint = OutPoint {
            vout: self.bitcoin.coins.len() as u32,
            ..OutPoint::null()
        };
        self.bitcoin.coins.push(Coin {
            outpoint,
            sats,
            depth: 0,
            spend: None,
        });
    }

    fn apply(&mut self, action: Action) {
        let is_refundable = self.bitcoin.height >= self.terms.offer.refund_height;
        match action {
            Action::LockBtc => self.pay_script(self.terms.offer.sats),
            Action::ClaimBtc(outpoint, _) | Action::RefundBtc(outpoint) => {
                let is_claim = matches!(action, Action::ClaimBtc(..));
                let coin = self
                    .bitcoin
                    .coins
                    .iter_mut()
                    .find(|coin| coin.outpoint == outpoint && coin.settled().is_none());
                // The last one sent replaces the other.
                if let Some(coin) = coin.filter(|_| {
                    if is_claim {
                        self.is_secret_out
                    } else {
                        is_refundable
                    }
                }) {
                    coin.spend = Some(Spend { is_claim, depth: 0 });
                }
            }
            _ => {
                self.is_secret_out |= action == Action::ClaimSol;
                // Most of them are dropped.
                if self.rng.gen_bool(0.4) {
                    self.in_flight
                        .push((action, self.time + TICK * self.rng.gen_range(0..2)));
                }
            }
        }
    }

    fn tick(&mut self) {
        self.time += TICK;
        for (outage, longest) in self.outages.iter_mut().zip([400, 24, 24, 30]) {
            *outage = if *outage == 0 && self.rng.gen_bool(0.01) {
                self.rng.gen_range(1..=longest)
            } else {
                outage.saturating_sub(1)
            };
        }
        for (action, _) in self
            .in_flight
            .extract_if(.., |(_, at)| *at <= self.time)
            .collect::<Vec<_>>()
        {
            let (is_funded, is_past) = (
                matches!(self.escrow, Escrow::Funded { .. }),
                self.time >= self.terms.offer.deadline,
            );
            self.escrow = match action {
                _ if self.outages[3] > 0 => self.escrow,
                Action::FundEscrow if self.escrow == Escrow::Unfunded && !is_past => {
                    Escrow::Funded { is_final: true }
                }
                Action::ClaimSol if is_funded && !is_past => Escrow::Claimed(SECRET),
                Action::RefundSol if is_funded && is_past => Escrow::Refunded,
                Action::ReleaseSol if is_funded => Escrow::Refunded,
                _ => self.escrow,
            };
        }
        if self.rng.gen_bool(TICK as f64 / FAST_BLOCK as f64) {
            self.mine();
        } else if self.rng.gen_bool(0.02) {
            self.reorg();
        }
    }

    /// A transaction waits in the mempool for two blocks on average.
    fn mine(&mut self) {
        self.bitcoin.height += 1;
        for coin in &mut self.bitcoin.coins {
            coin.depth += u32::from(coin.depth > 0 || self.rng.gen_bool(0.5));
            if let Some(spend) = coin.spend.as_mut().filter(|_| coin.depth > 0) {
                spend.depth += u32::from(spend.depth > 0 || self.rng.gen_bool(0.5));
            }
        }
    }

    /// Undoes every confirmation of what is shallower than [`LOCK_DEPTH`].
    fn reorg(&mut self) {
        for coin in &mut self.bitcoin.coins {
            coin.spend = coin.spend.filter(|spend| spend.depth >= LOCK_DEPTH);
            coin.depth = if coin.depth < LOCK_DEPTH {
                0
            } else {
                coin.depth
            };
        }
    }

    /// Does anything that the chains allow it, at any time.
    fn hostile(&mut self, side: Side, eagerness: f64) {
        let coins: Vec<_> = self
            .bitcoin
            .coins
            .iter()
            .map(|coin| coin.outpoint)
            .collect();
        match side {
            Side::SellBtc => {
                coins
                    .iter()
                    .for_each(|&coin| self.apply(Action::RefundBtc(coin)));
                if self.rng.gen_bool(eagerness)
                    && coins.len() < 3
                    && (coins.is_empty() || self.rng.gen_bool(0.05))
                {
                    let short = u64::from(self.rng.gen_bool(0.2));
                    self.pay_script(self.terms.offer.sats - short);
                }
                // It takes back what is not confirmed.
                if self.rng.gen_bool(0.05)
                    && self
                        .bitcoin
                        .coins
                        .last()
                        .is_some_and(|coin| coin.depth == 0)
                {
                    self.bitcoin.coins.pop();
                }
                if self.rng.gen_bool(eagerness) || self.terms.offer.deadline - self.time <= 2 * TICK
                {
                    self.apply(Action::ClaimSol);
                }
            }
            Side::SellSol => {
                coins
                    .iter()
                    .for_each(|&coin| self.apply(Action::ClaimBtc(coin, SECRET)));
                self.apply(Action::RefundSol);
                if self.rng.gen_bool(eagerness) {
                    self.apply(Action::FundEscrow);
                }
            }
        }
    }
}

/// Runs one swap for six days, and returns the honest side's last phase.
fn run(seed: u64, side: Side) -> Phase {
    let terms = Terms::new(offer(), party(Side::SellSol)).unwrap();
    let mut world = World {
        terms,
        rng: StdRng::seed_from_u64(seed),
        time: NOW.wall_time,
        bitcoin: BitcoinView {
            height: NOW.height,
            coins: Vec::new(),
        },
        escrow: Escrow::Unfunded,
        is_secret_out: false,
        in_flight: Vec::new(),
        outages: [0; 4],
    };
    let eagerness = [0.001, 0.01, 0.03, 0.3][seed as usize % 4];
    let (mut memory, mut phase) = (
        Memory {
            is_started: true,
            ..Memory::default()
        },
        Phase::Ready,
    );

    let ticks = 6 * 24 * 3_600 / TICK;
    for tick in 0..ticks {
        world.tick();
        world.hostile(side.other(), eagerness);
        let must_be_online = match side {
            Side::SellBtc => memory.has_revealed && world.time < terms.offer.deadline,
            Side::SellSol => world.bitcoin.height + CLAIM_BLOCKS >= terms.offer.refund_height,
        };
        if must_be_online || tick > ticks - 200 {
            // The margins allow for one outage of each kind, and not for an endless run of them.
            world.outages = [
                0,
                world.outages[1].saturating_sub(3),
                world.outages[2].saturating_sub(3),
                world.outages[3].saturating_sub(3),
            ];
        }
        if world.outages[0] > 0 {
            continue;
        }
        let chains = Chains {
            bitcoin: (world.outages[1] == 0).then(|| world.bitcoin.clone()),
            solana: (world.outages[2] == 0).then_some(SolanaView {
                time: world.time,
                escrow: world.escrow,
                is_open: false,
            }),
            wall_time: world.time,
        };
        let decision = decide(&terms, side, memory, &chains);
        (memory, phase) = (decision.memory, decision.phase.unwrap_or(phase));
        for action in decision.actions {
            if action == Action::ClaimSol && !memory.has_revealed {
                assert!(
                    terms.offer.deadline - world.time >= REVEAL_MARGIN,
                    "seed {seed}: revealed late"
                );
            }
            memory.has_revealed |= action == Action::ClaimSol;
            memory.has_locked |= matches!(action, Action::LockBtc | Action::FundEscrow);
            world.apply(action);
        }
    }

    let is_claimed = matches!(world.escrow, Escrow::Claimed(_));
    let spent = |is_claim| {
        world.bitcoin.coins.iter().filter(move |coin| {
            coin.settled()
                .is_some_and(|spend| spend.is_claim == is_claim)
        })
    };
    let is_whole = match side {
        Side::SellBtc => {
            world.bitcoin.coins.len() <= 1
                && (is_claimed || spent(false).count() == world.bitcoin.coins.len())
        }
        Side::SellSol if is_claimed => spent(true).any(|coin| coin.sats == terms.offer.sats),
        Side::SellSol => matches!(world.escrow, Escrow::Unfunded | Escrow::Refunded),
    };
    assert!(
        is_whole,
        "seed {seed}: {side:?} ended {phase:?} with {:?} and {:?}",
        world.escrow, world.bitcoin
    );
    assert_eq!(
        phase == Phase::Completed,
        is_claimed,
        "seed {seed}: {phase:?}"
    );
    phase
}

#[test]
fn an_honest_side_never_loses_its_principal() {
    for side in [Side::SellBtc, Side::SellSol] {
        let mut endings = BTreeMap::<String, u32>::new();
        for seed in 0..600 {
            *endings.entry(format!("{:?}", run(seed, side))).or_default() += 1;
        }
        // Every proper ending is reached often enough for the test to mean something.
        assert_eq!(
            endings.keys().collect::<Vec<_>>(),
            ["Cancelled", "Completed", "Refunded"],
            "{side:?}"
        );
        assert!(
            endings.values().all(|&count| count >= 2),
            "{side:?}: {endings:?}"
        );
    }
}

#[test]
fn nothing_is_concluded_or_done_from_chains_that_cannot_be_read() {
    let terms = Terms::new(offer(), party(Side::SellSol)).unwrap();
    for (side, escrow) in [Side::SellBtc, Side::SellSol].into_iter().flat_map(|side| {
        [Escrow::Unfunded, Escrow::Funded { is_final: true }].map(|escrow| (side, escrow))
    }) {
        let memory = Memory {
            is_started: true,
            has_locked: true,
            escrow,
            ..Memory::default()
        };
        let decision = decide(
            &terms,
            side,
            memory,
            &Chains {
                wall_time: terms.offer.deadline + 1,
                ..Chains::default()
            },
        );
        assert_eq!((decision.phase, decision.actions), (None, vec![]));
    }
}
