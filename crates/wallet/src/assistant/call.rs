//! The calls that an assistant can make.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::chain::Query;
use super::job::Assistant;
use super::pay::Order;
use crate::api::Wallet;
use crate::error::Result;
use crate::view::EntryKind;

/// How many calls may be under way at once. More are refused.
pub const MAX_CALLS: usize = 16;
pub const MAX_CALL_BYTES: usize = 64 << 10;

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Call {
    Balance {
        skip: usize,
    },
    History {
        asset: Option<String>,
        kind: Option<EntryKind>,
        assistant_only: bool,
        skip: usize,
    },
    Swaps {
        active_only: bool,
        skip: usize,
    },
    Pay(Order),
    Chain(Query),
}

impl Wallet {
    /// A JSON object, in which lists are short and strangers' text is marked.
    pub async fn answer_assistant(&self, call: Call) -> Result<Value> {
        let context = &self.context;
        let assistant = Assistant {
            context,
            wallet: self,
            limits: self.limits(),
        };
        let mut reply = match call {
            Call::Balance { skip } => assistant.report_balance(skip).await,
            Call::History {
                asset,
                kind,
                assistant_only,
                skip,
            } => {
                assistant
                    .report_history(asset.as_deref(), kind, assistant_only, skip)
                    .await
            }
            Call::Swaps { active_only, skip } => assistant.report_swaps(active_only, skip),
            Call::Pay(order) => assistant.pay_for_assistant(order).await,
            Call::Chain(query) => assistant.look_up(query).await,
        }?;
        reply["network"] = json!(context.network.name);
        Ok(reply)
    }
}
