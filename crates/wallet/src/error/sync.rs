//! Why a sync cannot finish.

use solana_sdk::signature::Signature;

#[derive(Debug, thiserror::Error)]
pub enum SyncError {
    #[error(
        "Sync cannot finish: no endpoint could give the pool's transaction {0}, and notes are missing without it. Funds are safe, but shielded ones cannot be spent until an endpoint with full history is added."
    )]
    Unreadable(Signature),
    #[error(
        "Sync cannot finish: the pool has {wanted} entries, and the endpoints' history shows only {found}. Funds are safe, but shielded ones cannot be spent until an endpoint with full history is added."
    )]
    Incomplete { found: u64, wanted: u64 },
    #[error(
        "Sync cannot finish: the endpoints' history of the pool does not match its hash on chain, so it is wrong. Funds are safe, and none of it was believed. Add another endpoint."
    )]
    Mismatch,
    #[error(
        "Sync cannot finish: every endpoint is behind what the wallet has already seen. Funds are safe. Wait, or add another endpoint."
    )]
    Behind,
    #[error(
        "The wallet's copy of the pool was damaged, so nothing was sent. Funds are safe, and the pool will be read again: try once more."
    )]
    DamagedTree,
    #[error(
        "Sync cannot finish: the endpoint gives a slot that cannot exist, so it is wrong. Funds are safe. Add another endpoint."
    )]
    Impossible,
}
