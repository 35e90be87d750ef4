//! One page of the transactions that name an address.

use serde_json::json;
use solana_client::rpc_request::RpcRequest;
use solana_sdk::pubkey::Pubkey;

use super::client::{Rpc, RpcError};
use super::methods::{Mention, Page};

impl Rpc {
    /// Lists a page, newest first. A short page does not prove that the history ends there: the
    /// node may have pruned the rest, or may not know `before`.
    pub async fn list(&self, address: &Pubkey, page: Page) -> Result<Vec<Mention>, RpcError> {
        let config = json!({
            "commitment": "confirmed",
            "limit": page.len,
            "before": page.before.map(|signature| signature.to_string()),
            "minContextSlot": page.from_slot,
        });
        let params = json!([address.to_string(), config]);
        let mut mentions: Vec<Mention> = self
            .call(RpcRequest::GetSignaturesForAddress, params)
            .await?;
        mentions.truncate(page.len);
        Ok(mentions)
    }
}
