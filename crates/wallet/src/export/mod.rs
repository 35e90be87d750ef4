//! Text for terminals and spreadsheets.

mod spreadsheet;
mod text;

pub use self::spreadsheet::history_csv;
pub use self::text::{is_unprintable, printable, timestamp};
