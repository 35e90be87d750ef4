//! Why a transaction could not be prepared.

use crate::rpc::RpcError;
use crate::shield::ShieldError;
use crate::transaction::Failure;

pub const MAX_TRANSACTION_BYTES: usize = 1_232;

#[derive(Debug, thiserror::Error)]
pub enum PrepareError {
    #[error(transparent)]
    Rpc(#[from] RpcError),
    #[error(transparent)]
    Shield(#[from] ShieldError),
    #[error("{0}")]
    Rejected(Failure),
    #[error("the transaction takes {0} bytes, and the limit is {MAX_TRANSACTION_BYTES}")]
    TooLarge(usize),
    #[error("the transaction names too many accounts")]
    TooManyAccounts,
    #[error("the transaction needs someone else's signature")]
    OtherSigner,
}
