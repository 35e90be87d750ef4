//! What a sweep borrows, and its plan.

use gloam_solana::sender::Bid;
use solana_sdk::instruction::Instruction;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Keypair;

use crate::context::Context;
use crate::money::Units;
use crate::outbox::Outbox;
use crate::store::Scope;
use crate::sync::Syncer;

/// Proposes and makes sweeps.
pub struct Sweeper<'a> {
    pub context: &'a Context,
    pub outbox: Outbox<'a>,
    pub syncer: Syncer<'a>,
}

pub struct SweepPlan {
    pub(super) scope: Scope,
    pub(super) key: Keypair,
    /// A transaction for each token account.
    pub(super) tokens: Vec<Vec<Instruction>>,
    /// The mint and the units that each of those brings.
    pub(super) arrivals: Vec<(Pubkey, Units)>,
    pub(super) token_bid: Bid,
    /// The last transaction takes all the SOL, unless the tokens that remain still need it.
    pub(super) sol_bid: Option<Bid>,
    /// Said again at the end, which is when someone would throw the key away.
    pub(super) left_behind: Vec<String>,
}
