//! What a round has heard, and what it has done.

use std::sync::Mutex;

use bitcoin::Txid;
use gloam_solana::escrow::EscrowClient;
use gloam_swap::Terms;
use gloam_swap::decide::{Action, SolanaView};
use gloam_swap::evidence::{Answer, Readings};
use tokio::sync::watch;

use super::shared::Shared;
use crate::context::Context;
use crate::error::Delivery;
use crate::swap::job::Swaps;
use crate::swap::records::SwapRecord;
use crate::view::Problem;

pub struct Round<'a> {
    pub(super) shared: &'a Shared<'a>,
    pub(super) context: &'a Context,
    pub(super) swaps: Swaps<'a>,
    pub(super) terms: Terms,
    pub(super) client: EscrowClient,
    /// The record as the round found it.
    pub(super) before: SwapRecord,
    pub(super) state: Mutex<State>,
    pub(super) heard: watch::Sender<Heard>,
}

/// What the sources have said so far.
#[derive(Clone)]
pub struct Heard {
    pub(super) readings: Readings,
    /// The sources' names, in the order of the readings.
    pub(super) bitcoin_names: Vec<String>,
    pub(super) solana_names: Vec<String>,
    /// Whether nothing more will come from that chain.
    pub(super) is_bitcoin_read: bool,
    pub(super) is_solana_read: bool,
}

pub struct State {
    pub(super) record: SwapRecord,
    /// What stood in the way: of an action, or else of the whole swap.
    pub(super) troubles: Vec<(Option<Action>, Problem)>,
    pub(super) suspicions: Vec<Suspicion>,
    /// The transactions that have gone to the Bitcoin back ends, and the refusals of each.
    pub(super) given: Vec<(Txid, Delivery)>,
    pub(super) has_sent: bool,
}

/// What one round found wrong with one source.
pub struct Suspicion {
    pub(super) source: String,
    /// What it did, to follow its name.
    pub(super) fault: String,
    /// Whether it is certain that this source was the wrong one.
    pub(super) is_proved: bool,
}

impl Heard {
    /// What the Solana endpoints that answered have shown.
    pub(super) fn solana_views(&self) -> impl Iterator<Item = &SolanaView> {
        self.readings.solana.iter().filter_map(Answer::said)
    }

    pub(super) fn is_complete(&self) -> bool {
        self.is_bitcoin_read && self.is_solana_read
    }
}
