//! What every job borrows: the keys, the store, the network and the way to tell the front end.

mod assets;
mod connect;
mod connection;
mod definition;
mod event;
mod reserved;
mod state;
#[cfg(test)]
mod testing;
mod turn;
mod unlocked;

pub(crate) use self::assets::Assets;
pub(crate) use self::connection::Connection;
pub(crate) use self::definition::{Context, Reservations};
pub use self::event::{Event, Observer};
pub(crate) use self::reserved::Reserved;
pub(crate) use self::turn::Turn;
pub use self::unlocked::Unlocked;
