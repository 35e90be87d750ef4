//! Finding a program's accounts by what they hold.

use serde_json::json;
use solana_client::rpc_request::RpcRequest;
use solana_sdk::pubkey::Pubkey;

use super::client::{Rpc, RpcError};
use super::methods::KeyedAccount;

impl Rpc {
    /// A program's accounts of this length that have `key` at this offset.
    pub async fn accounts_naming(
        &self,
        program: &Pubkey,
        len: usize,
        offset: usize,
        key: &Pubkey,
    ) -> Result<Vec<KeyedAccount>, RpcError> {
        let filters =
            json!([{"dataSize": len}, {"memcmp": {"offset": offset, "bytes": key.to_string()}}]);
        let config = json!({"encoding": "base64", "commitment": "confirmed", "filters": filters});
        let params = json!([program.to_string(), config]);
        self.call(RpcRequest::GetProgramAccounts, params).await
    }
}
