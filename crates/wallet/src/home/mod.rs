//! A data folder, and what can be done there with no wallet open.

mod folder;
mod log;
mod search;

pub use self::folder::Home;
pub use self::log::Log;
pub use self::search::find_accounts;
