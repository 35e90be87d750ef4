//! A wallet as an app holds it: locked or unlocked, and syncing by itself while it is open.

mod access;
mod app;
mod assistant;
mod auto_lock;
mod exports;
mod network;
mod running;
mod sending;
mod watching;

pub use self::app::Session;
pub use self::auto_lock::AutoLock;
