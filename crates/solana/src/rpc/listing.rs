//! One page of the transactions that name an address.

use serde_json::json;
use solana_client::rpc_request::RpcRequest;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Signature;

use super::{Mention, Rpc, RpcError};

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
