//! A token's own name, made safe to show.

use gloam_solana::metadata::Metadata;
use gloam_solana::token::WRAPPED_SOL;
use solana_sdk::pubkey::Pubkey;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::export::is_unprintable;
use crate::network::Network;
use crate::view::TokenMetadata;

/// What no token may pass for on any network, and the asset that each means.
const RESERVED: [(&str, &str); 6] = [
    ("SOL", "SOL"),
    ("Solana", "SOL"),
    ("BTC", "BTC"),
    ("Bitcoin", "BTC"),
    ("USDC", "USDC"),
    ("USDCoin", "USDC"),
];

impl Network {
    /// A token's own name, made safe to show. It is `None` for a token that the settings name,
    /// whatever it calls itself.
    pub fn show_metadata(&self, mint: &Pubkey, claim: &Metadata) -> Option<TokenMetadata> {
        if self.tokens.iter().any(|token| token.mint == *mint) {
            return None;
        }
        let known = self.tokens.iter().map(|token| &*token.symbol);
        let known = known.map(|symbol| (symbol, symbol)).chain(RESERVED);
        Some(match *mint {
            WRAPPED_SOL => show("Wrapped SOL", "wSOL", []),
            _ => show(&claim.name, &claim.symbol, known),
        })
    }
}

fn show<'a>(
    name: &str,
    symbol: &str,
    known: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> TokenMetadata {
    let name = visible(name);
    let symbol = visible(symbol);
    let parts = symbol.split(|c: char| c == ' ' || c.is_ascii_punctuation());
    // A name may have a known word in it, such as "Staked SOL", but not set apart as a symbol would be.
    let parts = parts.chain(name.split(|c: char| c.is_ascii_punctuation()));
    let texts: Vec<&str> = parts.chain([&*name, &*symbol]).collect();
    let resembles = known
        .into_iter()
        .find(|(word, _)| texts.iter().any(|text| could_read_as(text, word)))
        .map(|(_, asset)| asset.to_owned());
    let shown = |text: String| Some(text).filter(|text| resembles.is_none() && !text.is_empty());
    TokenMetadata {
        name: shown(name),
        symbol: shown(symbol),
        resembles,
    }
}

/// One line, without anything that draws nothing or turns text around.
fn visible(text: &str) -> String {
    let is_blank_letter = |c| matches!(c, '\u{115f}' | '\u{1160}' | '\u{3164}' | '\u{ffa0}');
    let is_format = |c| matches!(c, '\u{ad}' | '\u{200b}'..='\u{200d}' | '\u{2060}'..='\u{206f}' | '\u{feff}' | '\u{e0000}'..);
    let is_drawn = |&c: &char| !(is_unprintable(c) || is_blank_letter(c) || is_format(c));
    let text: String = text.chars().filter(is_drawn).collect();
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Whether a hurried reader could take `text` for `word`, which is ASCII.
///
/// No table of look-alikes is complete, so any character outside ASCII is taken to look like any
/// letter, and whatever is not a letter or a digit may be overlooked. Only text that is wholly in
/// an East Asian script, or has no letter at all, is let off.
fn could_read_as(text: &str, word: &str) -> bool {
    let text: Vec<char> = text.nfkc().filter(|&c| !is_combining_mark(c)).collect();
    let is_east_asian = |c: char| matches!(c, '\u{3040}'..='\u{9fff}' | '\u{ac00}'..='\u{d7a3}');
    if !text
        .iter()
        .any(|&c| c.is_alphanumeric() && !is_east_asian(c))
    {
        return false;
    }
    // Whether the text so far could read as the first so many letters of the word.
    let mut reads_as = vec![false; word.len() + 1];
    reads_as[0] = true;
    for c in text {
        let may_skip = !c.is_alphanumeric();
        for (at, letter) in word.char_indices().rev() {
            let is_alike = !c.is_ascii() || outline(c) == outline(letter);
            reads_as[at + 1] = (reads_as[at + 1] && may_skip) || (reads_as[at] && is_alike);
        }
        reads_as[0] &= may_skip;
    }
    reads_as[word.len()]
}

fn outline(c: char) -> char {
    match c.to_ascii_uppercase() {
        '0' => 'O',
        '1' | 'I' | '|' | '!' => 'L',
        '5' | '$' => 'S',
        '8' => 'B',
        '(' => 'C',
        other => other,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_passes_for_a_known_symbol() {
        for (text, asset) in [
            ("usdc", "USDC"),
            ("USD Coin", "USDC"),
            ("U.S.D.C.", "USDC"),
            ("USD\u{421}", "USDC"),
            ("ＵＳＤＣ", "USDC"),
            ("𝐔𝐒𝐃𝐂", "USDC"),
            ("US\u{200b}DC\u{3164}", "USDC"),
            ("S0l", "SOL"),
            ("SoI", "SOL"),
            ("$SOL", "SOL"),
            ("\u{405}\u{39f}\u{13de}", "SOL"),
            ("\u{405}\u{41e}L ✅", "SOL"),
            ("SO\u{301}L", "SOL"),
            ("₿TC", "BTC"),
        ] {
            for (name, symbol) in [(text, "X"), ("X", text)] {
                let shown = show(name, symbol, RESERVED);
                assert_eq!(shown.resembles.as_deref(), Some(asset), "{text}");
                assert_eq!((shown.name, shown.symbol), (None, None));
            }
        }
        assert!(show("X", "USDC.e", RESERVED).resembles.is_some());
    }

    #[test]
    fn other_names_are_shown_on_one_line() {
        for text in [
            "Jito Staked SOL",
            "USDT",
            "mSOL",
            "Café",
            "狗狗币",
            "🚀🚀🚀",
        ] {
            assert_eq!(show(text, "", RESERVED).name.as_deref(), Some(text));
        }
        let shown = show(" Dusk \n\u{202e}Cat\x1b", "\u{200b}", RESERVED);
        assert_eq!(
            (shown.name.unwrap(), shown.symbol),
            ("Dusk Cat".into(), None)
        );
    }
}
