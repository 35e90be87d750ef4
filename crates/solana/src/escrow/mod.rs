//! The escrow's client: its instructions, and reading what became of it.

mod client;
mod read;

pub use self::client::EscrowClient;
pub use self::read::{Snapshot, Step, StepKind, chain_time};
