//! Relayers, indexes and makers.

mod client;
mod messages;

pub(crate) use self::client::Service;
pub use self::client::ServiceError;
pub use self::messages::{
    AssetFees, ClaimRequest, LATE, MAX_MAKER_EXTRAS, MakerPrice, MakerQuote, Refusal,
    RefusalReason, Relayed, RelayerQuote, SpendRequest, SwapMessage, index_path,
};
