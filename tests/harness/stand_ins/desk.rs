//! The rules that all relays share: size, signature, tip and rate.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use base64::prelude::*;
use serde_json::{Value, json};
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Signature;
use solana_sdk::transaction::VersionedTransaction;
use solana_system_interface::instruction::SystemInstruction;

use crate::proxy::forward;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Conduct {
    #[default]
    Forward,
    /// Says yes, and passes nothing on.
    Swallow,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Refusal {
    Key,
    Malformed,
    NoTip,
    LowTip,
    Rate,
}

#[derive(Clone, Copy)]
pub struct Terms {
    pub least_tip: u64,
    pub per_second: usize,
}

#[derive(Default)]
pub struct Log {
    pub conduct: Conduct,
    /// Each transaction that was taken, once, with its tip.
    pub taken: Vec<(VersionedTransaction, u64)>,
    pub refusals: Vec<Refusal>,
    /// How many transactions each request held.
    pub requests: Vec<usize>,
    /// The options of each `sendTransaction`.
    pub options: Vec<Value>,
    pub connections: usize,
    recent: VecDeque<Instant>,
}

pub struct Desk {
    upstream: String,
    pub tip_accounts: Vec<Pubkey>,
    log: Mutex<Log>,
}

impl Desk {
    pub(super) fn new(upstream: &str, tip_accounts: Vec<Pubkey>) -> Self {
        Self {
            upstream: upstream.into(),
            tip_accounts,
            log: Mutex::default(),
        }
    }

    pub fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap()
    }

    /// The last transaction that it took, and its tip.
    pub fn last(&self) -> (VersionedTransaction, u64) {
        self.log().taken.last().expect("it took one").clone()
    }

    pub(super) fn refuse<T>(&self, refusal: Refusal) -> Result<T, Refusal> {
        self.log().refusals.push(refusal);
        Err(refusal)
    }

    pub(super) async fn take(&self, bytes: &[u8], terms: Terms) -> Result<Signature, Refusal> {
        let transaction = bincode::deserialize::<VersionedTransaction>(bytes).ok();
        let Some(transaction) = transaction
            .filter(|it| (66..=1_232).contains(&bytes.len()) && it.verify_with_results() == [true])
        else {
            return self.refuse(Refusal::Malformed);
        };
        let tip = self.tip(&transaction);
        let signature = transaction.signatures[0];
        match tip {
            _ if !self.has_room(terms.per_second) => return self.refuse(Refusal::Rate),
            0 if terms.least_tip > 0 => return self.refuse(Refusal::NoTip),
            tip if tip < terms.least_tip => return self.refuse(Refusal::LowTip),
            _ => {}
        }
        let conduct = {
            let mut log = self.log();
            if log.taken.iter().all(|(known, _)| *known != transaction) {
                log.taken.push((transaction, tip));
            }
            log.conduct
        };
        if conduct == Conduct::Forward {
            let params = json!([BASE64_STANDARD.encode(bytes), {"encoding": "base64", "skipPreflight": true}]);
            forward(
                &self.upstream,
                &json!({"jsonrpc": "2.0", "id": 1, "method": "sendTransaction", "params": params}),
            )
            .await;
        }
        Ok(signature)
    }

    /// A relay has no lookup tables to hand, so only a static account counts.
    fn tip(&self, transaction: &VersionedTransaction) -> u64 {
        let keys = transaction.message.static_account_keys();
        let tips = transaction
            .message
            .instructions()
            .iter()
            .filter_map(|instruction| {
                let to = keys.get(usize::from(*instruction.accounts.get(1)?))?;
                let is_tip = *instruction.program_id(keys) == solana_system_interface::program::ID
                    && self.tip_accounts.contains(to);
                match bincode::deserialize(&instruction.data) {
                    Ok(SystemInstruction::Transfer { lamports }) if is_tip => Some(lamports),
                    _ => None,
                }
            });
        tips.sum()
    }

    fn has_room(&self, per_second: usize) -> bool {
        let recent = &mut self.log().recent;
        recent.retain(|at| at.elapsed() < Duration::from_secs(1));
        let has_room = recent.len() < per_second;
        recent.extend(has_room.then(Instant::now));
        has_room
    }
}
