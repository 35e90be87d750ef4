//! Reading the starts of accounts whose size a stranger chooses.

use serde_json::json;
use solana_client::rpc_request::{MAX_MULTIPLE_ACCOUNTS, RpcRequest};
use solana_sdk::pubkey::Pubkey;

use super::methods::strings;
use super::{Account, Rpc, RpcError};

impl Rpc {
    /// One answer for each address, with the account's data cut to `len` bytes.
    pub async fn accounts_cut(
        &self,
        addresses: &[Pubkey],
        len: usize,
    ) -> Result<Vec<Option<Account>>, RpcError> {
        let config = json!({"encoding": "base64", "commitment": "confirmed", "dataSlice": {"offset": 0, "length": len}});
        let mut heads = Vec::new();
        for chunk in addresses.chunks(MAX_MULTIPLE_ACCOUNTS) {
            let params = json!([strings(chunk), config]);
            let found = self.fresh::<Vec<Option<Account>>>(RpcRequest::GetMultipleAccounts, params);
            let found = found.await?.value;
            if found.len() != chunk.len() {
                return Err(self.garbled());
            }
            heads.extend(found);
        }
        Ok(heads)
    }
}
