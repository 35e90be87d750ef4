//! What a Solana endpoint can misreport about a swap, and what it can overhear.

use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use gloam_interface::escrow::{Escrow, Instruction, Secret};
use serde_json::{Value, json};
use solana_sdk::clock::Clock;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::sysvar;

use super::{Fault, Proxy, transaction};

impl Proxy {
    /// Edits one account, which is null if there is none, however it is asked for. This replaces
    /// any earlier edit of an account.
    pub fn edit_account(&self, address: Pubkey, edit: impl Fn(&mut Value) + Send + Sync + 'static) {
        let edit = Arc::new(edit);
        let address = Value::from(address.to_string());
        for method in ["getAccountInfo", "getMultipleAccounts"] {
            let edit = edit.clone();
            let address = address.clone();
            self.on(method, move |params, _| {
                let edit = edit.clone();
                if params[0] == address {
                    return Fault::edit(move |result| edit(&mut result["value"]));
                }
                let mut named = params[0].as_array().into_iter().flatten();
                match named.position(|name| *name == address) {
                    Some(at) => Fault::edit(move |result| edit(&mut result["value"][at])),
                    None => Fault::None,
                }
            });
        }
    }

    pub fn shift_clock(&self, hours: i64) {
        self.edit_account(sysvar::clock::ID, move |account| {
            let mut clock: Clock = bincode::deserialize(&data_of(account)).unwrap();
            clock.unix_timestamp += hours * 3_600;
            set_data(account, &bincode::serialize(&clock).unwrap());
        });
    }

    /// Whether a swap's secret has been sent here, even to be simulated.
    pub fn has_seen_a_secret(&self) -> bool {
        ["simulateTransaction", "sendTransaction"]
            .iter()
            .flat_map(|method| self.calls(method))
            .any(|params| secret_in(&params).is_some())
    }
}

/// The secret in the parameters of a send or a simulation. A claim with zeros for one is a probe.
pub fn secret_in(params: &Value) -> Option<Secret> {
    let transaction = transaction(params);
    let mut instructions = transaction.message.instructions().iter();
    instructions.find_map(|instruction| match Instruction::parse(&instruction.data)? {
        Instruction::Claim(secret, _) if *secret != [0; 32] => Some(*secret),
        _ => None,
    })
}

/// Changes the escrow that an account holds. An account that is null stays so.
pub fn edit_escrow(account: &mut Value, change: impl FnOnce(&mut Escrow)) {
    if account.is_null() {
        return;
    }
    let mut data = data_of(account);
    change(bytemuck::from_bytes_mut(&mut data));
    set_data(account, &data);
}

fn data_of(account: &Value) -> Vec<u8> {
    BASE64_STANDARD
        .decode(account["data"][0].as_str().unwrap())
        .unwrap()
}

fn set_data(account: &mut Value, data: &[u8]) {
    account["data"] = json!([BASE64_STANDARD.encode(data), "base64"]);
}
