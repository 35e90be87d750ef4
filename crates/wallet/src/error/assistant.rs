//! Why an assistant's call, or a change of its limits, is refused.

use super::bounds::{MAX_IDEMPOTENCY_KEY_BYTES, MAX_ITEMS, MAX_RECIPIENTS};
use crate::input::{AmountError, RecipientError};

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
    #[error("An idempotency key has 1 to {MAX_IDEMPOTENCY_KEY_BYTES} bytes.")]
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
    #[error("The list takes at most {MAX_RECIPIENTS} recipients.")]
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
