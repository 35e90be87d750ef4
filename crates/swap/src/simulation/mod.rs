//! The merge and `decide` against slow chains, outages, reorgs, wrong back ends and a hostile peer.
//!
//! The honest side is offline at random, except when the dashboard says that it must be online: the
//! BTC seller from when it reveals until its claim lands, and the SOL seller from [`CLAIM_BLOCKS`]
//! before the refund. Once it is told that the swap has ended, it never runs again. It must then
//! have its own amount or the other one.

mod sources;
mod world;

use std::collections::BTreeMap;

use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use self::sources::Sources;
use self::world::{TICK, World, outage};
use crate::decide::*;
use crate::evidence::{Answer, Readings, Rule, Saved, judge_without};
use crate::terms::tests::{offer, party};
use crate::terms::{Side, Terms};
use crate::timing::*;

const SEEDS: u64 = 400;
const DAY: i64 = 24 * 3_600 / TICK;

/// The honest side's wallet.
struct Wallet {
    side: Side,
    waived: Option<Rule>,
    memory: Memory,
    seen: Option<BitcoinView>,
    phase: Phase,
    has_signed_lock: bool,
    bitcoin: Sources,
    solana: Sources,
    /// How far ahead this computer's clock is.
    skew: i64,
}

impl Wallet {
    /// The answers come in one at a time, as they do in the driver.
    fn round(&mut self, world: &mut World, is_limited: bool) -> Result<(), String> {
        let all = Readings {
            bitcoin: self.bitcoin.read_bitcoin(world, self.side, is_limited),
            solana: self.solana.read_solana(world),
            wall_time: world.chains.time + self.skew,
        };
        if world.rng.gen_bool(0.2) {
            let mut early = all.clone();
            *early.bitcoin.choose_mut(&mut world.rng).unwrap() = Answer::Pending;
            *early.solana.choose_mut(&mut world.rng).unwrap() = Answer::Pending;
            self.step(world, &early)?;
        }
        self.step(world, &all)
    }

    fn step(&mut self, world: &mut World, readings: &Readings) -> Result<(), String> {
        let saved = Saved {
            terms: &world.terms,
            side: self.side,
            memory: self.memory,
            bitcoin: self.seen.as_ref(),
        };
        let (chains, decision) = judge_without(self.waived, saved, readings);
        if decision.memory.is_abandoned && !self.memory.is_abandoned && !has_reason_to_stop(world) {
            return Err("gave up with time to spare".into());
        }
        self.memory = decision.memory;
        self.phase = decision.phase.unwrap_or(self.phase);
        if readings.are_complete() {
            self.seen = chains.bitcoin.or(self.seen.take());
        }
        for action in decision.actions {
            self.act(world, action)?;
        }
        self.take_back_lock(world);
        Ok(())
    }

    fn act(&mut self, world: &mut World, action: Action) -> Result<(), String> {
        let is_funded = matches!(world.chains.escrow, Escrow::Funded { .. });
        if action == Action::ClaimSol && !self.memory.has_revealed {
            if !is_funded || world.time_left() < REVEAL_MARGIN {
                return Err("revealed late, or for no escrow".into());
            }
            self.memory.has_revealed = true;
            world.is_secret_out = true;
        }
        self.memory.has_locked |= matches!(action, Action::LockBtc | Action::FundEscrow);
        let is_sent = match action {
            Action::LockBtc => !std::mem::replace(&mut self.has_signed_lock, true),
            Action::ClaimBtc(..) | Action::RefundBtc(_) => self.bitcoin.can_send(),
            _ => self.solana.can_send(),
        };
        if is_sent {
            world.apply(action);
        }
        Ok(())
    }

    /// What the driver does with a lock that is no longer wanted, and is in no block.
    fn take_back_lock(&mut self, world: &mut World) {
        let sats = world.terms.offer.sats;
        let coins = &mut world.chains.coins;
        if self.side == Side::SellBtc
            && self.memory.is_abandoned
            && coins
                .iter()
                .all(|coin| coin.sats != sats || coin.mined.is_none())
        {
            coins.retain(|coin| coin.sats != sats);
            self.memory.has_locked = false;
        }
    }

    /// Whether the dashboard would no longer ask for the wallet to be opened.
    fn is_done(&self) -> bool {
        let mut coins = self.seen.iter().flat_map(|view| &view.coins);
        matches!(
            self.phase,
            Phase::Completed | Phase::Refunded | Phase::Cancelled | Phase::Lost
        ) && coins.all(|coin| coin.settled().is_none() || coin.is_buried())
    }
}

fn has_reason_to_stop(world: &World) -> bool {
    let offer = &world.terms.offer;
    world.time_left() < LOCK_MARGIN
        || world.chains.escrow == Escrow::Refunded
        || !has_gap(
            offer.refund_height,
            offer.deadline,
            world.chains.height,
            world.chains.time,
        )
}

/// Runs one swap to its end, and returns the honest side's last phase or what went wrong.
fn run(seed: u64, side: Side, waived: Option<Rule>) -> Result<Phase, String> {
    let mut rng = StdRng::seed_from_u64(seed);
    let mut wallet = Wallet {
        side,
        waived,
        memory: Memory {
            is_started: true,
            ..Memory::default()
        },
        seen: None,
        phase: Phase::Ready,
        has_signed_lock: false,
        bitcoin: Sources::new(&mut rng),
        solana: Sources::new(&mut rng),
        skew: [0, 0, 0, 0, -10, 10].choose(&mut rng).unwrap() * 3_600,
    };
    let is_flooded = rng.gen_bool(0.2);
    let eagerness = [0.001, 0.01, 0.03, 0.3][seed as usize % 4];
    let terms = Terms::new(offer(), party(Side::SellSol)).unwrap();
    let mut world = World::new(terms, rng);

    let mut away = 0;
    for tick in 0..6 * DAY {
        world.tick();
        world.hostile(side.other(), eagerness);
        let is_mended = tick >= 4 * DAY;
        let must_be_online = match side {
            Side::SellBtc => wallet.memory.has_revealed && world.time_left() > 0,
            Side::SellSol => world.chains.height + CLAIM_BLOCKS >= terms.offer.refund_height,
        };
        away = outage(&mut world.rng, away, 400);
        if must_be_online || is_mended {
            away = 0;
            world.halt = world.halt.saturating_sub(3);
        }
        for sources in [&mut wallet.bitcoin, &mut wallet.solana] {
            sources.tick(&mut world, must_be_online);
            if is_mended {
                sources.mend();
            }
        }
        if away == 0 {
            let is_limited = is_flooded && wallet.memory.has_locked && !is_mended;
            wallet.round(&mut world, is_limited)?;
        }
        if wallet.is_done() {
            return check_ending(&wallet, world);
        }
    }
    Err(format!(
        "never ended: {:?} with {:?}",
        wallet.phase, world.chains
    ))
}

/// The peer has until the deadline to take whatever was left within its reach.
fn check_ending(wallet: &Wallet, mut world: World) -> Result<Phase, String> {
    while world.time_left() > 0 {
        world.tick();
        world.hostile(wallet.side.other(), 0.3);
    }
    let chains = &world.chains;
    let is_claimed = matches!(chains.escrow, Escrow::Claimed(_));
    let mut locks = chains
        .coins
        .iter()
        .filter(|coin| coin.sats == world.terms.offer.sats);
    let is_whole = match wallet.side {
        Side::SellBtc => is_claimed || locks.all(|lock| lock.ending() == Some(false)),
        Side::SellSol if is_claimed => locks.any(|lock| lock.ending() == Some(true)),
        // A secret that leaks buys the BTC, and the SOL is refunded whenever the wallet next runs.
        Side::SellSol => {
            !matches!(chains.escrow, Escrow::Funded { .. })
                || locks.any(|lock| lock.ending() == Some(true))
        }
    };
    if !is_whole || wallet.phase == Phase::Lost || (is_claimed && wallet.phase != Phase::Completed)
    {
        return Err(format!("ended {:?} with {chains:?}", wallet.phase));
    }
    Ok(wallet.phase)
}

#[test]
fn an_honest_side_never_loses_its_principal_and_every_swap_ends() {
    for side in [Side::SellBtc, Side::SellSol] {
        let mut endings = BTreeMap::<String, u32>::new();
        for seed in 0..SEEDS {
            let ending = run(seed, side, None);
            let ending = ending.unwrap_or_else(|fault| panic!("seed {seed}: {side:?} {fault}"));
            *endings.entry(format!("{ending:?}")).or_default() += 1;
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
fn the_simulation_fails_without_any_one_rule_of_the_merge() {
    for (rule, side) in [
        (Rule::Majority, Side::SellBtc),
        (Rule::NoDissent, Side::SellBtc),
        (Rule::EarliestClock, Side::SellBtc),
        (Rule::LatestClock, Side::SellBtc),
        (Rule::StillFunded, Side::SellBtc),
        (Rule::StillFunded, Side::SellSol),
        (Rule::CheckedSecret, Side::SellSol),
        (Rule::SavedLock, Side::SellSol),
        (Rule::BestChain, Side::SellSol),
    ] {
        let fails = |seed| run(seed, side, Some(rule)).is_err() && run(seed, side, None).is_ok();
        assert!(
            (0..10 * SEEDS).any(fails),
            "{side:?} does as well without {rule:?}"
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
