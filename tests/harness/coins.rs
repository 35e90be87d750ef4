//! Bitcoin coins that the faucet cannot make: dust, and coins on other wallets' paths.

use bitcoin::absolute::LockTime;
use bitcoin::bip32::{DerivationPath, Xpriv};
use bitcoin::consensus::encode::serialize_hex;
use bitcoin::opcodes::OP_TRUE;
use bitcoin::secp256k1::Secp256k1;
use bitcoin::transaction::Version;
use bitcoin::{
    Address, Amount, CompressedPublicKey, Denomination, Network, OutPoint, Script, ScriptBuf,
    Transaction, TxIn, TxOut, Witness,
};
use serde_json::{Value, json};

use crate::{Sandbox, User};

impl Sandbox {
    /// Mines a payment of these sats to each script, whether or not a node would pass it on.
    /// Whatever is in the mempool is mined too.
    pub async fn pay_scripts(&self, payments: &[(ScriptBuf, u64)]) {
        let output: Vec<_> = payments
            .iter()
            .map(|(script, sats)| TxOut {
                value: Amount::from_sat(*sats),
                script_pubkey: script.clone(),
            })
            .collect();
        // The coins come by way of a script that needs no signature.
        let open = Script::builder().push_opcode(OP_TRUE).into_script();
        let address = Address::p2wsh(&open, Network::Regtest);
        let total: Amount = output.iter().map(|output| output.value).sum();
        let above_dust = total.max(Amount::from_sat(100_000));
        let btc = above_dust.to_string_in(Denomination::Bitcoin);
        self.fund(&address, &btc, "BTC").await;

        let coin = &self.coins_at(&address.script_pubkey()).await[0];
        let txid = coin["txid"].as_str().unwrap().parse().unwrap();
        let vout = coin["vout"].as_u64().unwrap() as u32;
        let transaction = Transaction {
            version: Version::TWO,
            lock_time: LockTime::ZERO,
            input: vec![TxIn {
                previous_output: OutPoint { txid, vout },
                witness: Witness::from_slice(&[open.as_bytes()]),
                ..TxIn::default()
            }],
            output,
        };
        self.mine_only(&[&serialize_hex(&transaction)]).await;
    }

    /// The confirmed and unspent coins, as `scantxoutset` gives them.
    pub async fn coins_at(&self, script: &Script) -> Vec<Value> {
        let descriptor = format!("raw({})", script.to_hex_string());
        let mut found = self
            .bitcoin("scantxoutset", json!(["start", [descriptor]]))
            .await;
        serde_json::from_value(found["unspents"].take()).unwrap()
    }

    /// The one transaction that the mempool holds.
    pub async fn only_unconfirmed(&self) -> Transaction {
        let mempool = self.mempool().await;
        assert_eq!(mempool.len(), 1, "{mempool:?}");
        let raw = self.bitcoin("getrawtransaction", json!(mempool)).await;
        crate::proxy::bitcoin_transaction(&json!([raw]))
    }
}

impl User {
    /// The script at `m/purpose'/1'/0'/keychain/index`, of the kind that the purpose's BIP gives it.
    pub fn script_at(&self, purpose: u32, keychain: u32, index: u32) -> ScriptBuf {
        let secp = Secp256k1::new();
        let seed = bip39::Mnemonic::parse(&self.phrase).unwrap().to_seed("");
        let path = format!("m/{purpose}'/1'/0'/{keychain}/{index}");
        let path: DerivationPath = path.parse().unwrap();
        let master = Xpriv::new_master(Network::Regtest, &seed).unwrap();
        let private = master.derive_priv(&secp, &path).unwrap().private_key;
        let key = CompressedPublicKey(private.public_key(&secp));
        let address = match purpose {
            44 => Address::p2pkh(key, Network::Regtest),
            49 => Address::p2shwpkh(&key, Network::Regtest),
            84 => Address::p2wpkh(&key, Network::Regtest),
            86 => Address::p2tr(&secp, key.into(), None, Network::Regtest),
            _ => panic!("BIP-{purpose} names no kind of script"),
        };
        address.script_pubkey()
    }

    /// The script of the newest swap's BTC lock.
    pub async fn lock_script(&self) -> ScriptBuf {
        let swap = self.swap().await;
        let address = swap["bitcoin"]["address"].as_str().unwrap();
        let address: Address<_> = address.parse().unwrap();
        address.assume_checked().script_pubkey()
    }
}
