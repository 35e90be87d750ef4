//! The questions that a wallet asks. Everything is read at `confirmed` unless it says otherwise.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use serde_with::base64::Base64;
use serde_with::{DisplayFromStr, serde_as};
use solana_client::rpc_request::RpcRequest;
use solana_client::rpc_response::Response;
use solana_commitment_config::CommitmentConfig;
use solana_sdk::clock::Clock;
use solana_sdk::hash::Hash;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Signature;

use super::client::{Rpc, RpcError};
use super::fault::Fault;
use crate::transaction::{Failure, Landed};

const CONFIRMED: &str = "confirmed";
/// Most polls find little that is new, so the first page of signatures is a short one.
const FIRST_PAGE: usize = 50;

/// A value, and the slot at which it was read.
pub struct At<T> {
    pub slot: u64,
    pub value: T,
}

#[serde_as]
#[derive(Clone, Deserialize)]
pub struct Account {
    pub lamports: u64,
    #[serde_as(as = "DisplayFromStr")]
    pub owner: Pubkey,
    pub executable: bool,
    #[serde_as(as = "(Base64, _)")]
    data: (Vec<u8>, String),
}

impl Account {
    pub fn data(&self) -> &[u8] {
        &self.data.0
    }
}

#[serde_as]
#[derive(Deserialize)]
pub struct KeyedAccount {
    #[serde_as(as = "DisplayFromStr")]
    pub pubkey: Pubkey,
    pub account: Account,
}

#[serde_as]
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Blockhash {
    #[serde_as(as = "DisplayFromStr")]
    pub blockhash: Hash,
    pub last_valid_block_height: u64,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Tip {
    pub absolute_slot: u64,
    pub block_height: u64,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Simulation {
    pub err: Option<Failure>,
    pub units_consumed: Option<u64>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SignatureStatus {
    pub slot: u64,
    pub err: Option<Failure>,
    confirmation_status: Option<String>,
}

impl SignatureStatus {
    /// Whether the transaction is confirmed. Until then it may be on a fork that is dropped, error and all.
    pub fn is_confirmed(&self) -> bool {
        matches!(
            self.confirmation_status.as_deref(),
            Some("confirmed" | "finalized")
        )
    }
}

/// A transaction that names an address.
#[serde_as]
#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Mention {
    #[serde_as(as = "DisplayFromStr")]
    pub signature: Signature,
    pub slot: u64,
    pub err: Option<Failure>,
    pub block_time: Option<i64>,
}

/// How far an address's history has been read.
#[serde_as]
#[derive(Clone, Copy, PartialEq, Eq, serde::Serialize, Deserialize)]
pub struct Cursor {
    #[serde_as(as = "DisplayFromStr")]
    pub signature: Signature,
    pub slot: u64,
}

impl Mention {
    /// Whether a listing, newest first, has come back to `cursor` or gone past it.
    pub fn reaches(&self, cursor: Cursor) -> bool {
        self.slot < cursor.slot || self.signature == cursor.signature
    }

    pub fn cursor(&self) -> Cursor {
        Cursor {
            signature: self.signature,
            slot: self.slot,
        }
    }
}

/// Which page of an address's history to list.
#[derive(Clone, Copy)]
pub struct Page {
    /// The page starts just before this transaction, or at the newest.
    pub before: Option<Signature>,
    /// Nodes give at most [`Page::LONGEST`].
    pub len: usize,
    /// A node that has not reached this slot must refuse.
    pub from_slot: Option<u64>,
}

impl Page {
    pub const LONGEST: usize = 1_000;
}

impl Rpc {
    /// Calls a method that says which slot it read, and passes over nodes that are behind.
    pub(super) async fn fresh<T: DeserializeOwned>(
        &self,
        method: RpcRequest,
        params: Value,
    ) -> Result<At<T>, RpcError> {
        self.call_with(method, params, |Response { context, value }| {
            self.require_fresh(context.slot)?;
            Ok(At {
                slot: context.slot,
                value,
            })
        })
        .await
    }

    /// Fails with [`Fault::WrongChain`] if the endpoints have moved to another chain.
    pub async fn check_chain(&self) -> Result<(), RpcError> {
        self.call_with(RpcRequest::GetGenesisHash, json!([]), |genesis: String| {
            if genesis != self.genesis.to_string() {
                return Err(Fault::WrongChain);
            }
            Ok(())
        })
        .await
    }

    pub async fn account(&self, address: &Pubkey) -> Result<At<Option<Account>>, RpcError> {
        self.fresh(
            RpcRequest::GetAccountInfo,
            json!([address.to_string(), account_config()]),
        )
        .await
    }

    /// Reads an account as of the last finalized slot, which cannot be rolled back.
    pub async fn finalized_account(&self, address: &Pubkey) -> Result<Option<Account>, RpcError> {
        Ok(self.finalized_account_at(address).await?.value)
    }

    pub async fn finalized_account_at(
        &self,
        address: &Pubkey,
    ) -> Result<At<Option<Account>>, RpcError> {
        let params =
            json!([address.to_string(), {"encoding": "base64", "commitment": "finalized"}]);
        let Response { context, value } = self.call(RpcRequest::GetAccountInfo, params).await?;
        Ok(At {
            slot: context.slot,
            value,
        })
    }

    /// The chain's clock, from the endpoint's answer for its sysvar.
    pub(crate) fn clock_in(&self, account: Option<Account>) -> Result<Clock, RpcError> {
        let clock = account.and_then(|account| bincode::deserialize(account.data()).ok());
        clock.ok_or_else(|| self.garbled())
    }

    pub async fn lamports(&self, address: &Pubkey) -> Result<u64, RpcError> {
        let params = json!([address.to_string(), CommitmentConfig::confirmed()]);
        Ok(self.fresh(RpcRequest::GetBalance, params).await?.value)
    }

    pub async fn token_accounts(
        &self,
        owner: &Pubkey,
        program: &Pubkey,
    ) -> Result<Vec<KeyedAccount>, RpcError> {
        let params =
            json!([owner.to_string(), {"programId": program.to_string()}, account_config()]);
        Ok(self
            .fresh(RpcRequest::GetTokenAccountsByOwner, params)
            .await?
            .value)
    }

    /// The least that an account of this size may hold. Clusters change it, so it is never assumed.
    pub async fn rent(&self, data_len: usize) -> Result<u64, RpcError> {
        self.call(
            RpcRequest::GetMinimumBalanceForRentExemption,
            json!([data_len]),
        )
        .await
    }

    pub async fn latest_blockhash(&self) -> Result<At<Blockhash>, RpcError> {
        self.fresh(
            RpcRequest::GetLatestBlockhash,
            json!([CommitmentConfig::confirmed()]),
        )
        .await
    }

    pub async fn is_blockhash_valid(&self, blockhash: &Hash) -> Result<bool, RpcError> {
        let params = json!([blockhash.to_string(), CommitmentConfig::confirmed()]);
        Ok(self
            .fresh(RpcRequest::IsBlockhashValid, params)
            .await?
            .value)
    }

    pub async fn finalized_tip(&self) -> Result<Tip, RpcError> {
        self.call(
            RpcRequest::GetEpochInfo,
            json!([CommitmentConfig::finalized()]),
        )
        .await
    }

    /// The oldest slot whose transactions the node still has.
    pub async fn first_available_slot(&self) -> Result<u64, RpcError> {
        self.call(RpcRequest::GetFirstAvailableBlock, json!([]))
            .await
    }

    /// Runs an unsigned transaction, which the node therefore cannot land.
    pub async fn simulate(&self, transaction: &[u8]) -> Result<Simulation, RpcError> {
        let params = simulation(transaction, CONFIRMED);
        Ok(self
            .fresh(RpcRequest::SimulateTransaction, params)
            .await?
            .value)
    }

    /// Like [`Rpc::simulate`], on the last finalized slot.
    pub(crate) async fn simulate_finalized(
        &self,
        transaction: &[u8],
    ) -> Result<Simulation, RpcError> {
        let params = simulation(transaction, "finalized");
        let Response { value, .. } = self.call(RpcRequest::SimulateTransaction, params).await?;
        Ok(value)
    }

    /// Hands a transaction over once. The reply says nothing about whether it will land.
    pub async fn broadcast(&self, transaction: &[u8]) -> Result<(), RpcError> {
        let config = json!({
            "encoding": "base64", "skipPreflight": true, "preflightCommitment": CONFIRMED, "maxRetries": 0,
        });
        let params = json!([BASE64_STANDARD.encode(transaction), config]);
        self.call::<Value>(RpcRequest::SendTransaction, params)
            .await
            .map(drop)
    }

    pub async fn status(
        &self,
        signature: &Signature,
        search_history: bool,
    ) -> Result<At<Option<SignatureStatus>>, RpcError> {
        let At { slot, mut value } = self.statuses(&[*signature], search_history).await?;
        Ok(At {
            slot,
            value: value.pop().flatten(),
        })
    }

    /// Reads transactions' statuses, with one answer for each signature. Without `search_history` a node
    /// looks back only a few hundred slots.
    pub async fn statuses(
        &self,
        signatures: &[Signature],
        search_history: bool,
    ) -> Result<At<Vec<Option<SignatureStatus>>>, RpcError> {
        let params = json!([strings(signatures), {"searchTransactionHistory": search_history}]);
        self.call_with(
            RpcRequest::GetSignatureStatuses,
            params,
            |Response::<Vec<_>> { context, value }| match value.len() {
                _ if context.slot < self.floor() => Err(Fault::Behind),
                len if len != signatures.len() => Err(Fault::Garbled),
                _ => Ok(At {
                    slot: context.slot,
                    value,
                }),
            },
        )
        .await
    }

    /// Up to `limit` of the newest transactions that name `address` after `cursor`, oldest first.
    ///
    /// The cursor is not sent as `until`: a node that does not know it may fail, ignore it or return
    /// nothing, depending on its version.
    pub async fn mentions(
        &self,
        address: &Pubkey,
        cursor: Option<Cursor>,
        limit: usize,
    ) -> Result<Vec<Mention>, RpcError> {
        let is_old = |mention: &Mention| cursor.is_some_and(|cursor| mention.reaches(cursor));
        let mut mentions: Vec<Mention> = Vec::new();
        let mut seen = std::collections::HashSet::new();
        'pages: while mentions.len() < limit {
            let page_len = if mentions.is_empty() {
                FIRST_PAGE
            } else {
                Page::LONGEST.min(limit - mentions.len())
            };
            let before = mentions.last().map(|mention| mention.signature.to_string());
            let config = json!({"commitment": CONFIRMED, "limit": page_len, "before": before});
            let page: Vec<Mention> = self
                .call(
                    RpcRequest::GetSignaturesForAddress,
                    json!([address.to_string(), config]),
                )
                .await?;
            let is_last = page.len() < page_len;
            for mention in page {
                // A repeat means that the node ignores `before`, and paging would never end.
                if is_old(&mention) || !seen.insert(mention.signature) {
                    break 'pages;
                }
                mentions.push(mention);
            }
            if is_last {
                break;
            }
        }
        mentions.truncate(limit);
        mentions.reverse();
        Ok(mentions)
    }

    /// A transaction of any version. The node decodes it, so a new wire format cannot stop a sync.
    pub async fn transaction(&self, signature: &Signature) -> Result<Landed, RpcError> {
        let config = json!({"encoding": "json", "commitment": CONFIRMED, "maxSupportedTransactionVersion": 1});
        self.call_with(
            RpcRequest::GetTransaction,
            json!([signature.to_string(), config]),
            |reply: Value| {
                // One that cannot be read will be no better in a moment, so it counts as missing.
                Landed::read(&reply).ok_or(Fault::Missing)
            },
        )
        .await
    }
}

fn simulation(transaction: &[u8], commitment: &str) -> Value {
    let config = json!({
        "encoding": "base64", "commitment": commitment, "sigVerify": false, "replaceRecentBlockhash": true,
    });
    json!([BASE64_STANDARD.encode(transaction), config])
}

pub(super) fn account_config() -> Value {
    json!({"encoding": "base64", "commitment": CONFIRMED})
}

pub(crate) fn strings(values: &[impl ToString]) -> Vec<String> {
    values.iter().map(ToString::to_string).collect()
}
