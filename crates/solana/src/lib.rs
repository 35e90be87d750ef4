//! Talking to Solana: RPC with failover, fees, routes, the sender, live updates, tokens and the pool's client.

pub mod escrow;
pub mod fees;
mod history;
pub mod jupiter;
pub mod launchlab;
pub mod live;
pub mod loader;
pub mod lookup;
pub mod metadata;
pub mod nonce;
pub mod pool;
pub mod route;
pub mod rpc;
pub mod sender;
pub mod shield;
pub mod tips;
pub mod token;
pub mod transaction;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use rpc::{Rpc, RpcError};

/// Nothing here is left half changed by a panic, so a poisoned lock is as good as any.
fn held<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
