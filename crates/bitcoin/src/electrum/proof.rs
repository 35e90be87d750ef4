//! Checking what a server says of blocks. Nothing here does I/O.

use std::collections::BTreeMap;

use bitcoin::block::Header;
use bitcoin::consensus::deserialize;
use bitcoin::hashes::Hash;
use bitcoin::hex::FromHex;
use bitcoin::{Block, BlockHash, Network, Transaction, TxMerkleNode, Txid};
use serde::Deserialize;

/// Mainnet's difficulty has been above this since 2022, so a forged block would cost about as much
/// as a real one earns.
const MIN_MAINNET_DIFFICULTY: f64 = 3e13;

/// A server's newest blocks.
pub struct Tip {
    pub height: u32,
    /// The blocks' headers, by height. They form a chain, and have their work.
    pub headers: BTreeMap<u32, Header>,
    /// Whether the last block's own first transaction gave its height.
    pub is_proved: bool,
}

/// The way from a transaction to its block's Merkle root.
#[derive(Deserialize)]
pub struct Branch {
    #[serde(default)]
    pos: u64,
    merkle: Vec<TxMerkleNode>,
}

/// The reply to `id_from_pos`.
#[derive(Deserialize)]
pub struct FirstTransaction {
    /// romanz/electrs up to 0.11.0 uses the other name.
    #[serde(alias = "tx_id")]
    pub tx_hash: Txid,
    merkle: Vec<TxMerkleNode>,
}

impl Tip {
    pub fn hashes(&self) -> BTreeMap<u32, BlockHash> {
        let hash = |(&height, header): (&u32, &Header)| (height, header.block_hash());
        self.headers.iter().map(hash).collect()
    }

    pub fn header(&self) -> &Header {
        &self.headers[&self.height]
    }

    /// Whether this is `best`, or one of the blocks just under it.
    pub fn leads_to(&self, best: &Self) -> bool {
        best.headers.get(&self.height) == Some(self.header())
    }
}

impl Branch {
    pub fn proves(&self, transaction: &Transaction, header: &Header) -> bool {
        // Two inner nodes of the tree could pass for a transaction of their size.
        const INNER_NODE_BYTES: usize = 64;
        let mut node = transaction.compute_txid().to_byte_array();
        let mut position = self.pos;
        for sibling in &self.merkle {
            let pair = if position.is_multiple_of(2) {
                [node, sibling.to_byte_array()]
            } else {
                [sibling.to_byte_array(), node]
            };
            node = TxMerkleNode::hash(pair.as_flattened()).to_byte_array();
            position /= 2;
        }
        node == header.merkle_root.to_byte_array() && transaction.base_size() != INNER_NODE_BYTES
    }
}

impl FirstTransaction {
    /// A header does not say its height, but the block's first transaction does.
    pub fn proves_height(self, coinbase: Transaction, header: Header, height: u32) -> bool {
        let branch = Branch {
            pos: 0,
            merkle: self.merkle,
        };
        let is_first = branch.proves(&coinbase, &header);
        let block = Block {
            header,
            txdata: vec![coinbase],
        };
        is_first && block.bip34_block_height() == Ok(height.into())
    }
}

/// The headers in `hex`, if there are `count` of them and each follows the last.
pub fn chained_headers(hex: &str, count: u32) -> Option<Vec<Header>> {
    let bytes = Vec::from_hex(hex).ok()?;
    let headers = bytes.chunks(Header::SIZE).map(|one| deserialize(one).ok());
    let headers: Vec<Header> = headers.collect::<Option<_>>()?;
    let follows = |pair: &[Header]| pair[1].prev_blockhash == pair[0].block_hash();
    (headers.len() == count as usize && headers.windows(2).all(follows)).then_some(headers)
}

/// Blocks of a test chain cost nothing to make, so there it is not asked.
pub fn has_work(headers: &[Header], chain: Network) -> bool {
    let is_costly = |header: &Header| {
        header.validate_pow(header.target()).is_ok()
            && header.difficulty_float() >= MIN_MAINNET_DIFFICULTY
    };
    chain != Network::Bitcoin || headers.iter().all(is_costly)
}

#[cfg(test)]
mod tests {
    use bitcoin::consensus::encode::serialize_hex;
    use bitcoin::constants::genesis_block;
    use bitcoin::{Script, TxIn};
    use serde_json::json;

    use super::*;
    use crate::testing::{coin, script, spend};

    /// A block at height 900 with three transactions.
    fn block() -> Block {
        let mut coinbase = spend(&[], &[(script(0), 1)]);
        coinbase.input.push(TxIn {
            script_sig: Script::builder().push_int(900).into_script(),
            ..TxIn::default()
        });
        let others = [1, 2].map(|n| spend(&[coin(n)], &[(script(n), 1)]));
        let mut block = genesis_block(Network::Regtest);
        block.header.version = bitcoin::block::Version::TWO;
        block.txdata = [coinbase].into_iter().chain(others).collect();
        block.header.merkle_root = block.compute_merkle_root().unwrap();
        block
    }

    fn ids(block: &Block) -> Vec<Txid> {
        block.txdata.iter().map(Transaction::compute_txid).collect()
    }

    /// The third transaction has no neighbour, and is paired with itself.
    fn right_half(block: &Block) -> TxMerkleNode {
        TxMerkleNode::hash([ids(block)[2].to_byte_array(); 2].as_flattened())
    }

    #[test]
    fn a_branch_proves_its_own_transaction_at_its_own_place() {
        let block = block();
        let merkle = json!([ids(&block)[0], right_half(&block)]);
        let proves = |pos: u64, at: usize| {
            let branch = Branch::deserialize(json!({"pos": pos, "merkle": merkle})).unwrap();
            branch.proves(&block.txdata[at], &block.header)
        };
        assert_eq!(
            [proves(1, 1), proves(0, 1), proves(1, 2)],
            [true, false, false]
        );
    }

    #[test]
    fn a_block_cannot_be_passed_off_at_another_height() {
        let block = block();
        let merkle = json!([ids(&block)[1], right_half(&block)]);
        for (field, height) in [("tx_hash", 900), ("tx_id", 900), ("tx_hash", 901)] {
            let reply = json!({field: ids(&block)[0], "merkle": merkle});
            let first = FirstTransaction::deserialize(reply).unwrap();
            let is_proved = first.proves_height(block.txdata[0].clone(), block.header, height);
            assert_eq!(is_proved, height == 900);
        }
    }

    #[test]
    fn headers_must_all_be_there_and_form_a_chain_and_on_mainnet_be_costly() {
        let first = genesis_block(Network::Bitcoin).header;
        let second = Header {
            prev_blockhash: first.block_hash(),
            ..first
        };
        let hex = |headers: [Header; 2]| headers.map(|header| serialize_hex(&header)).concat();
        assert_eq!(
            chained_headers(&hex([first, second]), 2),
            Some(vec![first, second])
        );
        assert_eq!(chained_headers(&hex([first, second]), 3), None);
        assert_eq!(chained_headers(&hex([second, first]), 2), None);
        assert!(!has_work(&[first], Network::Bitcoin));
    }
}
