//! The sandbox's Bitcoin node, made to look like the ones that people run.

use std::collections::HashMap;
use std::sync::Arc;

use bitcoin::absolute::LockTime;
use bitcoin::consensus::encode::{deserialize_hex, serialize_hex};
use bitcoin::hashes::Hash;
use bitcoin::transaction::Version;
use bitcoin::{Amount, OutPoint, ScriptBuf, Transaction, TxIn, TxOut, Txid, WPubkeyHash, Witness};
use serde_json::{Value, json};

use super::{Fault, Proxy, forward};
use crate::Sandbox;

impl Proxy {
    /// A proxy in front of the sandbox's Bitcoin node. It takes any user and password.
    pub async fn node(sandbox: &Sandbox) -> Self {
        Self::start(&sandbox.node_url_with_login()).await
    }

    /// A node that has only the last `kept` blocks below its tip, and those from the tip on.
    ///
    /// A node prunes whole 128 MB files, which a test chain never fills, so this hides the blocks.
    pub async fn pruned_node(sandbox: &Sandbox, kept: u32) -> Self {
        let oldest = sandbox.node().info().await.unwrap().blocks - kept;
        let calls = (0..oldest)
            .map(|height| json!({"id": height, "method": "getblockhash", "params": [height]}))
            .collect();
        let gone = forward(&sandbox.node_url_with_login(), &calls).await;
        let proxy = Self::node(sandbox).await;
        proxy.on("getblock", move |params, _| {
            let mut gone = gone.as_array().unwrap().iter();
            if gone.any(|reply| reply["result"] == params[0]) {
                return Fault::Refuse(-1, "Block not available (pruned data)".into());
            }
            Fault::None
        });
        proxy.on("getblockchaininfo", move |_, _| {
            Fault::edit(move |info| {
                info["pruned"] = true.into();
                info["pruneheight"] = oldest.into();
                // Current releases give their warnings as a list.
                info["warnings"] = json!([]);
            })
        });
        proxy
    }

    /// A node whose mempool also holds this many strangers' payments, which never confirm.
    pub async fn crowded_node(sandbox: &Sandbox, count: u32) -> Self {
        let numbered = |number| (strangers_payment(number).compute_txid().to_string(), number);
        let crowd: Arc<HashMap<String, u32>> = Arc::new((0..count).map(numbered).collect());
        let proxy = Self::node(sandbox).await;
        let listed = crowd.clone();
        proxy.on("getrawmempool", move |_, _| {
            let listed = listed.clone();
            Fault::edit(move |txids| {
                let padding = listed.keys().cloned().map(Value::from);
                txids.as_array_mut().unwrap().extend(padding);
            })
        });
        proxy.on("getrawtransaction", move |params, _| {
            match crowd.get(params[0].as_str().unwrap()) {
                Some(&number) => Fault::Answer(serialize_hex(&strangers_payment(number)).into()),
                None => Fault::None,
            }
        });
        proxy.on("getmempoolinfo", move |_, _| {
            Fault::edit(move |info| {
                info["size"] = (info["size"].as_u64().unwrap() + u64::from(count)).into();
            })
        });
        proxy
    }
}

/// The transaction in the parameters of a broadcast, to a node or to an Electrum server.
pub fn bitcoin_transaction(params: &Value) -> Transaction {
    deserialize_hex(params[0].as_str().unwrap()).unwrap()
}

/// A payment of the commonest size: one P2WPKH coin in, and two out.
fn strangers_payment(number: u32) -> Transaction {
    let output = TxOut {
        value: Amount::from_sat(10_000),
        script_pubkey: ScriptBuf::new_p2wpkh(&WPubkeyHash::from_byte_array([1; 20])),
    };
    Transaction {
        version: Version::TWO,
        lock_time: LockTime::ZERO,
        input: vec![TxIn {
            previous_output: OutPoint::new(Txid::from_byte_array([1; 32]), number),
            witness: Witness::from_slice(&[&[0; 71][..], &[0; 33]]),
            ..TxIn::default()
        }],
        output: vec![output; 2],
    }
}
