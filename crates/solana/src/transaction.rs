//! A transaction as the chain recorded it.

use std::fmt;

use gloam_interface::escrow::EscrowError;
use gloam_interface::pool::PoolError;
use serde::Deserialize;
use serde_json::Value;
use serde_with::{DisplayFromStr, serde_as};
use solana_sdk::pubkey::Pubkey;
use solana_sdk::transaction::TransactionError;
use solana_system_interface::instruction::SystemInstruction;

use crate::programs::MEMO_PROGRAM;

/// Instruction data is at most 10 KiB. Base58 takes quadratic time, so longer text is not decoded.
const MAX_DATA_CHARS: usize = 14_000;

/// Why a transaction failed. It stays JSON, since nodes gain new kinds of error.
#[derive(Clone, Debug, Deserialize)]
pub struct Failure(Value);

impl Failure {
    pub fn pool_error(&self) -> Option<PoolError> {
        PoolError::from_code(self.custom_code()?)
    }

    /// Whether a spend failed only because the pool moved on, so that a new proof would do.
    pub fn is_late(&self) -> bool {
        matches!(
            self.pool_error(),
            Some(PoolError::UnknownRoot | PoolError::PastDeadline)
        )
    }

    pub fn escrow_error(&self) -> Option<EscrowError> {
        EscrowError::from_code(self.custom_code()?)
    }

    pub fn custom_code(&self) -> Option<u32> {
        self.0
            .pointer("/InstructionError/1/Custom")?
            .as_u64()?
            .try_into()
            .ok()
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(text) = self
            .pool_error()
            .map(PoolError::describe)
            .or(self.escrow_error().map(EscrowError::describe))
        {
            return f.write_str(text);
        }
        match TransactionError::deserialize(&self.0) {
            Ok(error) => error.fmt(f),
            Err(_) => write!(f, "{:.200}", self.0.to_string()),
        }
    }
}

pub struct Landed {
    pub failure: Option<Failure>,
    /// Every instruction in the order that it ran, those that other programs made included.
    pub calls: Vec<Call>,
    /// Each account's SOL. The fee payer is first.
    pub lamports: Vec<Change>,
    /// The lamports that each of those accounts began with.
    pub lamports_before: Vec<u64>,
    pub tokens: Vec<TokenChange>,
    pub compute_units: Option<u64>,
}

pub struct Call {
    pub program: Pubkey,
    pub accounts: Vec<Pubkey>,
    data: String,
}

impl Call {
    pub fn data(&self) -> Option<Vec<u8>> {
        (self.data.len() <= MAX_DATA_CHARS).then(|| bs58::decode(&self.data).into_vec().ok())?
    }
}

pub struct Change {
    pub owner: Pubkey,
    pub amount: i128,
}

/// The net change of one owner's holding of one token.
pub struct TokenChange {
    pub mint: Pubkey,
    pub change: Change,
}

impl Landed {
    /// Reads a node's answer to `getTransaction`.
    pub fn read(reply: &Value) -> Option<Self> {
        Reply::deserialize(reply).ok()?.resolve()
    }

    pub fn payer(&self) -> Option<Pubkey> {
        self.lamports.first().map(|change| change.owner)
    }

    /// Whether an account existed before this transaction, if the transaction names it.
    pub fn found_open(&self, account: &Pubkey) -> bool {
        let mut accounts = self.lamports.iter().zip(&self.lamports_before);
        accounts.any(|(change, &before)| change.owner == *account && before > 0)
    }

    /// The account and amount of a last transfer from the payer, if the transaction did something else too.
    pub fn trailing_transfer(&self) -> Option<(Pubkey, u64)> {
        let (last, others) = self.calls.split_last()?;
        let does_more = others.iter().any(|call| {
            call.program != solana_compute_budget_interface::ID && call.program != MEMO_PROGRAM
        });
        let is_payers = last.program == solana_system_interface::program::ID
            && last.accounts.first().copied() == self.payer();
        match bincode::deserialize(&last.data().filter(|_| does_more && is_payers)?).ok()? {
            SystemInstruction::Transfer { lamports } => Some((*last.accounts.get(1)?, lamports)),
            _ => None,
        }
    }

    /// The fee, priority fee included: the lamports that no account ends up with.
    pub fn fee(&self) -> u64 {
        let net: i128 = self.lamports.iter().map(|change| change.amount).sum();
        (-net).try_into().unwrap_or(0)
    }
}

/// The reply to `getTransaction`.
#[derive(Deserialize)]
struct Reply {
    transaction: Body,
    meta: Meta,
}

#[derive(Deserialize)]
struct Body {
    message: Message,
}

#[serde_as]
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Message {
    #[serde_as(as = "Vec<DisplayFromStr>")]
    account_keys: Vec<Pubkey>,
    instructions: Vec<Compiled>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Compiled {
    program_id_index: usize,
    accounts: Vec<usize>,
    data: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Meta {
    err: Option<Failure>,
    pre_balances: Vec<u64>,
    post_balances: Vec<u64>,
    pre_token_balances: Option<Vec<TokenBalance>>,
    post_token_balances: Option<Vec<TokenBalance>>,
    inner_instructions: Option<Vec<Inner>>,
    loaded_addresses: Option<Loaded>,
    compute_units_consumed: Option<u64>,
}

#[derive(Deserialize)]
struct Inner {
    index: usize,
    instructions: Vec<Compiled>,
}

#[serde_as]
#[derive(Default, Deserialize)]
struct Loaded {
    #[serde_as(as = "Vec<DisplayFromStr>")]
    writable: Vec<Pubkey>,
    #[serde_as(as = "Vec<DisplayFromStr>")]
    readonly: Vec<Pubkey>,
}

#[serde_as]
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct TokenBalance {
    #[serde_as(as = "DisplayFromStr")]
    mint: Pubkey,
    /// Old records lack it, or have it empty.
    owner: Option<String>,
    ui_token_amount: TokenAmount,
}

#[serde_as]
#[derive(Deserialize)]
struct TokenAmount {
    #[serde_as(as = "DisplayFromStr")]
    amount: u64,
}

impl Reply {
    /// `None` if an index points past the list of accounts.
    fn resolve(self) -> Option<Landed> {
        let message = self.transaction.message;
        let meta = self.meta;
        let loaded = meta.loaded_addresses.unwrap_or_default();
        let keys = [message.account_keys, loaded.writable, loaded.readonly].concat();

        let inner = meta.inner_instructions.unwrap_or_default();
        let in_order = message
            .instructions
            .iter()
            .enumerate()
            .flat_map(|(index, outer)| {
                let groups = inner.iter().filter(move |group| group.index == index);
                std::iter::once(outer).chain(groups.flat_map(|group| &group.instructions))
            });
        let calls = in_order.map(|compiled| {
            Some(Call {
                program: *keys.get(compiled.program_id_index)?,
                accounts: compiled
                    .accounts
                    .iter()
                    .map(|&at| keys.get(at).copied())
                    .collect::<Option<_>>()?,
                data: compiled.data.clone(),
            })
        });

        let balances = meta.pre_balances.iter().zip(&meta.post_balances);
        let lamports = keys
            .iter()
            .zip(balances)
            .map(|(&owner, (&before, &after))| Change {
                owner,
                amount: i128::from(after) - i128::from(before),
            });
        Some(Landed {
            failure: meta.err,
            calls: calls.collect::<Option<_>>()?,
            lamports: lamports.collect(),
            lamports_before: meta.pre_balances,
            tokens: token_changes(meta.pre_token_balances, meta.post_token_balances),
            compute_units: meta.compute_units_consumed,
        })
    }
}

fn token_changes(
    before: Option<Vec<TokenBalance>>,
    after: Option<Vec<TokenBalance>>,
) -> Vec<TokenChange> {
    let mut net = std::collections::BTreeMap::<(Pubkey, Pubkey), i128>::new();
    for (sign, balances) in [(-1, before), (1, after)] {
        for balance in balances.into_iter().flatten() {
            if let Some(owner) = balance.owner.and_then(|owner| owner.parse().ok()) {
                *net.entry((balance.mint, owner)).or_default() +=
                    sign * i128::from(balance.ui_token_amount.amount);
            }
        }
    }
    net.into_iter()
        .filter(|&(_, amount)| amount != 0)
        .map(|((mint, owner), amount)| TokenChange {
            mint,
            change: Change { owner, amount },
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn reply(inner_account: usize) -> Reply {
        let key = |byte| Pubkey::new_from_array([byte; 32]).to_string();
        let call = |program, account, data| json!({"programIdIndex": program, "accounts": [account], "data": data});
        serde_json::from_value(json!({
            "transaction": {"message": {"accountKeys": [key(0), key(1)], "instructions": [call(1, 0, "2"), call(1, 0, "4")]}},
            "meta": {
                "err": null, "preBalances": [9_000, 1, 0, 1], "postBalances": [3_000, 1, 1_000, 1],
                "loadedAddresses": {"writable": [key(2)], "readonly": [key(3)]},
                "innerInstructions": [{"index": 0, "instructions": [call(3, inner_account, "3")]}],
            },
        }))
        .unwrap()
    }

    #[test]
    fn inner_instructions_and_lookup_tables_are_resolved_in_order() {
        let landed = reply(2).resolve().unwrap();
        let seen: Vec<_> = landed
            .calls
            .iter()
            .map(|call| {
                (
                    call.program.as_array()[0],
                    call.accounts[0].as_array()[0],
                    call.data().unwrap(),
                )
            })
            .collect();
        assert_eq!(seen, [(1, 0, vec![1]), (3, 2, vec![2]), (1, 0, vec![3])]);
        assert_eq!(landed.fee(), 5_000);
    }

    #[test]
    fn an_index_out_of_range_is_not_a_panic() {
        assert!(reply(4).resolve().is_none());
    }
}
