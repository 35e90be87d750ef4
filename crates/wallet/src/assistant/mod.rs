//! What an assistant can ask of the wallet: to read, and to pay within the user's limits.
//!
//! [`Call`] is the whole of it. No call changes a limit or returns a key, so a process that can only
//! make calls, as through the [`socket`], can do neither.

mod chain;
mod grant;
pub(crate) mod ledger;
mod pay;
mod reply;
mod report;
#[cfg_attr(not(unix), path = "no_socket.rs")]
pub mod socket;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::error::Result;
use crate::view::EntryKind;
use crate::wallet::Wallet;

pub use self::chain::{Query, look_up, parse_address, parse_signature};
pub use self::grant::configuration;
pub use self::pay::Order;
pub use self::reply::{inert, untrusted};
pub use crate::error::{AssistantError, MAX_ITEMS};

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
        let mut reply = match call {
            Call::Balance { skip } => self.report_balance(skip).await,
            Call::History {
                asset,
                kind,
                assistant_only,
                skip,
            } => {
                self.report_history(asset.as_deref(), kind, assistant_only, skip)
                    .await
            }
            Call::Swaps { active_only, skip } => self.report_swaps(active_only, skip),
            Call::Pay(order) => self.pay_for_assistant(order).await,
            Call::Chain(query) => self.look_up(query).await,
        }?;
        reply["network"] = json!(self.network.name);
        Ok(reply)
    }
}
