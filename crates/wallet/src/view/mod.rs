//! What front ends send to the wallet and get back.
//!
//! These types are the JSON of the command line and, through `specta`, the types of the UI, so a
//! field is never renamed or removed. Amounts are exact decimal strings. An `asset` is `SOL`, a
//! symbol that the network's settings know, or else a mint address.
//!
//! A struct with `#[serde(default)]` hides that from `specta` with `skip_attr`. Otherwise each of its
//! fields would be optional in TypeScript, though the wallet and the window always send them all.

mod activity;
mod assistant;
mod bitcoin;
mod contacts;
mod deploy;
mod link;
mod payment;
mod problem;
mod sending;
mod setup;
mod status;
mod swap;
mod sweep;
mod token;
mod trade;

pub use self::bitcoin::*;
pub use activity::*;
pub use assistant::*;
pub use contacts::*;
pub use deploy::*;
pub use link::*;
pub use payment::*;
pub use problem::*;
pub use sending::*;
pub use setup::*;
pub use status::*;
pub use swap::*;
pub use sweep::*;
pub use token::*;
pub use trade::*;
