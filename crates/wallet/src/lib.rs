//! The wallet: the one API of every front end.
//!
//! A [`Home`] is a data folder, and needs no password. Unlocking it gives a [`Wallet`] on one
//! network, which syncs, reports and pays: [`Wallet::propose`] returns a proposal to review, and
//! [`Wallet::execute`] carries it out. A [`Session`] keeps a wallet open and synced for an app.

mod asset;
pub mod assistant;
mod backup;
mod balances;
mod btc;
pub mod clock;
mod closing;
mod contacts;
pub mod deploy;
mod error;
mod explorer;
pub mod export;
mod feeds;
pub mod files;
mod history;
mod home;
pub mod input;
mod keys;
mod labels;
mod links;
mod log;
pub mod network;
mod pay;
mod restore;
mod routes;
mod screen;
mod seed;
pub mod service;
mod session;
mod sharing;
mod spam;
mod store;
mod swap;
mod sweep;
mod sync;
mod token;
mod trade;
mod upkeep;
pub mod view;
mod wallet;

pub use btc::{NodeTools, Watch};
pub use error::{Error, Result};
pub use home::{Home, Unlocked};
pub use keys::{Root, SolanaPath};
pub use log::Log;
pub use pay::repeat::Outcomes;
pub use restore::find_accounts;
pub use screen::AutoLock;
pub use seed::RECOMMENDED_PASSWORD_CHARS;
pub use session::Session;
pub use sharing::check_receipt;
pub use swap::{Approval, Commitment};
pub use token::TokenQuery;
pub use trade::check_jupiter_reply;
pub use upkeep::Upkeep;
pub use wallet::{Event, Observer, Wallet};
