//! Moving all that another Solana key holds to the public address.
//!
//! The key pays its own fees, and is never saved. Each transaction goes through the outbox as a
//! payment of its own, and after an interruption another sweep moves what is left.

mod execute;
mod propose;

use gloam_solana::sender::Bid;
use solana_sdk::instruction::Instruction;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Keypair;

use crate::store::Scope;

pub struct SweepPlan {
    scope: Scope,
    key: Keypair,
    /// A transaction for each token account.
    tokens: Vec<Vec<Instruction>>,
    /// The mint and the units that each of those brings.
    arrivals: Vec<(Pubkey, u64)>,
    token_bid: Bid,
    /// The last transaction takes all the SOL, unless the tokens that remain still need it.
    sol_bid: Option<Bid>,
    /// Said again at the end, which is when someone would throw the key away.
    left_behind: Vec<String>,
}
