//! Propose, review, execute.

use serde::{Deserialize, Serialize};
use specta::Type;

/// A payment as the user typed it. The wallet does all the parsing.
#[derive(Clone, Debug, Default, Deserialize, Type)]
#[serde(default)]
#[specta(skip_attr = "serde")]
pub struct PaymentRequest {
    pub action: Action,
    pub asset: String,
    /// What the recipient gets, or `max`.
    pub amount: String,
    /// The recipient, which a send needs. A withdrawal without one goes to the wallet's own public
    /// address.
    pub to: Option<String>,
    /// A memo, for a send only. It is private to a shielded address, and public to a Solana one.
    pub memo: Option<String>,
    /// Accept a recipient that a program controls, such as a multisig vault. Without this, one is
    /// refused with the code `off_curve_address`.
    pub allow_off_curve: bool,
    /// Who submits a spend of shielded funds. The default is a relayer, if the network has any.
    pub via: Option<Via>,
    /// How fast the payment should land. A relayer chooses for itself.
    pub speed: Option<Speed>,
    /// For BTC: a fee rate in sat/vB, instead of a speed.
    pub fee_rate: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, Type)]
#[serde(rename_all = "snake_case")]
pub enum Speed {
    Slow,
    #[default]
    Normal,
    Fast,
}

impl From<Speed> for gloam_solana::fees::Speed {
    fn from(speed: Speed) -> Self {
        match speed {
            Speed::Slow => Self::Slow,
            Speed::Normal => Self::Normal,
            Speed::Fast => Self::Fast,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, Type)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    Deposit,
    Withdraw,
    /// A payment, which the recipient's address makes a shielded one or a public one.
    #[default]
    Send,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Type)]
#[serde(rename_all = "snake_case")]
pub enum PaymentKind {
    Deposit,
    Withdraw,
    ShieldedSend,
    PublicSend,
    BitcoinSend,
    Trade,
}

/// Who submits a spend and pays its fees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Type)]
#[serde(rename_all = "snake_case")]
pub enum Via {
    /// The wallet's own public address, which everyone then sees.
    #[serde(rename = "self")]
    Own,
    Relayer,
}

/// A shielded payment that a receipt has been found to prove.
#[derive(Clone, Debug, Serialize, Type)]
pub struct CheckedReceipt {
    pub asset: String,
    pub amount: String,
    pub to: String,
    pub memo: Option<String>,
    pub signature: String,
}

/// All that a payment will do and cost. It is executed by its `id`, once.
#[derive(Clone, Debug, Serialize, Type)]
pub struct Proposal {
    pub id: String,
    pub kind: PaymentKind,
    pub asset: String,
    pub amount: String,
    /// The recipient's full address.
    pub to: String,
    pub to_self: bool,
    pub via: Via,
    pub memo: Option<String>,
    /// The fees, each an upper bound.
    pub fees: Vec<Fee>,
    /// What each speed would cost on Solana. It is empty when they all cost the same.
    pub speeds: Vec<SpeedPrice>,
    /// The routes that the payment is sent by. There are none for plain RPC.
    pub routes: Vec<String>,
    /// The amount and all fees, by the balance that they leave.
    pub totals: Vec<Total>,
    /// One line per transaction, in order.
    pub steps: Vec<String>,
    /// What becomes public, in a sentence or two.
    pub disclosure: String,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Type)]
pub struct Fee {
    pub label: String,
    pub asset: String,
    pub amount: String,
}

#[derive(Clone, Debug, Serialize, Type)]
pub struct SpeedPrice {
    pub speed: Speed,
    /// The most that is paid in priority fees and tips, in SOL.
    pub amount: String,
    pub chosen: bool,
}

#[derive(Clone, Debug, Serialize, Type)]
pub struct Total {
    pub from: Side,
    pub asset: String,
    pub amount: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Type)]
#[serde(rename_all = "snake_case")]
pub enum Side {
    Shielded,
    Public,
}

/// Where the execution of a proposal stands.
#[derive(Clone, Debug, Serialize, Type)]
pub struct Progress {
    pub id: String,
    /// The step under way, as an index into the proposal's `steps`.
    pub step: u32,
    pub stage: Stage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Type)]
#[serde(rename_all = "snake_case")]
pub enum Stage {
    Preparing,
    /// Making the proof, which only a spend of shielded funds needs.
    Proving,
    Sending,
    Confirming,
}

/// How the execution of a proposal ended.
#[derive(Clone, Debug, Serialize, Type)]
pub struct PaymentResult {
    /// The outcome. It is `pending` only for BTC, which has then been sent and confirms later.
    pub status: Status,
    pub signatures: Vec<String>,
    /// Unless the payment is confirmed: what happened, where the money is and what to do.
    pub message: Option<String>,
    /// The code of the error that stopped the payment, if one did.
    pub code: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Type)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Pending,
    Confirmed,
    /// The network refused the transaction. The amount did not move.
    Failed,
    /// The transaction never landed, and no longer can. The amount did not move.
    Expired,
    /// The transaction may have landed. The wallet goes on checking, and the user should not send
    /// it again.
    Unknown,
}

/// The earlier name of [`PaymentResult`].
pub type Receipt = PaymentResult;
