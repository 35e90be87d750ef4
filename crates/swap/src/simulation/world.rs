//! Both chains as they really are, and a peer who does anything that they allow.

use bitcoin::OutPoint;
use gloam_interface::escrow::Secret;
use rand::Rng;
use rand::rngs::StdRng;

use crate::decide::{Action, Escrow};
use crate::keys::SwapKeys;
use crate::terms::tests::NOW;
use crate::terms::{Side, Terms};
use crate::timing::*;

pub const TICK: i64 = 5 * 60;

#[derive(Clone, Debug)]
pub struct Chains {
    pub time: i64,
    pub escrow: Escrow,
    pub height: u32,
    /// The ids of the last few blocks, newest last.
    pub blocks: [u64; 4],
    pub coins: Vec<RealCoin>,
}

#[derive(Clone, Copy, Debug)]
pub struct RealCoin {
    pub outpoint: OutPoint,
    pub sats: u64,
    pub mined: Option<u32>,
    /// Whether it is a claim, and the height that it was mined at.
    pub spend: Option<(bool, Option<u32>)>,
}

pub struct World {
    pub terms: Terms,
    pub secret: Secret,
    pub rng: StdRng,
    pub chains: Chains,
    /// The chains as they were, if a reorg has undone a transaction in this tick.
    pub orphan: Option<Chains>,
    /// Whether anyone but the BTC seller has seen the secret.
    pub is_secret_out: bool,
    /// Sent to Solana, and the time at which each lands.
    in_flight: Vec<(Action, i64)>,
    /// The ticks left of a halt of Solana.
    pub halt: u32,
}

impl RealCoin {
    /// Whether it was claimed or refunded, if a block says so.
    pub fn ending(&self) -> Option<bool> {
        self.spend
            .and_then(|(is_claim, mined)| mined.map(|_| is_claim))
    }
}

impl World {
    pub fn new(terms: Terms, mut rng: StdRng) -> Self {
        Self {
            terms,
            secret: SwapKeys::derive(b"seed", &[Side::SellBtc as u8; 16]).secret,
            chains: Chains {
                time: NOW.wall_time,
                escrow: Escrow::Unfunded,
                height: NOW.height,
                blocks: rng.r#gen(),
                coins: Vec::new(),
            },
            rng,
            orphan: None,
            is_secret_out: false,
            in_flight: Vec::new(),
            halt: 0,
        }
    }

    pub fn time_left(&self) -> i64 {
        self.terms.offer.deadline - self.chains.time
    }

    pub fn pay_script(&mut self, sats: u64) {
        self.chains.coins.push(RealCoin {
            outpoint: OutPoint {
                vout: self.rng.r#gen(),
                ..OutPoint::null()
            },
            sats,
            mined: None,
            spend: None,
        });
    }

    pub fn apply(&mut self, action: Action) {
        let is_refundable = self.chains.height >= self.terms.offer.refund_height;
        match action {
            Action::LockBtc => self.pay_script(self.terms.offer.sats),
            Action::ClaimBtc(coin, secret) if self.is_secret_out && secret == self.secret => {
                self.spend(coin, true)
            }
            Action::RefundBtc(coin) if is_refundable => self.spend(coin, false),
            Action::ClaimBtc(..) | Action::RefundBtc(_) => {}
            _ => {
                self.is_secret_out |= action == Action::ClaimSol;
                // Most of them are dropped.
                if self.rng.gen_bool(0.4) {
                    let lands_at = self.chains.time + TICK * self.rng.gen_range(0..2);
                    self.in_flight.push((action, lands_at));
                }
            }
        }
    }

    /// The last spend that is sent replaces any other that is not mined.
    fn spend(&mut self, outpoint: OutPoint, is_claim: bool) {
        let mut coins = self.chains.coins.iter_mut();
        if let Some(coin) = coins.find(|coin| coin.outpoint == outpoint && coin.ending().is_none())
        {
            coin.spend = Some((is_claim, None));
        }
    }

    pub fn tick(&mut self) {
        self.chains.time += TICK;
        self.orphan = None;
        self.halt = outage(&mut self.rng, self.halt, 30);
        let time = self.chains.time;
        let landing: Vec<_> = self
            .in_flight
            .extract_if(.., |(_, at)| *at <= time)
            .collect();
        for (action, _) in landing.into_iter().filter(|_| self.halt == 0) {
            let escrow = self.chains.escrow;
            let is_funded = matches!(escrow, Escrow::Funded { .. });
            let is_past = self.time_left() <= 0;
            self.chains.escrow = match action {
                Action::FundEscrow if escrow == Escrow::Unfunded && !is_past => {
                    Escrow::Funded { is_final: true }
                }
                Action::ClaimSol if is_funded && !is_past => Escrow::Claimed(self.secret),
                Action::RefundSol if is_funded && is_past => Escrow::Refunded,
                Action::ReleaseSol if is_funded => Escrow::Refunded,
                _ => escrow,
            };
        }
        if self.rng.gen_bool(TICK as f64 / FAST_BLOCK as f64) {
            self.mine();
        } else if self.rng.gen_bool(0.05) {
            self.reorg();
        }
    }

    /// A transaction waits in the mempool for two blocks on average.
    fn mine(&mut self) {
        let chains = &mut self.chains;
        chains.height += 1;
        chains.blocks.rotate_left(1);
        chains.blocks[3] = self.rng.r#gen();
        for coin in &mut chains.coins {
            let mut luck = || self.rng.gen_bool(0.5).then_some(chains.height);
            coin.mined = coin.mined.or_else(&mut luck);
            if let (Some((_, mined)), Some(_)) = (&mut coin.spend, coin.mined) {
                *mined = mined.or_else(luck);
            }
        }
    }

    /// Replaces the blocks that are shallower than [`LOCK_DEPTH`] with a longer run of empty ones.
    fn reorg(&mut self) {
        let chains = &mut self.chains;
        let fork = chains.height + 1 - LOCK_DEPTH;
        let last_mined = |coin: &RealCoin| coin.mined.max(coin.spend.and_then(|(_, mined)| mined));
        if chains
            .coins
            .iter()
            .any(|coin| last_mined(coin) > Some(fork))
        {
            self.orphan = Some(chains.clone());
        }
        for coin in &mut chains.coins {
            coin.mined = coin.mined.filter(|&height| height <= fork);
            coin.spend = coin
                .spend
                .filter(|(_, mined)| mined.is_some_and(|height| height <= fork));
        }
        chains.height += 1;
        chains.blocks = [
            chains.blocks[1],
            self.rng.r#gen(),
            self.rng.r#gen(),
            self.rng.r#gen(),
        ];
    }

    /// The peer's turn, and a stranger's.
    pub fn hostile(&mut self, side: Side, eagerness: f64) {
        let sats = self.terms.offer.sats;
        if self.chains.coins.len() < 2 && self.rng.gen_bool(0.005) {
            self.pay_script(1_000);
        }
        let coins = self.chains.coins.clone();
        if side == Side::SellSol {
            for coin in coins {
                self.apply(Action::ClaimBtc(coin.outpoint, self.secret));
            }
            self.apply(Action::RefundSol);
            if self.rng.gen_bool(eagerness) {
                self.apply(Action::FundEscrow);
            }
            return;
        }
        for coin in &coins {
            self.apply(Action::RefundBtc(coin.outpoint));
        }
        let paid = coins.iter().filter(|coin| coin.sats >= sats - 1).count();
        if self.rng.gen_bool(eagerness) && paid < 3 && (paid == 0 || self.rng.gen_bool(0.05)) {
            let short = u64::from(self.rng.gen_bool(0.2));
            self.pay_script(sats - short);
        }
        // It takes back what is not confirmed.
        if self.rng.gen_bool(0.05) {
            self.chains.coins.retain(|coin| coin.mined.is_some());
        }
        if self.rng.gen_bool(eagerness) || self.time_left() <= 2 * TICK {
            self.apply(Action::ClaimSol);
        }
    }
}

/// The ticks left of an outage, one tick on. A new one starts now and then.
pub fn outage(rng: &mut StdRng, left: u32, longest: u32) -> u32 {
    if left == 0 && rng.gen_bool(0.01) {
        rng.gen_range(1..=longest)
    } else {
        left.saturating_sub(1)
    }
}
