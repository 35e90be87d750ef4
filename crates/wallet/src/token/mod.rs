//! What the chain says of a token: its name, its scale, what stops it moving, and its sale on a
//! launch curve.

mod accounts;
mod follow;
mod mints;
mod name;
mod obstacle;
mod pooled;
mod query;
mod read;
mod scales;
mod spam;
#[cfg(test)]
pub(crate) mod testing;
mod wrapped;

pub(crate) use self::accounts::{accounts_of, token_accounts};
pub(crate) use self::follow::TokenFollower;
pub(crate) use self::mints::Mints;
pub(crate) use self::obstacle::{Target, Transfer};
pub(crate) use self::pooled::Pooled;
pub use self::query::TokenQuery;
pub(crate) use self::scales::keep_scale;
pub(crate) use self::spam::OwnAssets;
pub(crate) use self::wrapped::{unwrapped, wrapped_account};
