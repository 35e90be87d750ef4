//! What others pay for priority, in micro-lamports per compute unit: the standard method, and
//! providers' own.

use serde_json::{Value, json};
use solana_client::rpc_request::RpcRequest;
use solana_client::rpc_response::RpcPrioritizationFee;
use solana_sdk::pubkey::Pubkey;

use super::client::{Rpc, RpcError};
use super::fault::Fault;
use super::methods::strings;

impl Rpc {
    /// For each recent slot, the least that a transaction paid to write to these accounts.
    pub async fn recent_prices(&self, writable: &[Pubkey]) -> Result<Vec<u64>, RpcError> {
        self.slot_prices(json!([strings(writable)])).await
    }

    /// Triton's form of the same: for each slot, this percentile of what was paid.
    pub async fn triton_prices(
        &self,
        writable: &[Pubkey],
        percentile: u8,
    ) -> Result<Vec<u64>, RpcError> {
        self.slot_prices(json!([strings(writable), {"percentile": u32::from(percentile) * 100}]))
            .await
    }

    /// Helius has four levels that are safe to pay. Each percentile gets the one at or below it.
    pub async fn helius_prices(
        &self,
        writable: &[Pubkey],
        percentiles: &[u8],
    ) -> Result<Vec<u64>, RpcError> {
        let params = json!([{"accountKeys": strings(writable), "options": {"includeAllPriorityFeeLevels": true}}]);
        self.estimates(
            "getPriorityFeeEstimate",
            params,
            percentiles,
            |reply, percentile| {
                &reply["priorityFeeLevels"]
                    [level(percentile, ["low", "medium", "high", "veryHigh"])]
            },
        )
        .await
    }

    /// QuickNode looks at one account, and gives every fifth percentile or else four levels.
    pub async fn quicknode_prices(
        &self,
        writable: &[Pubkey],
        percentiles: &[u8],
    ) -> Result<Vec<u64>, RpcError> {
        let params =
            json!({"last_n_blocks": 100, "account": strings(writable).first(), "api_version": 2});
        self.estimates(
            "qn_estimatePriorityFees",
            params,
            percentiles,
            |reply, percentile| {
                let prices = &reply["per_compute_unit"];
                let exact = prices["percentiles"].get((percentile / 5 * 5).to_string());
                exact.unwrap_or(&prices[level(percentile, ["low", "medium", "high", "extreme"])])
            },
        )
        .await
    }

    async fn slot_prices(&self, params: Value) -> Result<Vec<u64>, RpcError> {
        let fees: Vec<RpcPrioritizationFee> = self
            .call(RpcRequest::GetRecentPrioritizationFees, params)
            .await?;
        Ok(fees.into_iter().map(|fee| fee.prioritization_fee).collect())
    }

    async fn estimates(
        &self,
        method: &'static str,
        params: Value,
        percentiles: &[u8],
        find: fn(&Value, u8) -> &Value,
    ) -> Result<Vec<u64>, RpcError> {
        self.call_with(RpcRequest::Custom { method }, params, |reply: Value| {
            let price = |&percentile| {
                find(&reply, percentile)
                    .as_f64()
                    .map(|price| price.ceil() as u64)
            };
            percentiles
                .iter()
                .map(price)
                .collect::<Option<_>>()
                .ok_or(Fault::Missing)
        })
        .await
    }
}

fn level(percentile: u8, [low, medium, high, highest]: [&'static str; 4]) -> &'static str {
    match percentile {
        ..50 => low,
        50..75 => medium,
        75..95 => high,
        95.. => highest,
    }
}
