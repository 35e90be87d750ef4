//! Learning from the chain what became of a transaction.

use std::time::{Duration, Instant};

use futures::StreamExt;
use futures::stream::FuturesUnordered;
use solana_sdk::signature::Signature;
use tokio::time::{sleep, timeout};

use super::{Ending, Outcome, Signed};
use crate::live::{Change, Live, Topic};
use crate::nonce;
use crate::rpc::{At, Rpc, RpcError, SignatureStatus};

const POLL: Duration = Duration::from_millis(250);
/// While a subscription is expected to bring the news.
const LIVE_POLL: Duration = Duration::from_secs(1);
const FIRST_SEARCH: Duration = Duration::from_millis(600);
const SLOW_POLL: Duration = Duration::from_secs(2);
/// How long every endpoint may stay silent before the outcome is called unknown.
const SILENCE: Duration = Duration::from_secs(20);

/// Watches the recent slots. A subscription only says when to look.
pub(super) async fn poll(rpc: &Rpc, live: &Live, signed: &Signed) -> Ending {
    let mut watch = live.watch(signed.deciders().into_iter().map(Topic::Signature));
    let (mut pause, mut silent_since, mut is_announced) = (POLL, None, false);
    loop {
        if is_announced {
            sleep(pause).await;
        } else {
            is_announced = timeout(pause, watch.changed()).await == Ok(Change::Seen);
        }
        match find(rpc, signed, false).await {
            Ok(recent) => match recent.value.and_then(|found| decided(rpc, signed, found)) {
                Some(ending) => return ending,
                None if watch.is_live() && !is_announced => {
                    (pause, silent_since) = (LIVE_POLL, None)
                }
                None => (pause, silent_since) = (POLL, None),
            },
            // Being told to wait is not silence.
            Err(error) => match error.retry_after() {
                Some(asked) => {
                    sleep(asked).await;
                    (pause, silent_since) = (Duration::ZERO, None);
                }
                None if silent_since.get_or_insert_with(Instant::now).elapsed() >= SILENCE => {
                    return signed.ends(Outcome::Unknown);
                }
                None => pause = (pause * 2).clamp(POLL, SLOW_POLL),
            },
        }
    }
}

pub(super) async fn search_until_found(rpc: &Rpc, signed: &Signed) -> Ending {
    let mut pause = FIRST_SEARCH;
    loop {
        sleep(pause).await;
        match search(rpc, signed).await {
            Ok(ending) => return ending,
            Err(asked) => pause = SLOW_POLL.max(asked),
        }
    }
}

type Found = (Signature, SignatureStatus);

/// Rivals can each be in a fork of their own, so a confirmed one counts above any other.
async fn find(
    rpc: &Rpc,
    signed: &Signed,
    search_history: bool,
) -> Result<At<Option<Found>>, RpcError> {
    let signatures = signed.deciders();
    let At { slot, value } = rpc.statuses(&signatures, search_history).await?;
    let found = signatures
        .into_iter()
        .zip(value)
        .filter_map(|(signature, status)| Some((signature, status?)));
    Ok(At {
        slot,
        value: found.min_by_key(|(_, status)| !status.is_confirmed()),
    })
}

fn decided(rpc: &Rpc, signed: &Signed, (signature, status): Found) -> Option<Ending> {
    status.is_confirmed().then(|| {
        rpc.expect_slot(status.slot);
        match signed.signatures().contains(&signature) {
            true => Ending {
                outcome: status.err.map_or(Outcome::Confirmed, Outcome::Failed),
                signature,
            },
            // The race was called off. Even a transaction that fails uses its nonce up.
            false => signed.ends(Outcome::Expired),
        }
    })
}

enum Finding {
    Found(Found),
    /// Not there, on a node that would have it, at a slot where it can no longer land.
    Absent {
        slot: u64,
    },
    /// Its nonce is unused, so it can still land.
    Alive,
    Unsure,
}

/// Asks every node, since one that has the transaction, or its nonce, outweighs any that do not. With no verdict,
/// it returns the longest that any node asked to be left alone for.
async fn search(rpc: &Rpc, signed: &Signed) -> Result<Ending, Duration> {
    let nodes = rpc.each();
    let mut findings: FuturesUnordered<_> =
        nodes.iter().map(|node| search_node(node, signed)).collect();
    let (mut absent_at, mut may_land, mut asked) = (None, false, Duration::ZERO);
    while let Some(finding) = findings.next().await {
        match finding {
            Ok(Finding::Found(found)) => match decided(rpc, signed, found) {
                Some(ending) => return Ok(ending),
                None => may_land = true,
            },
            Ok(Finding::Absent { slot }) => absent_at = Some(slot),
            Ok(Finding::Alive) => may_land = true,
            Ok(Finding::Unsure) => {}
            Err(error) => asked = asked.max(error.retry_after().unwrap_or_default()),
        }
    }
    rpc.expect_slot(absent_at.filter(|_| !may_land).ok_or(asked)?);
    Ok(signed.ends(Outcome::Expired))
}

async fn search_node(node: &Rpc, signed: &Signed) -> Result<Finding, RpcError> {
    let dead_at = dead_at(node, signed).await?;
    let history = find(node, signed, dead_at.is_some()).await?;
    if let Some(found) = history.value {
        return Ok(Finding::Found(found));
    }
    // One URL may front several nodes, so the one that searched must show that it is as far along.
    Ok(match dead_at {
        Some(slot) if history.slot >= slot && node.first_available_slot().await? <= signed.slot => {
            Finding::Absent { slot }
        }
        None if signed.race.is_some() => Finding::Alive,
        _ => Finding::Unsure,
    })
}

/// A finalized slot after which it cannot land, if the node has reached one.
async fn dead_at(node: &Rpc, signed: &Signed) -> Result<Option<u64>, RpcError> {
    if let Some(race) = &signed.race {
        let At { slot, value } = node.finalized_account_at(&race.nonce_account).await?;
        // Before the slot that the nonce was read at, another value would be an older one.
        let is_used =
            slot >= signed.slot && value.as_ref().and_then(nonce::value) != Some(signed.blockhash);
        return Ok(is_used.then_some(slot));
    }
    let tip = node.finalized_tip().await?;
    // The height came from whichever node gave the blockhash, so the blockhash is asked about too.
    let is_dead = tip.block_height > signed.last_valid_block_height
        && !node.is_blockhash_valid(&signed.blockhash).await?;
    Ok(is_dead.then_some(tip.absolute_slot))
}
