//! Following the node's chain, block by block.

use std::collections::{BTreeSet, HashSet};

use bitcoin::consensus::encode::deserialize_hex;
use bitcoin::{Amount, Block, BlockHash, OutPoint, ScriptBuf, TxOut, Txid};
use serde::Deserialize;
use serde_json::json;

use super::node::{ChainInfo, Node};
use crate::fault::{BackendError, Fault};
use crate::ledger::{Ledger, Place};

/// A deeper reorg than this is handled by starting again.
const REMEMBERED_BLOCKS: usize = 24;
/// Further behind than this, the UTXO set is quicker than the blocks, at the cost of the history
/// of coins that came and went meanwhile.
const MAX_BLOCKS_TO_READ: u32 = 10_000;
/// How much one call reads, so that its progress can be saved.
const BYTES_PER_CALL: usize = 200 << 20;
/// Batches grow while blocks are small, as they are on a test chain.
const BYTES_PER_BATCH: usize = 8 << 20;
const MAX_BATCH: u32 = 256;

/// Whether the ledger reached `tip`.
pub async fn read(
    node: &Node,
    tip: &ChainInfo,
    ledger: &mut Ledger,
    scripts: &HashSet<ScriptBuf>,
) -> Result<bool, BackendError> {
    let fork = next_fork(node, tip, ledger).await?;
    let asked = ledger.reread_after.take();
    let Some(fork) = fork else {
        return Ok(true);
    };
    if is_out_of_reach(tip, fork) {
        // The UTXO set hides what was spent, and a swap has to see how. So the blocks that are
        // still there are then read, if there is any reason to.
        let oldest = tip
            .pruneheight
            .saturating_sub(1)
            .max(tip.blocks.saturating_sub(MAX_BLOCKS_TO_READ / 2));
        let wanted = asked
            .filter(|&height| height > 0)
            .or((ledger.height > 0).then_some(fork));
        from_utxo_set(node, tip, ledger, scripts).await?;
        ledger.reread_after = wanted.map(|height| height.max(oldest));
        return Ok(false);
    }
    rewind(ledger, fork);

    let mut owned = ledger.outpoints_of(scripts);
    let mut bytes = 0;
    let mut batch = 1;
    while ledger.height < tip.blocks && bytes < BYTES_PER_CALL {
        let heights = ledger.height + 1..=tip.blocks.min(ledger.height.saturating_add(batch));
        let bytes_before = bytes;
        for (height, block) in heights.clone().zip(fetch(node, heights).await?) {
            let follows = |block: &Block| {
                ledger
                    .recent
                    .get(&(height - 1))
                    .is_none_or(|hash| *hash == block.header.prev_blockhash)
            };
            // The chain changed under us, and the next call will find where.
            let Some(block) = block.filter(follows) else {
                return Ok(false);
            };
            bytes += block.total_size();
            remember(ledger, height, block.block_hash());
            scan(ledger, block, height, scripts, &mut owned);
        }
        batch = if (bytes - bytes_before) * 2 < BYTES_PER_BATCH {
            MAX_BATCH.min(batch * 2)
        } else {
            batch.div_ceil(2)
        };
    }
    Ok(ledger.height == tip.blocks)
}

/// Whether the next [`read`] will scan the UTXO set.
pub async fn needs_utxo_set(
    node: &Node,
    tip: &ChainInfo,
    ledger: &Ledger,
) -> Result<bool, BackendError> {
    let fork = next_fork(node, tip, ledger).await?;
    Ok(fork.is_some_and(|fork| is_out_of_reach(tip, fork)))
}

fn is_out_of_reach(tip: &ChainInfo, fork: u32) -> bool {
    fork.saturating_add(1) < tip.pruneheight || tip.blocks.saturating_sub(fork) > MAX_BLOCKS_TO_READ
}

/// The block after which reading starts, or `None` if there is nothing to read.
async fn next_fork(
    node: &Node,
    tip: &ChainInfo,
    ledger: &Ledger,
) -> Result<Option<u32>, BackendError> {
    let reread_after = ledger.reread_after.filter(|&height| height < ledger.height);
    if reread_after.is_none()
        && ledger.recent.last_key_value() == Some((&tip.blocks, &tip.bestblockhash))
    {
        return Ok(None);
    }
    let fork = find_fork(node, ledger).await?;
    Ok(Some(fork.min(reread_after.unwrap_or(u32::MAX))))
}

/// The highest block that the ledger has read and the node's chain still has, or 0.
async fn find_fork(node: &Node, ledger: &Ledger) -> Result<u32, BackendError> {
    let hashes: Vec<Option<BlockHash>> = node
        .batch(
            "getblockhash",
            ledger.recent.keys().map(|height| json!([height])),
        )
        .await?;
    let shared = ledger
        .recent
        .iter()
        .zip(hashes)
        .filter(|((_, ours), theirs)| Some(**ours) == *theirs);
    Ok(shared.map(|((height, _), _)| *height).max().unwrap_or(0))
}

fn rewind(ledger: &mut Ledger, height: u32) {
    ledger.height = height;
    ledger.recent.retain(|&at, _| at <= height);
    if height == 0 {
        ledger.gone.clear();
    }
    ledger.bare.retain(|_, (_, at)| *at <= height);
    ledger
        .transactions
        .retain(|_, seen| seen.place.height().is_none_or(|at| at <= height));
}

fn remember(ledger: &mut Ledger, height: u32, hash: BlockHash) {
    ledger.height = height;
    ledger.recent.insert(height, hash);
    while ledger.recent.len() > REMEMBERED_BLOCKS {
        ledger.recent.pop_first();
    }
}

/// `None` for a block that the node does not have.
async fn fetch(
    node: &Node,
    heights: impl Iterator<Item = u32>,
) -> Result<Vec<Option<Block>>, BackendError> {
    let hashes: Vec<Option<BlockHash>> = node
        .batch("getblockhash", heights.map(|height| json!([height])))
        .await?;
    let blocks: Vec<Option<String>> = node
        .batch("getblock", hashes.iter().map(|hash| json!([hash, 0])))
        .await?;
    let decoded = blocks
        .into_iter()
        .map(|block| block.as_deref().map(deserialize_hex).transpose());
    decoded
        .collect::<Result<_, _>>()
        .map_err(|_| node.error(Fault::Garbled))
}

fn scan(
    ledger: &mut Ledger,
    block: Block,
    height: u32,
    scripts: &HashSet<ScriptBuf>,
    owned: &mut HashSet<OutPoint>,
) {
    let place = Place::Block {
        height,
        hash: block.block_hash(),
        time: block.header.time,
    };
    for transaction in block.txdata {
        let paid: Vec<u32> = (0..)
            .zip(&transaction.output)
            .filter(|(_, output)| scripts.contains(&output.script_pubkey))
            .map(|(vout, _)| vout)
            .collect();
        if !paid.is_empty()
            || transaction
                .input
                .iter()
                .any(|input| owned.contains(&input.previous_output))
        {
            let txid = transaction.compute_txid();
            ledger.gone.retain(|outpoint| outpoint.txid != txid);
            owned.extend(paid.into_iter().map(|vout| OutPoint { txid, vout }));
            ledger.insert(transaction, place);
        }
    }
}

#[derive(Deserialize)]
struct UtxoScan {
    success: bool,
    height: u32,
    bestblock: BlockHash,
    unspents: Vec<Unspent>,
}

#[derive(Deserialize)]
struct Unspent {
    txid: Txid,
    vout: u32,
    #[serde(rename = "scriptPubKey")]
    script_pubkey: ScriptBuf,
    #[serde(with = "bitcoin::amount::serde::as_btc")]
    amount: Amount,
    height: u32,
}

/// Finds the scripts' coins without the blocks in between.
async fn from_utxo_set(
    node: &Node,
    tip: &ChainInfo,
    ledger: &mut Ledger,
    scripts: &HashSet<ScriptBuf>,
) -> Result<(), BackendError> {
    let descriptors: Vec<_> = scripts
        .iter()
        .map(|script| format!("raw({})", script.to_hex_string()))
        .collect();
    let found: UtxoScan = node
        .call("scantxoutset", json!(["start", descriptors]))
        .await?;
    if !found.success {
        return Err(node.error(Fault::Behind));
    }
    // What was known is kept only as history: the UTXO set alone says what can be spent.
    let unspent: HashSet<_> = found
        .unspents
        .iter()
        .map(|coin| OutPoint::new(coin.txid, coin.vout))
        .collect();
    let known = ledger.outpoints_of(scripts);
    ledger
        .transactions
        .retain(|_, seen| seen.place != Place::Mempool);
    ledger.bare.clear();
    let heights: BTreeSet<u32> = found
        .unspents
        .iter()
        .map(|coin| coin.height)
        .filter(|&height| height >= tip.pruneheight)
        .collect();
    for coin in found.unspents {
        let output = TxOut {
            value: coin.amount,
            script_pubkey: coin.script_pubkey,
        };
        ledger
            .bare
            .insert(OutPoint::new(coin.txid, coin.vout), (output, coin.height));
    }
    for height in heights {
        for block in fetch(node, [height].into_iter())
            .await?
            .into_iter()
            .flatten()
        {
            scan(ledger, block, height, scripts, &mut HashSet::new());
        }
    }
    let spenders = ledger.spenders();
    let missing = known
        .into_iter()
        .chain(ledger.outpoints_of(scripts))
        .filter(|outpoint| !unspent.contains(outpoint) && !spenders.contains_key(outpoint));
    let missing: Vec<_> = missing.collect();
    ledger.gone.extend(missing);
    ledger.gone.retain(|outpoint| !unspent.contains(outpoint));
    ledger.recent.clear();
    remember(ledger, found.height, found.bestblock);
    Ok(())
}
