//! Swaps. Times are Unix seconds.

use serde::{Deserialize, Serialize};
use specta::Type;

use super::payment::Fee;
use super::problem::Problem;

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
    /// The asset, which in a swap is `BTC` or `SOL`.
    pub asset: String,
}

/// What one of the network's makers offers.
#[derive(Clone, Debug, Serialize, Type)]
pub struct Quote {
    pub maker: u32,
    /// The maker's host.
    pub name: String,
    /// The price for a user who gives BTC, unless the maker is out of SOL.
    pub give_btc: Option<Price>,
    /// The price for a user who gives SOL, unless the maker is out of BTC.
    pub give_sol: Option<Price>,
    /// Why the maker has no prices.
    pub problem: Option<Problem>,
}

#[derive(Clone, Debug, Serialize, Type)]
pub struct Price {
    /// The rate, in SOL for one BTC.
    pub rate: String,
    /// The smallest swap, in the asset that the user gives.
    pub min: String,
    /// The largest swap, in the asset that the user gives.
    pub max: String,
}

/// All that a swap commits the user to. It is opened by its `id`, once.
#[derive(Clone, Debug, Serialize, Type)]
pub struct SwapProposal {
    pub id: String,
    pub give: Quantity,
    pub get: Quantity,
    /// The rate, in SOL for one BTC.
    pub rate: String,
    pub shielded: bool,
    /// The fees, estimated at today's prices.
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
    /// Whether the swap has yet to end.
    pub active: bool,
    pub give: Quantity,
    pub get: Quantity,
    /// The rate, in SOL for one BTC.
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
    /// The Bitcoin lock, once both sides have agreed.
    pub bitcoin: Option<SwapLock>,
    /// The Solana lock, once both sides have agreed.
    pub solana: Option<SwapLock>,
    /// The swap's zones, once both sides have agreed.
    pub timeline: Option<Timeline>,
    /// The time by which the app must be open again.
    pub online_by: Option<i64>,
    /// The fees paid so far.
    pub fees: Vec<Fee>,
    pub transactions: Vec<SwapTransaction>,
    pub can_bump: bool,
    /// Whether the swap can be cancelled. Cancelling takes back an unconfirmed BTC lock, for a fee.
    pub can_cancel: bool,
    pub has_rescue: bool,
    /// What is in the way just now, such as a back end that does not answer. The wallet keeps
    /// trying.
    pub problem: Option<Problem>,
    /// The back ends that keep disagreeing with the others, or keep silent.
    pub doubts: Vec<SwapDoubt>,
    /// What has happened in the swap, oldest first.
    pub log: Vec<SwapLogLine>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Type)]
#[serde(rename_all = "snake_case")]
pub enum SwapState {
    /// Our offer has no reply yet.
    Offered,
    /// The swap is agreed, and waits for the user to start it. Nothing is locked until then.
    Ready,
    LockingBtc,
    LockingSol,
    ClaimingSol,
    ClaimingBtc,
    /// The swap will not complete. The refund is under way, or waiting for its time.
    Refunding,
    Completed,
    Refunded,
    /// The swap ended before this wallet locked anything.
    Cancelled,
    /// The other side has both amounts: this wallet was away, or cut off, past its deadline.
    Lost,
}

#[derive(Clone, Debug, Serialize, Type)]
pub struct SwapDoubt {
    /// The back end in doubt, such as "the Solana endpoint host:port".
    pub source: String,
    /// The doubt as a whole sentence, which names the source.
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
    /// The lock's confirmations. On Solana, 1 is confirmed and 2 is finalized.
    pub confirmations: u32,
    pub confirmations_needed: u32,
    /// When the lock can be refunded. For Bitcoin this is an estimate from `refund_height`.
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
    /// It is too late to complete the swap, and too early to refund it.
    Wait,
    Refund,
    Danger,
}

#[derive(Clone, Debug, Serialize, Type)]
pub struct SwapTransaction {
    pub label: String,
    /// The transaction's chain: `BTC` or `SOL`.
    pub chain: String,
    pub id: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, Type)]
pub struct SwapLogLine {
    pub time: i64,
    pub text: String,
}
