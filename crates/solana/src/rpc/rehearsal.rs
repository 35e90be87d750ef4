//! What a transaction would leave behind.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde::Deserialize;
use serde_json::json;
use solana_client::rpc_request::RpcRequest;
use solana_sdk::pubkey::Pubkey;

use super::client::{Rpc, RpcError};
use super::methods::Account;
use crate::transaction::Failure;

pub struct Rehearsal {
    /// An account for each address that was asked about.
    pub accounts: Vec<Option<Account>>,
    pub units: Option<u64>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Reply {
    err: Option<Failure>,
    accounts: Option<Vec<Option<Account>>>,
    units_consumed: Option<u64>,
}

impl Rpc {
    /// Simulates an unsigned transaction. `watched` must be among the accounts that it writes.
    ///
    /// They are never shared out among calls, since two simulations need not do the same thing. An
    /// endpoint that refuses so many is passed over.
    pub async fn rehearse(
        &self,
        transaction: &[u8],
        watched: &[Pubkey],
    ) -> Result<Result<Rehearsal, Failure>, RpcError> {
        let addresses: Vec<_> = watched.iter().map(Pubkey::to_string).collect();
        let config = json!({
            "encoding": "base64", "commitment": "confirmed", "sigVerify": false, "replaceRecentBlockhash": true,
            "accounts": {"encoding": "base64", "addresses": addresses},
        });
        let params = json!([BASE64_STANDARD.encode(transaction), config]);
        let reply: Reply = self
            .fresh(RpcRequest::SimulateTransaction, params)
            .await?
            .value;
        match (reply.err, reply.accounts) {
            (Some(failure), _) => Ok(Err(failure)),
            (None, Some(accounts)) if accounts.len() == watched.len() => Ok(Ok(Rehearsal {
                accounts,
                units: reply.units_consumed,
            })),
            _ => Err(self.garbled()),
        }
    }
}
