//! The back ends that a side reads one chain through, and each way in which they can be wrong.

use bitcoin::hashes::Hash;
use bitcoin::{BlockHash, OutPoint};
use rand::Rng;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;

use super::world::{Chains, RealCoin, World, outage};
use crate::decide::{Coin, Escrow, SolanaView, Spend};
use crate::evidence::{Answer, BitcoinReading};
use crate::terms::Side;

const HOUR: i64 = 3_600;

enum Conduct {
    Honest,
    Silent,
    /// The source goes on showing the chains as they were, even if a reorg has undone that.
    Stale(Chains),
    /// The source shows no escrow and no coins.
    Hiding,
    /// The source shows this escrow, a clock this far ahead, and unconfirmed transactions of its own making.
    Lying(Escrow, i64),
}

struct Backend {
    is_faulty: bool,
    conduct: Conduct,
    /// The ticks left in which an honest one is out of reach.
    outage: u32,
    /// How far behind its clock is, whatever else it does.
    lag: i64,
}

pub struct Sources {
    backends: Vec<Backend>,
    /// Whether honest sources can fall silent. If not, they always answer, and may be outnumbered.
    has_outages: bool,
}

impl Sources {
    /// One to three sources, of which at least one is honest, in any order.
    pub fn new(rng: &mut StdRng) -> Self {
        let count = rng.gen_range(1..=3);
        let faulty = rng.gen_range(0..count);
        let lag = if rng.gen_bool(0.3) { 9 * HOUR } else { 0 };
        let backend = |at| Backend {
            is_faulty: at < faulty,
            lag: if at < faulty { lag } else { 0 },
            conduct: Conduct::Honest,
            outage: 0,
        };
        let mut backends: Vec<_> = (0..count).map(backend).collect();
        backends.shuffle(rng);
        Self {
            backends,
            has_outages: faulty * 2 <= count,
        }
    }

    /// `is_pressing` shortens outages: the margins allow for one, and not for an endless run of them.
    pub fn tick(&mut self, world: &mut World, is_pressing: bool) {
        for backend in &mut self.backends {
            if !backend.is_faulty && self.has_outages {
                let left = outage(&mut world.rng, backend.outage, 24);
                backend.outage = left.saturating_sub(if is_pressing { 3 } else { 0 });
            }
            let is_stale = matches!(backend.conduct, Conduct::Stale(_));
            if backend.is_faulty && world.rng.gen_bool(if is_stale { 0.03 } else { 0.2 }) {
                backend.conduct = Conduct::any(world);
            }
            if let Some(orphan) = world.orphan.as_ref().filter(|_| backend.is_faulty) {
                backend.conduct = Conduct::Stale(orphan.clone());
            }
        }
    }

    /// Makes all the sources agree from now on.
    pub fn mend(&mut self) {
        self.has_outages = false;
        for backend in &mut self.backends {
            *backend = Backend {
                is_faulty: false,
                lag: 0,
                conduct: Conduct::Honest,
                outage: 0,
            };
        }
    }

    /// Whether a transaction that is given to all of them gets out.
    pub fn can_send(&self) -> bool {
        (self.backends.iter()).any(|backend| !backend.is_faulty && backend.outage == 0)
    }

    pub fn read_solana(&self, world: &World) -> Vec<Answer<SolanaView>> {
        self.read(world, |backend, chains| {
            let (escrow, ahead) = match backend.conduct {
                Conduct::Hiding => (Escrow::Unfunded, 0),
                Conduct::Lying(escrow, ahead) => (escrow, ahead),
                _ => (chains.escrow, 0),
            };
            SolanaView {
                time: chains.time + ahead - backend.lag,
                escrow,
                is_open: false,
            }
        })
    }

    /// Each source's reading of the lock. With `is_limited`, no server gives the lock's history. Each then
    /// shows only the coins that the side's own transactions pay or spend.
    pub fn read_bitcoin(
        &self,
        world: &World,
        side: Side,
        is_limited: bool,
    ) -> Vec<Answer<BitcoinReading>> {
        let is_own = |coin: &&RealCoin| match side {
            Side::SellBtc => coin.sats == world.terms.offer.sats,
            Side::SellSol => coin.spend.is_some_and(|(is_claim, _)| is_claim),
        };
        self.read(world, |backend, chains| {
            let shown = chains
                .coins
                .iter()
                .filter(|coin| !is_limited || is_own(coin));
            let mut coins: Vec<Coin> = shown.map(|coin| coin_at(chains.height, coin)).collect();
            let is_claimed = coins
                .iter()
                .any(|coin| coin.spend.is_some_and(|spend| spend.is_claim));
            match backend.conduct {
                Conduct::Hiding => coins.clear(),
                Conduct::Lying(..) => invent(&mut coins, world.terms.offer.sats),
                _ => {}
            }
            let hash = |id: u64| BlockHash::from_slice(&id.to_le_bytes().repeat(4)).unwrap();
            BitcoinReading {
                height: chains.height,
                blocks: (chains.height - 3..).zip(chains.blocks.map(hash)).collect(),
                coins,
                secret: is_claimed.then_some(world.secret),
                is_whole: !is_limited,
            }
        })
    }

    fn read<T>(&self, world: &World, show: impl Fn(&Backend, &Chains) -> T) -> Vec<Answer<T>> {
        let answer = |backend: &Backend| match &backend.conduct {
            _ if backend.outage > 0 => Answer::Silent,
            Conduct::Silent => Answer::Silent,
            Conduct::Stale(chains) => Answer::Said(show(backend, chains)),
            _ => Answer::Said(show(backend, &world.chains)),
        };
        self.backends.iter().map(answer).collect()
    }
}

impl Conduct {
    fn any(world: &mut World) -> Self {
        let secret = if world.is_secret_out && world.rng.r#gen() {
            world.secret
        } else {
            [0; 32]
        };
        let escrows = [
            Escrow::Funded { is_final: true },
            Escrow::Claimed(secret),
            Escrow::Refunded,
            world.chains.escrow,
        ];
        let rng = &mut world.rng;
        match rng.gen_range(0..8) {
            0 => Self::Honest,
            1 => Self::Silent,
            2 => Self::Stale(world.chains.clone()),
            3 => Self::Hiding,
            _ => Self::Lying(
                *escrows.choose(rng).unwrap(),
                [0, 0, -9, 48].choose(rng).unwrap() * HOUR,
            ),
        }
    }
}

fn coin_at(height: u32, coin: &RealCoin) -> Coin {
    let depth = |mined: Option<u32>| mined.map_or(0, |mined| height + 1 - mined);
    Coin {
        outpoint: coin.outpoint,
        sats: coin.sats,
        depth: depth(coin.mined),
        spend: coin.spend.map(|(is_claim, mined)| Spend {
            is_claim,
            depth: depth(mined),
        }),
    }
}

/// A liar cannot prove a block, so all that it makes up is unconfirmed.
fn invent(coins: &mut Vec<Coin>, sats: u64) {
    for coin in coins.iter_mut() {
        coin.spend = Some(Spend {
            is_claim: false,
            depth: 0,
        });
    }
    coins.push(Coin {
        outpoint: OutPoint::null(),
        sats,
        depth: 0,
        spend: None,
    });
}
