//! Swaps. Times are Unix seconds.

use serde::{Deserialize, Serialize};
use specta::Type;

use super::{Fee, Problem};

/// A swap to review. `shielded` has SOL that is bought paid straight into the pool.
#[derive(Clone, Debug, Deserialize, Type)]
#[serde(tag = "how", rename_all = "snake_case")]
pub enum SwapRequest {
    /// Make an offer to pass to someone.
    Offer {
        give: Quantity,
        get: Quantity,
        shielded: bool,
    },
    /// Take someone's offer, or their reply to ours.
    Accept { message: String, shielded: bool },
    /// Swap with a maker, by its `Quote::maker`, at its price.
    Take {
        maker: u32,
        give: Quantity,
        shielded: bool,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, Type)]
pub struct Quantity {
    pub amount: String,
    /// In a swap, `BTC` or `SOL`.
    pub asset: String,
}

/// What one of the network's makers offers.
#[derive(Clone, Debug, Serialize, Type)]
pub struct Quote {
    pub maker: u32,
    /// Its host.
    pub name: String,
    /// For a user who gives BTC, and for one who gives SOL. A maker may be out of either.
    pub give_btc: Option<Price>,
    pub give_sol: Option<Price>,
    /// Why it has no prices.
    pub problem: Option<Problem>,
}

#[derive(Clone, Debug, Serialize, Type)]
pub struct Price {
    /// SOL for one BTC.
    pub rate: String,
    /// In the asset that the user gives.
    pub min: String,
    pub max: String,
}

/// All that a swap commits the user to. It is opened by its `id`, once.
#[derive(Clone, Debug, Serialize, Type)]
pub struct SwapProposal {
    pub id: String,
    pub give: Quantity,
    pub get: Quantity,
    /// SOL for one BTC.
    pub rate: String,
    pub shielded: bool,
    /// Estimates, at today's prices.
    pub fees: Vec<Fee>,
    /// What a refund costs, and how long it would take.
    pub refund: String,
    /// When the app has to be open.
    pub duty: String,
    /// What rests on the word of one back end, if a chain has only one.
    pub reliance: Option<String>,
    /// What becomes public.
    pub disclosure: String,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Type)]
pub struct Swap {
    pub id: String,
    pub state: SwapState,
    /// False once it has ended.
    pub active: bool,
    pub give: Quantity,
    pub get: Quantity,
    /// SOL for one BTC.
    pub rate: String,
    pub shielded: bool,
    pub created: i64,
    /// The offer or reply to pass to the other person, while they may still need it.
    pub message: Option<String>,
    /// Where the money is now.
    pub money: String,
    /// What happens next.
    pub next: String,
    pub steps: Vec<SwapStep>,
    /// These three are there once both sides have agreed.
    pub bitcoin: Option<SwapLock>,
    pub solana: Option<SwapLock>,
    pub timeline: Option<Timeline>,
    /// The app must be open again by then.
    pub online_by: Option<i64>,
    /// Paid so far.
    pub fees: Vec<Fee>,
    pub transactions: Vec<SwapTransaction>,
    pub can_bump: bool,
    /// With a BTC lock that has not confirmed, cancelling takes the lock back for a fee.
    pub can_cancel: bool,
    pub has_rescue: bool,
    /// What is in the way just now, such as a back end that does not answer. It keeps trying.
    pub problem: Option<Problem>,
    /// The back ends that keep disagreeing with the others, or keep silent.
    pub doubts: Vec<SwapDoubt>,
    /// Oldest first.
    pub log: Vec<SwapLogLine>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Type)]
#[serde(rename_all = "snake_case")]
pub enum SwapState {
    /// Our offer has no reply yet.
    Offered,
    /// Agreed, and waiting for the user to start it. Nothing is locked until then.
    Ready,
    LockingBtc,
    LockingSol,
    ClaimingSol,
    ClaimingBtc,
    /// It will not complete. The refund is under way, or waiting for its time.
    Refunding,
    Completed,
    Refunded,
    /// It ended before this wallet locked anything.
    Cancelled,
    /// The other side has both amounts: this wallet was away, or cut off, past its deadline.
    Lost,
}

#[derive(Clone, Debug, Serialize, Type)]
pub struct SwapDoubt {
    /// Such as "the Solana endpoint host:port".
    pub source: String,
    /// A whole sentence, which names the source.
    pub message: String,
}

#[derive(Clone, Debug, Serialize, Type)]
pub struct SwapStep {
    pub label: String,
    pub status: StepStatus,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Type)]
#[serde(rename_all = "snake_case")]
pub enum StepStatus {
    Done,
    Current,
    Waiting,
    Skipped,
}

/// One chain's side of a swap.
#[derive(Clone, Debug, Serialize, Type)]
pub struct SwapLock {
    pub address: String,
    pub amount: Quantity,
    pub state: LockState,
    /// On Solana, 1 is confirmed and 2 is finalized.
    pub confirmations: u32,
    pub confirmations_needed: u32,
    /// When it can be refunded. For Bitcoin this is an estimate from `refund_height`.
    pub refund_at: i64,
    pub refund_height: Option<u32>,
    pub blocks_left: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Type)]
#[serde(rename_all = "snake_case")]
pub enum LockState {
    Empty,
    Confirming,
    Locked,
    Claimed,
    Refunded,
}

/// The swap's zones from this wallet's side: in order, and each starting where the last ends.
#[derive(Clone, Debug, Serialize, Type)]
pub struct Timeline {
    pub start: i64,
    pub zones: Vec<Zone>,
}

#[derive(Clone, Debug, Serialize, Type)]
pub struct Zone {
    pub kind: ZoneKind,
    pub label: String,
    pub until: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Type)]
#[serde(rename_all = "snake_case")]
pub enum ZoneKind {
    Safe,
    /// Too late to complete, and too early to refund.
    Wait,
    Refund,
    Danger,
}

#[derive(Clone, Debug, Serialize, Type)]
pub struct SwapTransaction {
    pub label: String,
    /// `BTC` or `SOL`.
    pub chain: String,
    pub id: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, Type)]
pub struct SwapLogLine {
    pub time: i64,
    pub text: String,
}
