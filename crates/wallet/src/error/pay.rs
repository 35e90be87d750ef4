//! Why a payment cannot be proposed or made.

use gloam_circuit::ProveError;
use gloam_solana::sender::PrepareError;

use crate::money::{Lamports, Money};
use crate::service::ServiceError;

#[derive(Debug, thiserror::Error)]
pub enum PayError {
    #[error("The shielded balance has {available} to spend, and this needs {wanted}.{hint}")]
    ShieldedFunds {
        available: Money,
        wanted: Money,
        hint: Shortage,
    },
    #[error("The public balance has {available} to spend, and this needs {wanted}.")]
    PublicFunds { available: Money, wanted: Money },
    #[error("The public balance has {available} to spend, and this needs {wanted} with fees.")]
    FundsWithFees {
        available: Lamports,
        wanted: Lamports,
    },
    #[error(
        "The public balance has {available} to spend, and this needs {wanted} with fees and rent."
    )]
    FundsWithRent {
        available: Lamports,
        wanted: Lamports,
    },
    #[error(
        "These amounts add up to more than any account can hold. If you did not ask for so much, an endpoint is wrong."
    )]
    Overflow,
    #[error("There is no {0} to move once fees are paid.")]
    NothingToMove(String),
    #[error(
        "Fees are paid in SOL from the public balance, which has {available}. This needs {wanted} there, so add some SOL to the public address first."
    )]
    FeeFunds {
        available: Lamports,
        wanted: Lamports,
    },
    #[error(
        "This would leave {left} at the public address, and Solana does not allow a balance between zero and {minimum}. Choose max, or leave at least that."
    )]
    Remainder { left: Lamports, minimum: Lamports },
    #[error("That address has no account yet, and Solana opens one only for {minimum} or more.")]
    BelowMinimum { minimum: Lamports },
    #[error("Only a send can carry a memo.")]
    MemoNotAllowed,
    #[error(
        "No relayer took this: {0}. You can submit it yourself instead, but then your public address pays the fee, and everyone can see that it made the payment."
    )]
    NoRelayer(NoRelayer),
    #[error("A relayer submits only shielded payments and withdrawals.")]
    NotRelayable,
    #[error("A Bitcoin payment cannot carry a memo.")]
    BitcoinMemo,
    #[error("The pool holds SOL and tokens, not BTC. To shield it, swap it for SOL.")]
    BitcoinNotPooled,
    #[error("A fee rate is a number of sat/vB from 1 to 1000.")]
    FeeRate,
    #[error(
        "Only a Bitcoin send of this wallet's that has not confirmed can be bumped or cancelled. For a swap's, use the swap's own bump or cancel."
    )]
    NotBumpable,
    #[error(
        "The same payment was interrupted earlier, and it has now landed, so this one was not sent. If you do mean to pay a second time, make it again."
    )]
    RepeatOfLanded,
    #[error(
        "The same payment is still under way and may land, so this one was not sent. Wait for its outcome in the activity."
    )]
    RepeatOfOpen,
    #[error(
        "The same payment was sent over an hour ago, and no endpoint can say whether it landed, so this one was not sent. Look its signature up, or ask the recipient. If you then mean to pay, make it again."
    )]
    RepeatOfUndecided,
    #[error(
        "The pool is full, so it takes no more notes. Shielded funds are safe, and can still be taken out: withdraw the maximum."
    )]
    PoolFull,
    #[error(
        "That proposal has already been executed, or is from before the wallet was locked or changed network. Check the activity before making it again."
    )]
    UnknownProposal,
    #[error(
        "The wallet's funds changed after the review, so this payment was not sent. Review it again."
    )]
    Stale,
    #[error("The network would refuse this transaction: {0}. It was not sent.")]
    Refused(PrepareError),
    #[error("The proof could not be made, so nothing was sent.")]
    Proof(#[source] ProveError),
}

/// What else bears on a shielded balance that falls short.
#[derive(Debug, thiserror::Error)]
pub enum Shortage {
    #[error("")]
    Plain,
    #[error(" More may be free once the payment under way has ended.")]
    NotesHeld,
    #[error(" That is after the relayer's fee.")]
    AfterFee,
}

#[derive(Debug, thiserror::Error)]
pub enum NoRelayer {
    #[error("a relayer would ignore your Shield policy")]
    Shield,
    #[error("this network has none")]
    None,
    #[error("{}", joined(.0, "; "))]
    Faults(Vec<RelayerFault>),
}

#[derive(Debug, thiserror::Error)]
pub enum RelayerFault {
    #[error(transparent)]
    Service(#[from] ServiceError),
    #[error("{host} is not used for {asset}")]
    Asset { host: String, asset: String },
    #[error("{host} asks {asked}, and the cap is {cap}")]
    OverCap {
        host: String,
        asked: Money,
        cap: Money,
    },
    #[error("{0} asks more than any account can hold")]
    Overflow(String),
    #[error("{0} did not land it")]
    NotLanded(String),
}

pub fn joined(parts: impl IntoIterator<Item: ToString>, separator: &str) -> String {
    Vec::from_iter(parts.into_iter().map(|it| it.to_string())).join(separator)
}
