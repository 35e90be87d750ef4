//! The wallet: the one API of every front end.
//!
//! A [`Home`] is a data folder, and needs no password. Unlocking it gives a [`Wallet`] on one
//! network, which syncs, reports and pays: [`Wallet::propose`] returns a proposal to review, and
//! [`Wallet::execute`] carries it out. A [`Session`] keeps a wallet open and synced for an app.
//!
//! The modules are listed in layers, from the top. Each uses only its own layer and those below.

// An open wallet for an app, and for an assistant.
pub mod assistant;
mod session;

// The public calls.
mod api;
mod home;

// What draws on several jobs.
mod backup;
mod report;

// Jobs, which never use each other.
mod contacts;
pub mod deploy;
mod diagnostics;
mod limits;
mod pay;
mod swap;
mod sweep;
mod trade;
mod upkeep;

// The chains' state, and transactions under way.
mod btc;
mod outbox;
mod pool;
mod sync;
mod token;

// The base.
mod context;
mod error;
pub mod export;
pub mod input;
mod money;
pub mod network;
mod seed;
pub mod service;
mod store;
mod system;

// What front ends send and get back.
pub mod view;

pub use api::Wallet;
pub use btc::{NodeTools, Watch};
pub use context::{Event, Observer, Unlocked};
pub use error::{Error, Result};
pub use home::{Home, Log, find_accounts};
pub use outbox::Outcomes;
pub use pool::check_receipt;
pub use seed::{RECOMMENDED_PASSWORD_CHARS, Root, SolanaPath};
pub use session::{AutoLock, Session};
pub use swap::{Approval, Commitment};
pub use system::{clock, files};
pub use token::TokenQuery;
pub use trade::check_jupiter_reply;
pub use upkeep::Upkeep;
