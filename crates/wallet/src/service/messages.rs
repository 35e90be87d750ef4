//! The messages that a `gloam-server` speaks.

use serde::{Deserialize, Serialize};
use serde_with::base64::Base64;
use serde_with::{DisplayFromStr, serde_as};
use solana_sdk::hash::Hash;
use solana_sdk::pubkey::Pubkey;

/// The code of a relayer's refusal that a new proof would get past.
pub const LATE: &str = "late";
/// The most of a buyer's advance and claim fee that a maker risks, in lamports: less than the
/// buyer's own Bitcoin fees, so that walking away with it does not pay.
pub const MAX_MAKER_EXTRAS: u64 = 1_250_000;

/// The body of every refusal.
#[derive(Serialize, Deserialize)]
pub struct Refusal {
    pub error: RefusalReason,
}

#[derive(Serialize, Deserialize)]
pub struct RefusalReason {
    pub code: String,
    pub message: String,
}

/// `GET /v1/maker/quote`. The sides are the maker's.
#[derive(Serialize, Deserialize)]
pub struct MakerQuote {
    pub buys_btc: Option<MakerPrice>,
    pub sells_btc: Option<MakerPrice>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct MakerPrice {
    pub lamports_per_btc: u64,
    pub min_sats: u64,
    pub max_sats: u64,
}

/// `POST /v1/maker/swap` takes an offer and gives the reply.
#[derive(Serialize, Deserialize)]
pub struct SwapMessage {
    pub message: String,
}

/// `GET /v1/relayer/quote`. Fees are in each asset's smallest units.
#[serde_as]
#[derive(Serialize, Deserialize)]
pub struct RelayerQuote {
    /// The wallet that is paid.
    #[serde_as(as = "DisplayFromStr")]
    pub address: Pubkey,
    pub assets: Vec<AssetFees>,
    /// The fee for a swap's claim, in lamports.
    pub claim: u64,
}

#[serde_as]
#[derive(Serialize, Deserialize)]
pub struct AssetFees {
    #[serde_as(as = "DisplayFromStr")]
    pub mint: Pubkey,
    pub spend: u64,
    /// The fee on top, if the recipient's token account has to be opened.
    pub open_account: u64,
}

/// `POST /v1/relayer/spend`.
#[serde_as]
#[derive(Serialize, Deserialize)]
pub struct SpendRequest {
    /// The pool instruction's data.
    #[serde_as(as = "Base64")]
    pub data: Vec<u8>,
    #[serde_as(as = "DisplayFromStr")]
    pub mint: Pubkey,
    /// The wallet that a withdrawal pays.
    #[serde_as(as = "Option<DisplayFromStr>")]
    pub recipient: Option<Pubkey>,
}

/// `POST /v1/relayer/claim`.
#[serde_as]
#[derive(Serialize, Deserialize)]
pub struct ClaimRequest {
    #[serde_as(as = "Base64")]
    pub terms: Vec<u8>,
    #[serde_as(as = "Base64")]
    pub secret: [u8; 32],
    /// The deposit's data, which is empty unless the claim pays into the pool.
    #[serde_as(as = "Base64")]
    pub deposit: Vec<u8>,
}

/// The relayer has signed it. Only the chain can say whether it lands.
#[derive(Serialize, Deserialize)]
pub struct Relayed {
    pub signature: String,
}

/// Under this are an index's `chunks/N` and `tail`.
pub fn index_path(genesis: &Hash, pool: &Pubkey) -> String {
    format!("v1/index/{genesis}/{pool}")
}
