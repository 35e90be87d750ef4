//! The shapes that every reply shares: short lists, and strangers' text marked as such.

use serde::Serialize;
use serde_json::{Value, json};

use crate::error::MAX_ITEMS;
use crate::export::{is_unprintable, spell_out};

const MAX_TEXT_CHARS: usize = 256;

/// Part of a list, and how many items follow it.
pub fn page<T: Serialize>(items: impl IntoIterator<Item = T>, skip: usize) -> Value {
    let mut rest = items.into_iter().skip(skip);
    let items: Vec<T> = rest.by_ref().take(MAX_ITEMS).collect();
    json!({ "items": items, "more": rest.count() })
}

/// Text that anyone could have written.
pub fn untrusted(text: &str) -> Value {
    let short: String = text.chars().take(MAX_TEXT_CHARS).collect();
    json!({ "untrusted_text": inert(&short) })
}

/// The text on one line, with whatever a model would read and a person would not see spelt out.
pub fn inert(text: &str) -> String {
    // Unicode's default ignorable code points.
    let is_invisible = |c| {
        matches!(c, '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{115f}' | '\u{1160}' | '\u{17b4}' | '\u{17b5}'
        | '\u{180b}'..='\u{180f}' | '\u{200b}'..='\u{200f}' | '\u{2060}'..='\u{206f}' | '\u{3164}' | '\u{fe00}'..='\u{fe0f}'
        | '\u{feff}' | '\u{ffa0}' | '\u{fff0}'..='\u{fff8}' | '\u{1bca0}'..='\u{1bca3}' | '\u{1d173}'..='\u{1d17a}' | '\u{e0000}'..='\u{e0fff}')
    };
    spell_out(text, |c| is_unprintable(c) || is_invisible(c))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_list_is_cut_and_the_rest_counted() {
        let first: Vec<_> = (0..20).collect();
        assert_eq!(page(0..45, 0), json!({"items": first, "more": 25}));
        assert_eq!(page(0..45, 43), json!({"items": [43, 44], "more": 0}));
        assert_eq!(page(0..45, usize::MAX), json!({"items": [], "more": 0}));
    }

    #[test]
    fn hidden_characters_are_spelt_out() {
        assert_eq!(
            untrusted("é\n\u{e0041}"),
            json!({"untrusted_text": "é\\n\\u{e0041}"})
        );
    }
}
