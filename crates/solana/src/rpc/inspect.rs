//! The questions of someone who looks the chain over, and has nothing to send.

use serde::Deserialize;
use serde_json::{Value, json};
use solana_client::rpc_request::RpcRequest;
use solana_commitment_config::CommitmentConfig;
use solana_sdk::signature::Signature;

use super::client::{Rpc, RpcError};
use super::fault::Fault;
use crate::transaction::Landed;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Epoch {
    pub epoch: u64,
    pub absolute_slot: u64,
    pub block_height: u64,
}

/// A transaction, with what no sync may rely on.
pub struct Inspected {
    pub landed: Landed,
    pub slot: Option<u64>,
    pub time: Option<i64>,
    /// The transaction's logs, which any program can write.
    pub logs: Vec<String>,
}

impl Rpc {
    pub async fn epoch(&self) -> Result<Epoch, RpcError> {
        let params = json!([CommitmentConfig::confirmed()]);
        self.call(RpcRequest::GetEpochInfo, params).await
    }

    /// Fails unless some endpoint says now that it has caught up.
    pub async fn check_health(&self) -> Result<(), RpcError> {
        let rpc = self.hasty();
        let said = rpc.call::<String>(RpcRequest::GetHealth, json!([])).await;
        said.map(drop)
    }

    /// `None` if every endpoint answers that it does not have it.
    pub async fn inspect(&self, signature: &Signature) -> Result<Option<Inspected>, RpcError> {
        let config = json!({"encoding": "json", "commitment": "confirmed", "maxSupportedTransactionVersion": 1});
        let params = json!([signature.to_string(), config]);
        let read = |reply: Option<Value>| {
            let reply = reply.ok_or(Fault::Missing)?;
            let landed = Landed::read(&reply);
            Ok(Inspected {
                landed: landed.ok_or(Fault::Garbled)?,
                slot: reply["slot"].as_u64(),
                time: reply["blockTime"].as_i64(),
                logs: Vec::deserialize(&reply["meta"]["logMessages"]).unwrap_or_default(),
            })
        };
        match self
            .call_with(RpcRequest::GetTransaction, params, read)
            .await
        {
            Err(error) if error.all(|fault| matches!(fault, Fault::Missing)) => Ok(None),
            found => found.map(Some),
        }
    }
}
