//! Made-up coins and transactions, for this crate's unit tests.

use bitcoin::absolute::LockTime;
use bitcoin::hashes::Hash;
use bitcoin::transaction::Version;
use bitcoin::{
    Amount, BlockHash, OutPoint, ScriptBuf, Transaction, TxIn, TxOut, Txid, WPubkeyHash,
};

use crate::ledger::Place;

pub fn script(number: u8) -> ScriptBuf {
    ScriptBuf::new_p2wpkh(&WPubkeyHash::from_byte_array([number; 20]))
}

/// A stranger's coin.
pub fn coin(number: u8) -> OutPoint {
    OutPoint::new(Txid::from_byte_array([number; 32]), 0)
}

pub fn block(height: u32) -> Place {
    Place::Block {
        height,
        hash: BlockHash::all_zeros(),
        time: 0,
    }
}

pub fn spend(coins: &[OutPoint], outputs: &[(ScriptBuf, u64)]) -> Transaction {
    let input = |&previous_output| TxIn {
        previous_output,
        ..TxIn::default()
    };
    let output = |(script, sats): &(ScriptBuf, u64)| TxOut {
        value: Amount::from_sat(*sats),
        script_pubkey: script.clone(),
    };
    Transaction {
        version: Version::TWO,
        lock_time: LockTime::ZERO,
        input: coins.iter().map(input).collect(),
        output: outputs.iter().map(output).collect(),
    }
}
