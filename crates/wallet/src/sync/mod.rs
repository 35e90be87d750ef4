//! Bringing the store up to date with the chain: balances first, and all else behind them.

mod activity;
mod backlog;
mod history;
mod job;
mod listing;
mod public;
mod trades;

pub(crate) use self::history::Retries;
pub(crate) use self::job::Syncer;
pub(crate) use self::trades::trade_movement;
