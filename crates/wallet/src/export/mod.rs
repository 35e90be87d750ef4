//! Text for terminals and spreadsheets.

mod spreadsheet;
mod text;

pub use self::spreadsheet::history_csv;
pub(crate) use self::text::spell_out;
pub use self::text::{is_unprintable, printable, timestamp};
