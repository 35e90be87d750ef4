//! What the wallet takes from the computer that it runs on.

mod cipher;
pub mod clock;
mod environment;
pub mod files;
mod time;

pub(crate) use self::cipher::Key;
pub(crate) use self::environment::Environment;
pub(crate) use self::time::{Slot, Time};
