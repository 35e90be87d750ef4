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

pub use self::chain::{Query, look_up, parse_address, parse_signature};
pub use self::grant::configuration;
pub use self::pay::Order;
pub use self::reply::{MAX_ITEMS, inert, untrusted};
use crate::input::{AmountError, RecipientError};
use crate::view::EntryKind;
use crate::{Result, Wallet};

/// How many calls may be under way at once. More are refused.
pub const MAX_CALLS: usize = 16;
pub const MAX_CALL_BYTES: usize = 64 << 10;

#[derive(Debug, thiserror::Error)]
pub enum AssistantError {
    #[error("Assistants may only read on this network, so nothing was sent.")]
    ReadOnly,
    #[error("Assistants may not spend {0}, so nothing was sent.")]
    NoLimit(String),
    #[error(
        "This payment's fees are {0}, and assistants may not spend that asset, so nothing was sent."
    )]
    NoFeeLimit(String),
    #[error("Assistants cannot spend BTC.")]
    Bitcoin,
    #[error("This address is not among those that assistants may pay, so nothing was sent.")]
    Stranger,
    #[error(
        "This address used to be a token account, and what is sent to it is most likely lost. Nothing was sent."
    )]
    WasTokenAccount,
    #[error(
        "This needs {wanted}, and the limit for one payment is {limit} with its fees. Nothing was sent."
    )]
    OverPayment { wanted: String, limit: String },
    #[error(
        "This needs {wanted}, and {left} is left of the {limit} allowed in 24 hours, fees included. Nothing was sent."
    )]
    OverDay {
        wanted: String,
        left: String,
        limit: String,
    },
    #[error("An idempotency key has 1 to {} bytes.", pay::MAX_KEY_BYTES)]
    KeyLength,
    #[error("That idempotency key belongs to a different payment, so nothing was sent.")]
    KeyTaken,
    #[error(
        "An equal payment was still under way when this call was made, and it has landed or still may. This one was not sent."
    )]
    Overlap,
    #[error("Too many calls, or another payment, are under way. This call did nothing.")]
    Busy,
    #[error("The {asset} limit {which} cannot be used. {source}")]
    Limit {
        asset: String,
        which: &'static str,
        source: AmountError,
    },
    #[error("The {0} limit per payment is more than its limit per day.")]
    LimitOrder(String),
    #[error("{0} has two limits. Give it one.")]
    LimitTwice(String),
    #[error("Give limits for 1 to {MAX_ITEMS} assets.")]
    LimitCount,
    #[error("Recipient {number} cannot be used. {source}")]
    Recipient {
        number: usize,
        source: RecipientError,
    },
    #[error("The list takes at most {} recipients.", grant::MAX_RECIPIENTS)]
    RecipientCount,
    #[error("This is not a public Solana address, which has 32 to 44 characters of base58.")]
    NotAnAddress,
    #[error("This is not a transaction's signature, which has 64 to 88 characters of base58.")]
    NotASignature,
    #[error(
        "No endpoint has this transaction. It is on another network, has not landed, or is older than their history."
    )]
    NoTransaction,
    #[error("The wallet's public address has no transactions yet.")]
    NoHistory,
    #[error("No wallet with a public address is open, so there is no default for this call.")]
    NoDefault,
    #[error(
        "This server was started with --network and no password. Without --network it would use the unlocked app, on the app's network."
    )]
    OwnNetwork,
    #[error("Gloam is not open on this data folder.")]
    NotRunning,
    #[error("On this system, `gloam mcp` cannot reach the app. Give it --password-file.")]
    NoSocket,
    #[error("Assistants are turned off in Gloam.")]
    Disabled,
    #[error("The app or another `gloam assistant serve` already answers for this data folder.")]
    AlreadyServed,
    #[error("Gloam stopped before it answered. If this was a payment, it may have been sent.")]
    Interrupted,
    #[error("The call is too large, or is from another version of Gloam. It did nothing.")]
    Unreadable,
}

impl AssistantError {
    pub(crate) fn code(&self) -> &'static str {
        match self {
            Self::ReadOnly => "read_only",
            Self::NoLimit(_) | Self::NoFeeLimit(_) => "asset_not_allowed",
            Self::Bitcoin => "bad_asset",
            Self::Stranger => "recipient_not_allowed",
            Self::OverPayment { .. } => "over_payment_limit",
            Self::OverDay { .. } => "over_daily_limit",
            Self::KeyLength | Self::KeyTaken => "bad_idempotency_key",
            Self::Overlap => "repeat_payment",
            Self::Busy => "busy",
            Self::Limit { .. } | Self::LimitOrder(_) | Self::LimitTwice(_) | Self::LimitCount => {
                "bad_limit"
            }
            Self::Recipient { .. }
            | Self::RecipientCount
            | Self::NotAnAddress
            | Self::WasTokenAccount => "bad_address",
            Self::NotASignature => "bad_signature",
            Self::NoTransaction | Self::NoHistory => "not_found",
            Self::NoDefault => "no_default",
            Self::OwnNetwork => "own_network",
            Self::NotRunning | Self::NoSocket => "not_running",
            Self::Disabled => "assistants_off",
            Self::AlreadyServed => "already_served",
            Self::Interrupted => "interrupted",
            Self::Unreadable => "bad_usage",
        }
    }
}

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
