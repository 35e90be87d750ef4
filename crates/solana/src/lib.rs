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
mod mutex;
pub mod nonce;
pub mod pool;
mod programs;
pub mod route;
pub mod rpc;
pub mod sender;
pub mod shield;
mod slots;
pub mod stake;
pub mod tips;
pub mod token;
pub mod transaction;

pub use rpc::{Rpc, RpcError};
pub use slots::{SHORTEST_SLOT, slots_in};
