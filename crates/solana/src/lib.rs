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
pub mod stake;
pub mod tips;
pub mod token;
pub mod transaction;

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

pub use rpc::{Rpc, RpcError};

/// The shortest slot that any cluster is known to aim for. A blockhash then lives 30 seconds.
pub const SHORTEST_SLOT: Duration = Duration::from_millis(200);

/// A number of slots that takes at least `time` to pass, on any cluster.
pub const fn slots_in(time: Duration) -> u64 {
    time.as_millis().div_ceil(SHORTEST_SLOT.as_millis()) as u64
}

/// Nothing here is left half changed by a panic, so a poisoned lock is as good as any.
fn held<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
