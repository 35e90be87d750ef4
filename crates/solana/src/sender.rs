//! Lands a transaction once.
//!
//! [`prepare`] simulates, prices and signs. The caller stores the result, and [`land`] then sends
//! those same bytes until the chain decides. Only [`Outcome::Expired`] makes it safe to sign again.

use std::time::{Duration, Instant};

use futures::StreamExt;
use futures::stream::FuturesUnordered;
use serde::{Deserialize, Serialize};
use serde_with::base64::Base64;
use serde_with::{DisplayFromStr, serde_as};
use solana_compute_budget_interface::ComputeBudgetInstruction;
use solana_sdk::hash::Hash;
use solana_sdk::instruction::Instruction;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::{Keypair, Signature};
use solana_sdk::signer::Signer;
use solana_sdk::transaction::Transaction;
use tokio::time::sleep;

use crate::fees::{self, FeePolicy, Priority};
use crate::rpc::{At, Rpc, RpcError, SignatureStatus};
use crate::transaction::Failure;

pub const MAX_TRANSACTION_BYTES: usize = 1_232;
/// Ample for anything that the wallet sends, and low enough for a fee to be met exactly.
const SIMULATION_LIMIT: u32 = 1_000_000;
const POLL: Duration = Duration::from_millis(250);
const RETRY: Duration = Duration::from_millis(600);
const REBROADCAST: Duration = Duration::from_secs(2);
/// How long every endpoint may stay silent before the outcome is called unknown.
const SILENCE: Duration = Duration::from_secs(20);
/// Well past the life of a blockhash, which is about a minute.
pub const UNTIL_DECIDED: Duration = Duration::from_secs(180);

/// A transaction that is ready to send, and all that is needed to learn its fate.
#[serde_as]
#[derive(Clone, Serialize, Deserialize)]
pub struct Signed {
    #[serde_as(as = "Base64")]
    pub bytes: Vec<u8>,
    #[serde_as(as = "DisplayFromStr")]
    pub signature: Signature,
    #[serde_as(as = "DisplayFromStr")]
    pub blockhash: Hash,
    pub last_valid_block_height: u64,
    /// It cannot have landed before this slot.
    pub slot: u64,
}

#[derive(Debug)]
pub enum Outcome {
    Confirmed,
    /// It landed and failed: the fee was paid, and nothing else happened.
    Failed(Failure),
    /// It did not land and never will.
    Expired,
    /// It may have landed, or may yet.
    Unknown,
}

#[derive(Debug, thiserror::Error)]
pub enum PrepareError {
    #[error(transparent)]
    Rpc(#[from] RpcError),
    #[error("{0}")]
    Rejected(Failure),
    #[error("the transaction takes {0} bytes, and the limit is {MAX_TRANSACTION_BYTES}")]
    TooLarge(usize),
}

/// Nothing that can land leaves the machine here: the simulation is unsigned.
pub async fn prepare(
    rpc: &Rpc,
    payer: &Keypair,
    instructions: &[Instruction],
    policy: &FeePolicy,
    priority: Priority,
) -> Result<Signed, PrepareError> {
    let (Priority::AtMost(most) | Priority::Exactly(most)) = priority;
    let trial = budgeted(
        &payer.pubkey(),
        instructions,
        SIMULATION_LIMIT,
        fees::price_for(most, SIMULATION_LIMIT),
    );
    let simulation = rpc.simulate(&serialize(&trial)?).await?;
    if let Some(failure) = simulation.err {
        return Err(PrepareError::Rejected(failure));
    }
    let limit = simulation
        .units_consumed
        .map_or(SIMULATION_LIMIT, fees::with_margin)
        .min(SIMULATION_LIMIT);

    let highest = fees::price_for(most, limit);
    let price = match priority {
        Priority::AtMost(1..) => highest.min(policy.price(rpc, &writable(instructions)).await?),
        _ => highest,
    };
    let At {
        slot,
        value: recent,
    } = rpc.latest_blockhash().await?;
    let mut transaction = budgeted(&payer.pubkey(), instructions, limit, price);
    transaction.sign(&[payer], recent.blockhash);
    Ok(Signed {
        bytes: serialize(&transaction)?,
        signature: transaction.signatures[0],
        blockhash: recent.blockhash,
        last_valid_block_height: recent.last_valid_block_height,
        slot,
    })
}

/// The unsigned transaction for these instructions under a compute budget.
pub fn budgeted(
    payer: &Pubkey,
    instructions: &[Instruction],
    limit: u32,
    price: u64,
) -> Transaction {
    let budget = [
        ComputeBudgetInstruction::set_compute_unit_limit(limit),
        ComputeBudgetInstruction::set_compute_unit_price(price),
    ];
    Transaction::new_with_payer(&[&budget, instructions].concat(), Some(payer))
}

pub fn serialize(transaction: &Transaction) -> Result<Vec<u8>, PrepareError> {
    match bincode::serialize(transaction) {
        Ok(bytes) if bytes.len() <= MAX_TRANSACTION_BYTES => Ok(bytes),
        other => Err(PrepareError::TooLarge(
            other.map_or(usize::MAX, |bytes| bytes.len()),
        )),
    }
}

fn writable(instructions: &[Instruction]) -> Vec<Pubkey> {
    let accounts = instructions
        .iter()
        .flat_map(|instruction| &instruction.accounts);
    let mut writable: Vec<_> = accounts
        .filter(|meta| meta.is_writable)
        .map(|meta| meta.pubkey)
        .collect();
    writable.sort();
    writable.dedup();
    writable
}

/// Sends `signed` again and again until its outcome is known, or for about `patience`. It may be
/// called any number of times, in any process.
pub async fn land(rpc: &Rpc, signed: &Signed, patience: Duration) -> Outcome {
    let rpc = rpc.hasty();
    // Side by side, so that a slow endpoint holds up only the search.
    tokio::select! {
        outcome = poll(&rpc, signed) => outcome,
        outcome = search_until_found(&rpc, signed) => outcome,
        never = rebroadcast(&rpc, signed) => match never {},
        () = sleep(patience) => Outcome::Unknown,
    }
}

/// Whether no node would take it any more, even if none can say whether one did.
pub async fn is_long_dead(rpc: &Rpc, signed: &Signed) -> bool {
    const MARGIN_BLOCKS: u64 = 5_000;
    rpc.hasty().finalized_tip().await.is_ok_and(|tip| {
        tip.block_height
            .saturating_sub(signed.last_valid_block_height)
            > MARGIN_BLOCKS
    })
}

/// Endpoints take turns, since one may accept a transaction and then drop it. Errors are ignored:
/// "already processed" and "blockhash not found" are both what a landed transaction gets.
async fn rebroadcast(rpc: &Rpc, signed: &Signed) -> std::convert::Infallible {
    loop {
        let mut pause = None;
        for node in rpc.each() {
            match node.broadcast(&signed.bytes).await {
                Ok(()) => {
                    sleep(REBROADCAST).await;
                    pause = Some(Duration::ZERO);
                }
                Err(error) => {
                    let wait = error.retry_after().unwrap_or(RETRY);
                    pause = Some(pause.map_or(wait, |shortest| wait.min(shortest)));
                }
            }
        }
        sleep(pause.unwrap_or(RETRY)).await;
    }
}

async fn poll(rpc: &Rpc, signed: &Signed) -> Outcome {
    let (mut pause, mut silent_since) = (POLL, None);
    loop {
        sleep(pause).await;
        match rpc.status(&signed.signature, false).await {
            Ok(recent) => match recent.value.and_then(|status| decided(rpc, status)) {
                Some(outcome) => return outcome,
                None => (pause, silent_since) = (POLL, None),
            },
            // Being told to wait is not silence.
            Err(error) => match error.retry_after() {
                Some(asked) => (pause, silent_since) = (asked, None),
                None if silent_since.get_or_insert_with(Instant::now).elapsed() >= SILENCE => {
                    return Outcome::Unknown;
                }
                None => pause = REBROADCAST.min(pause * 2),
            },
        }
    }
}

async fn search_until_found(rpc: &Rpc, signed: &Signed) -> Outcome {
    let mut pause = RETRY;
    loop {
        sleep(pause).await;
        match search(rpc, signed).await {
            Ok(outcome) => return outcome,
            Err(asked) => pause = REBROADCAST.max(asked),
        }
    }
}

fn decided(rpc: &Rpc, status: SignatureStatus) -> Option<Outcome> {
    status.is_confirmed().then(|| {
        rpc.expect_slot(status.slot);
        status.err.map_or(Outcome::Confirmed, Outcome::Failed)
    })
}

enum Finding {
    Found(SignatureStatus),
    /// Not there, on a node that would have it, at a slot where it can no longer land.
    Absent {
        slot: u64,
    },
    Unsure,
}

/// Asks every node, since one that has the transaction outweighs any that do not. With no verdict,
/// it returns the longest that any node asked to be left alone for.
async fn search(rpc: &Rpc, signed: &Signed) -> Result<Outcome, Duration> {
    let nodes = rpc.each();
    let mut findings: FuturesUnordered<_> =
        nodes.iter().map(|node| search_node(node, signed)).collect();
    let (mut absent_at, mut is_seen, mut asked) = (None, false, Duration::ZERO);
    while let Some(finding) = findings.next().await {
        match finding {
            Ok(Finding::Found(status)) => match decided(rpc, status) {
                Some(outcome) => return Ok(outcome),
                None => is_seen = true,
            },
            Ok(Finding::Absent { slot }) => absent_at = Some(slot),
            Ok(Finding::Unsure) => {}
            Err(error) => asked = asked.max(error.retry_after().unwrap_or_default()),
        }
    }
    rpc.expect_slot(absent_at.filter(|_| !is_seen).ok_or(asked)?);
    Ok(Outcome::Expired)
}

async fn search_node(node: &Rpc, signed: &Signed) -> Result<Finding, RpcError> {
    let tip = node.finalized_tip().await?;
    let is_past = tip.block_height > signed.last_valid_block_height;
    // The height came from whichever node gave the blockhash, so the blockhash is asked about too.
    let is_dead = is_past && !node.is_blockhash_valid(&signed.blockhash).await?;
    let history = node.status(&signed.signature, is_past).await?;
    if let Some(status) = history.value {
        return Ok(Finding::Found(status));
    }
    // One URL may front several nodes, so the one that searched must show that it is as far along.
    let would_have_it = is_dead
        && history.slot >= tip.absolute_slot
        && node.first_available_slot().await? <= signed.slot;
    Ok(if would_have_it {
        Finding::Absent {
            slot: tip.absolute_slot,
        }
    } else {
        Finding::Unsure
    })
}
