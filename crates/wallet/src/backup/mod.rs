//! What the phrase cannot restore.

mod file;
mod user_data;

pub(crate) use self::file::Backups;
