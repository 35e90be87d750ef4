//! The clock and the randomness that jobs use, which a test replaces with its own.

use rand::rngs::OsRng;
use rand_chacha::rand_core::CryptoRngCore;

use super::clock;
use super::time::Time;

#[derive(Clone, Copy)]
pub struct Environment {
    pub now: fn() -> Time,
    pub rng: fn() -> Box<dyn CryptoRngCore>,
}

impl Environment {
    pub const SYSTEM: Self = Self {
        now: || Time(clock::now()),
        rng: || Box::new(OsRng),
    };
}
