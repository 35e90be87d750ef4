//! Text for terminals, where what a stranger wrote must do nothing.

use chrono::{DateTime, SecondsFormat};

/// Whether a character can move a cursor, break a line or turn the text around.
pub fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text on one line, with anything unprintable spelt out.
pub fn printable(text: &str) -> String {
    spell_out(text, is_unprintable)
}

/// The text, with an escape in place of each character that `is_hidden`.
pub fn spell_out(text: &str, is_hidden: impl Fn(char) -> bool) -> String {
    let spell = |c: char| {
        if is_hidden(c) {
            c.escape_default().to_string()
        } else {
            c.into()
        }
    };
    text.chars().map(spell).collect()
}

/// A time as text, such as `2030-01-31T12:00:00Z`.
pub fn timestamp(unix_seconds: Option<i64>) -> String {
    let time = unix_seconds.and_then(|seconds| DateTime::from_timestamp(seconds, 0));
    time.map(|time| time.to_rfc3339_opts(SecondsFormat::Secs, true))
        .unwrap_or_default()
}
