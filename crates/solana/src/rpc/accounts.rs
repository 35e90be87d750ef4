//! Reading many accounts, in calls of a size that the endpoint takes.

use futures::{StreamExt, TryStreamExt, stream};
use serde_json::{Value, json};
use solana_client::rpc_request::{MAX_MULTIPLE_ACCOUNTS, RpcRequest};
use solana_client::rpc_response::Response;
use solana_sdk::pubkey::Pubkey;

use super::client::{Rpc, RpcError};
use super::fault::{Fault, Reason};
use super::methods::{Account, At, account_config, strings};
use super::node::Node;

const IN_FLIGHT: usize = 4;
/// The sizes to try on an endpoint that does not name its limit.
const ROUND_SIZES: [usize; 6] = [50, 20, 10, 5, 2, 1];
/// No plan is known to take fewer accounts, so an unclear refusal of this many is not about size.
const LEAST_KNOWN_LIMIT: usize = 5;

type Accounts = Vec<Option<Account>>;

impl Rpc {
    /// Reads accounts, with one answer for each address. They may come from different slots.
    pub async fn accounts(&self, addresses: &[Pubkey]) -> Result<Vec<Option<Account>>, RpcError> {
        self.read_accounts(addresses, &account_config()).await
    }

    /// Like [`Rpc::accounts`], with each cut to `len` bytes: a mint or an order book can run to megabytes.
    pub async fn account_slices(
        &self,
        addresses: &[Pubkey],
        len: usize,
    ) -> Result<Vec<Option<Account>>, RpcError> {
        let mut config = account_config();
        config["dataSlice"] = json!({"offset": 0, "length": len});
        self.read_accounts(addresses, &config).await
    }

    /// Reads the accounts, among those named, that exist, each cut to `len` bytes.
    pub async fn account_heads(
        &self,
        addresses: &[Pubkey],
        len: usize,
    ) -> Result<Vec<Account>, RpcError> {
        let slices = self.account_slices(addresses, len).await?;
        Ok(slices.into_iter().flatten().collect())
    }

    /// Reads accounts, with one answer for each address, all from the same slot. That takes a single call, so
    /// the number must be one that every plan allows.
    pub(crate) async fn accounts_at_once<const COUNT: usize>(
        &self,
        addresses: &[Pubkey; COUNT],
    ) -> Result<At<Accounts>, RpcError> {
        const { assert!(COUNT <= LEAST_KNOWN_LIMIT) };
        let config = &account_config();
        self.ask(|node| async move { self.call_for(&node, addresses, config).await })
            .await
    }

    /// The first call goes alone, so that an endpoint's limit is met once and not by every call.
    async fn read_accounts(
        &self,
        addresses: &[Pubkey],
        config: &Value,
    ) -> Result<Accounts, RpcError> {
        if addresses.is_empty() {
            return Ok(Vec::new());
        }
        let mut accounts = self.read_some(addresses, config).await?;
        let size = self.queue().first().map(|node| node.max_accounts());
        let batches: Vec<_> = addresses[accounts.len()..]
            .chunks(size.unwrap_or(MAX_MULTIPLE_ACCOUNTS))
            .map(|batch| self.read_batch(batch, config))
            .collect();
        let rest = stream::iter(batches).buffered(IN_FLIGHT);
        accounts.extend(rest.try_concat().await?);
        Ok(accounts)
    }

    async fn read_batch(&self, batch: &[Pubkey], config: &Value) -> Result<Accounts, RpcError> {
        let mut accounts = Vec::new();
        let mut size = batch.len();
        while accounts.len() < batch.len() {
            let rest = &batch[accounts.len()..];
            let read = self
                .read_some(&rest[..size.min(rest.len())], config)
                .await?;
            // Large accounts may come in a run, and each reply that is too large is wasted.
            size = read.len() * 2;
            accounts.extend(read);
        }
        Ok(accounts)
    }

    /// The answers for the first of these addresses, and for as many more as one call can take.
    async fn read_some(&self, addresses: &[Pubkey], config: &Value) -> Result<Accounts, RpcError> {
        self.ask(|node| async move {
            let mut count = addresses.len().min(node.max_accounts());
            let mut limit = None;
            let read = loop {
                let fault = match self.call_for(&node, &addresses[..count], config).await {
                    Ok(read) => break read,
                    Err(fault) => fault,
                };
                // A reply's size says something of these accounts, and nothing of the endpoint.
                let is_a_limit = !matches!(fault, Fault::TooLarge);
                count = fewer(count, &fault).ok_or(fault)?;
                if is_a_limit {
                    limit = Some(count);
                }
            };
            // Only now is it known that the number was the trouble.
            if let Some(limit) = limit {
                node.limit_accounts(limit);
            }
            Ok(read.value)
        })
        .await
    }

    async fn call_for(
        &self,
        node: &Node,
        addresses: &[Pubkey],
        config: &Value,
    ) -> Result<At<Accounts>, Fault> {
        let params = json!([strings(addresses), config]);
        let Response::<Accounts> { context, value } = node
            .call(&self.http, RpcRequest::GetMultipleAccounts, &params)
            .await?;
        if value.len() != addresses.len() {
            return Err(Fault::Garbled);
        }
        self.require_fresh(context.slot)?;
        Ok(At {
            slot: context.slot,
            value,
        })
    }
}

/// How many accounts to ask for after a call for `count` met this fault, if asking for fewer could help.
fn fewer(count: usize, fault: &Fault) -> Option<usize> {
    let least = match (fault, fault.reason()) {
        (Fault::TooLarge, _) | (_, Some(Reason::TooMuch)) => 1,
        (Fault::Http(403), _) | (_, Some(Reason::Plan | Reason::Unknown)) => LEAST_KNOWN_LIMIT,
        _ => return None,
    };
    let message = match fault {
        Fault::Refused { message, .. } => message,
        _ => "",
    };
    let named = message
        .split(|c: char| !c.is_alphanumeric())
        .filter_map(|word| word.parse().ok());
    named
        .chain(ROUND_SIZES)
        .find(|size| (least..count).contains(size))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refusal_says_how_many_accounts_to_try_next() {
        let refused = |code, message: &str| Fault::Refused {
            code,
            message: message.into(),
        };
        for (count, fault, next) in [
            (100, refused(-32615, "limited to a 5 range"), Some(5)),
            (
                100,
                refused(-32602, "Too many inputs provided; max 3"),
                Some(3),
            ),
            (
                64,
                refused(-32000, "asked for 64, and 25 is the most"),
                Some(25),
            ),
            (100, refused(-32602, "blocked parameter 0"), Some(50)),
            (8, Fault::Http(413), Some(5)),
            (8, Fault::Http(403), Some(5)),
            (2, Fault::TooLarge, Some(1)),
            (1, Fault::TooLarge, None),
            (1, refused(-32615, "limited to a 0 range"), None),
            (5, refused(-32000, "error 1"), None),
            (100, refused(-32601, "Method not found"), None),
            (100, refused(-32603, "Internal error"), None),
            (100, Fault::Http(401), None),
            (100, Fault::Timeout, None),
        ] {
            assert_eq!(fewer(count, &fault), next, "{count}: {fault}");
        }
    }
}
