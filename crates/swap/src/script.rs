//! The BTC lock: a P2WSH that a secret claims, or that goes back at a height.

use bitcoin::absolute::LockTime;
use bitcoin::opcodes::all::*;
use bitcoin::secp256k1::{PublicKey, Secp256k1, SecretKey};
use bitcoin::sighash::SighashCache;
use bitcoin::transaction::Version;
use bitcoin::{
    Amount, EcdsaSighashType, FeeRate, OutPoint, Script, ScriptBuf, Sequence, Transaction, TxIn,
    TxOut, Witness, ecdsa,
};
use gloam_interface::Digest;
use gloam_interface::escrow::Secret;
use gloam_notes::sha256;

/// A claim to P2WPKH, rounded up. A refund is a little smaller.
const SPEND_VBYTES: u64 = 140;

#[derive(Clone, Copy)]
pub struct Lock {
    pub hash: Digest,
    pub claim_key: PublicKey,
    pub refund_key: PublicKey,
    pub refund_height: u32,
}

/// How a lock is spent.
#[derive(Clone, Copy)]
pub enum Path<'a> {
    Claim(&'a [u8]),
    Refund,
}

/// What a claim or a refund costs.
pub fn spend_fee(rate: FeeRate) -> Amount {
    rate.fee_vb(SPEND_VBYTES).unwrap_or(Amount::MAX_MONEY)
}

/// The former name of [`spend_fee`].
pub use spend_fee as sweep_fee;

impl Lock {
    /// The size check matters: the escrow takes 32 bytes, and a secret of any other length would
    /// open one side of the swap alone.
    pub fn witness_script(&self) -> ScriptBuf {
        Script::builder()
            .push_opcode(OP_IF)
            .push_opcode(OP_SIZE)
            .push_int(size_of::<Secret>() as i64)
            .push_opcode(OP_EQUALVERIFY)
            .push_opcode(OP_SHA256)
            .push_slice(self.hash)
            .push_opcode(OP_EQUALVERIFY)
            .push_slice(self.claim_key.serialize())
            .push_opcode(OP_ELSE)
            .push_int(self.refund_height.into())
            .push_opcode(OP_CLTV)
            .push_opcode(OP_DROP)
            .push_slice(self.refund_key.serialize())
            .push_opcode(OP_ENDIF)
            .push_opcode(OP_CHECKSIG)
            .into_script()
    }

    pub fn script_pubkey(&self) -> ScriptBuf {
        self.witness_script().to_p2wsh()
    }

    /// Signs a replaceable transaction that moves one coin of `value` into `output`.
    pub fn spend(
        &self,
        coin: OutPoint,
        value: Amount,
        output: TxOut,
        path: Path,
        key: &SecretKey,
    ) -> Transaction {
        let mut transaction = Transaction {
            version: Version::TWO,
            lock_time: LockTime::from_consensus(if matches!(path, Path::Refund) {
                self.refund_height
            } else {
                0
            }),
            input: vec![TxIn {
                previous_output: coin,
                sequence: Sequence::ENABLE_RBF_NO_LOCKTIME,
                ..TxIn::default()
            }],
            output: vec![output],
        };
        let script = self.witness_script();
        let hash = SighashCache::new(&transaction)
            .p2wsh_signature_hash(0, &script, value, EcdsaSighashType::All)
            .expect("it has one input");
        let signature = ecdsa::Signature::sighash_all(
            Secp256k1::signing_only().sign_ecdsa_low_r(&hash.into(), key),
        )
        .to_vec();
        transaction.input[0].witness = match path {
            Path::Claim(secret) => {
                Witness::from_slice(&[&signature, secret, &[1], script.as_bytes()])
            }
            Path::Refund => Witness::from_slice(&[&signature, &[][..], script.as_bytes()]),
        };
        transaction
    }

    /// The former name of [`Lock::spend`].
    pub fn sweep(
        &self,
        coin: OutPoint,
        value: Amount,
        output: TxOut,
        path: Path,
        key: &SecretKey,
    ) -> Transaction {
        self.spend(coin, value, output, path, key)
    }

    /// The secret, if `transaction` spends `coin` by claiming it.
    pub fn secret_in(&self, transaction: &Transaction, coin: OutPoint) -> Option<Secret> {
        let input = transaction
            .input
            .iter()
            .find(|input| input.previous_output == coin)?;
        // A refund has three items, of which the second could be anything that counts as false.
        let item = input.witness.nth(1).filter(|_| input.witness.len() == 4)?;
        item.try_into()
            .ok()
            .filter(|secret: &Secret| sha256(&[secret]) == self.hash)
    }
}
