//! A context for unit tests: no disk, no network, a clock that stands still and seeded randomness.

use std::path::PathBuf;
use std::sync::Arc;

use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;

use super::definition::{Context, Reservations};
use super::reserved::Reserved;
use super::unlocked::Unlocked;
use crate::error::Result;
use crate::input::Phrase;
use crate::network::{Network, Source};
use crate::seed::{Root, SolanaPath};
use crate::store::Store;
use crate::system::{Environment, Time};

struct NoSwaps;

impl Reservations for NoSwaps {
    fn has_active_swap(&self, _: &Context) -> Result<bool> {
        Ok(false)
    }

    fn funds(&self, _: &Context) -> Result<Reserved> {
        Ok(Reserved::default())
    }
}

impl Context {
    pub fn for_tests() -> Self {
        let root = Root::Phrase(Phrase::from_entropy(&[7; 16]).unwrap());
        let unlocked = Unlocked {
            dir: PathBuf::new(),
            keys: root.keys(&SolanaPath::default()),
            store: Store::in_memory(),
        };
        let network = Network::practice(Source::Urls(Vec::new()));
        let environment = Environment {
            now: || Time(1_800_000_000),
            rng: || Box::new(ChaCha20Rng::seed_from_u64(1)),
        };
        Self::new(
            unlocked.into(),
            network,
            Arc::new(drop),
            environment,
            &NoSwaps,
        )
    }
}
