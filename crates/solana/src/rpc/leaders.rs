//! Who makes the next blocks, and where they take transactions.

use std::collections::HashMap;
use std::net::SocketAddr;

use serde_json::{Value, json};
use solana_client::rpc_request::RpcRequest;
use solana_commitment_config::CommitmentConfig;
use solana_sdk::pubkey::Pubkey;

use super::client::{Rpc, RpcError};

impl Rpc {
    /// The leader of each slot, from the one that is being made.
    pub async fn next_leaders(&self, slots: u64) -> Result<Vec<Pubkey>, RpcError> {
        let slot: u64 = self
            .call(RpcRequest::GetSlot, json!([CommitmentConfig::processed()]))
            .await?;
        let leaders: Vec<String> = self
            .call(RpcRequest::GetSlotLeaders, json!([slot, slots]))
            .await?;
        Ok(leaders
            .iter()
            .filter_map(|leader| leader.parse().ok())
            .collect())
    }

    /// Each validator's QUIC address, if it has one.
    pub async fn tpu_sockets(&self) -> Result<HashMap<Pubkey, SocketAddr>, RpcError> {
        let nodes: Vec<Value> = self.call(RpcRequest::GetClusterNodes, json!([])).await?;
        let socket = |node: &Value| {
            Some((
                node["pubkey"].as_str()?.parse().ok()?,
                node["tpuQuic"].as_str()?.parse().ok()?,
            ))
        };
        Ok(nodes.iter().filter_map(socket).collect())
    }
}
