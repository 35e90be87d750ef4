//! The shielded pool.

mod constants;
mod entry;
mod error;
mod instruction;
mod state;

pub use constants::*;
pub use entry::*;
pub use error::*;
pub use instruction::*;
pub use state::*;
