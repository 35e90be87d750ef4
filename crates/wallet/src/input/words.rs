//! BIP-39's word lists, and finding their words in what someone wrote down.

use bip39::Language;
use unicode_normalization::UnicodeNormalization;
use zeroize::Zeroizing;

/// In the BIP's own order. A sealed seed stores a list's place here, so new ones go at the end.
pub(super) const LISTS: [Language; 10] = [
    Language::English,
    Language::Japanese,
    Language::Korean,
    Language::Spanish,
    Language::SimplifiedChinese,
    Language::TraditionalChinese,
    Language::French,
    Language::Italian,
    Language::Czech,
    Language::Portuguese,
];

/// The text as the lists spell their words: in lower case, with each accent after its letter.
pub(super) fn normalise(text: &str) -> Zeroizing<String> {
    Zeroizing::new(text.nfkd().flat_map(char::to_lowercase).collect())
}

/// The words of normalised text. A phrase copied from two columns reads "1 … 13 … 2 … 14", so
/// complete numbering sets the order.
pub(super) fn in_order(text: &str) -> Vec<&str> {
    let runs = |keep: fn(char) -> bool| text.split(move |c| !keep(c)).filter(|run| !run.is_empty());
    let words: Vec<&str> = runs(is_part_of_word)
        .flat_map(|run| run.split_inclusive(is_chinese))
        .collect();
    let numbers = runs(|c| c.is_ascii_digit()).filter_map(|run| run.parse::<usize>().ok());
    let mut numbered: Vec<_> = numbers.zip(words.iter().copied()).collect();
    numbered.sort_unstable();
    if numbered
        .iter()
        .map(|&(number, _)| number)
        .eq(1..=words.len())
    {
        return numbered.into_iter().map(|(_, word)| word).collect();
    }
    words
}

/// The list's own spelling of a word. No two words of a list differ only by an accent, so accents
/// may be left off.
pub(super) fn find(list: Language, word: &str) -> Option<&'static str> {
    let initial = word.as_bytes().first();
    let known = list.word_list().iter().copied();
    let mut near = known.filter(|known| known.as_bytes().first() == initial);
    near.find(|known| unaccented(known).eq(unaccented(word)))
}

/// The three words of a list that `word` is most likely a slip for.
pub(super) fn suggestions(list: Language, word: &str) -> Vec<&'static str> {
    // In most lists no two words share their first four letters, and some backups keep only those.
    let stem: String = word.chars().take(4).collect();
    let mut nearest = list.word_list().to_vec();
    nearest.sort_by_cached_key(|known| {
        (
            !known.starts_with(&stem),
            strsim::damerau_levenshtein(word, known),
        )
    });
    nearest.truncate(3);
    nearest
}

pub(super) fn unaccented(word: &str) -> impl Iterator<Item = char> {
    word.chars().filter(|&c| !is_accent(c))
}

fn is_part_of_word(c: char) -> bool {
    let is_voicing_mark = matches!(c, '\u{3099}' | '\u{309a}');
    c.is_alphabetic() || is_accent(c) || is_voicing_mark
}

fn is_accent(c: char) -> bool {
    matches!(c, '\u{300}'..='\u{36f}')
}

/// A Chinese word is one character, and is often written with no space after it.
fn is_chinese(c: char) -> bool {
    matches!(c, '\u{4e00}'..='\u{9fff}')
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn every_word_of_every_list_is_read_whole_and_is_unique_without_its_accents() {
        assert!(Language::ALL.iter().all(|list| LISTS.contains(list)));
        for list in LISTS {
            let words = list.word_list();
            let typed: String = words.join("\u{3000}").to_uppercase().nfc().collect();
            assert_eq!(in_order(&normalise(&typed)), words, "{list}");
            let bare: HashSet<String> = words.iter().map(|w| unaccented(w).collect()).collect();
            assert_eq!(bare.len(), words.len(), "{list}");
        }
    }
}
