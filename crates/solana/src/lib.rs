//! Talking to Solana: RPC with failover, fees, the sender, tokens and the pool's client.

pub mod escrow;
pub mod fees;
mod history;
pub mod loader;
pub mod pool;
pub mod rpc;
pub mod sender;
pub mod token;
pub mod transaction;

pub use rpc::{Rpc, RpcError};
