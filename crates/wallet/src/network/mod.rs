//! Networks: the built-in ones, and network files.

mod addresses;
mod assets;
mod built_in;
pub(crate) mod compute;
mod definition;
mod explorer;
mod feeds;
mod file;
mod jupiter;
mod key;
pub mod practice;
pub(crate) mod sending;

pub(crate) use self::definition::{DEVNET_GENESIS, JupiterSettings, NO_POOL};
pub use self::definition::{KnownToken, Network, Source};
pub(crate) use self::feeds::{explain_refusal, public_topics};
pub use self::file::SandboxAddresses;
pub(crate) use self::jupiter::JupiterAccess;
pub use self::key::ProvingKey;
pub use self::practice::Practice;
pub use crate::error::{NetworkError, PracticeError, ProvingKeyError};
