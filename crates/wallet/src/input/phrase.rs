//! The BIP-39 recovery phrase.

use bip39::{Language, Mnemonic};
use hmac::{Hmac, Mac};
use rand::RngCore;
use rand::rngs::OsRng;
use sha2::Sha512;
use zeroize::Zeroizing;

const MAX_TEXT_BYTES: usize = 4_096;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum PhraseError {
    #[error("A recovery phrase has 12, 15, 18, 21 or 24 words, and this has {0}.")]
    Length(usize),
    #[error("This is far too long to be a recovery phrase.")]
    TooLong,
    #[error("Word {position}, “{word:.16}”, is not a recovery word. Did you mean {}?", .suggestions.join(", "))]
    UnknownWord {
        position: usize,
        word: String,
        suggestions: Vec<&'static str>,
    },
    #[error(
        "The words are all real, but they do not make a phrase: its checksum fails. One is wrong or out of order."
    )]
    Checksum,
    #[error(
        "This looks like a phrase from Electrum, which makes its own kind, and Gloam opens only BIP-39 phrases. Open it in Electrum, and send the coins here. If it is from another wallet, a word is wrong."
    )]
    Electrum,
    #[error("Word {0} does not match. Check what you wrote down.")]
    Mismatch(u32),
    #[error("Type three different words of the phrase to confirm it.")]
    TooFewAnswers,
}

/// It has no `Debug`, and is wiped when dropped.
#[derive(Clone)]
pub struct Phrase(Mnemonic);

impl Phrase {
    /// 24 new words.
    pub fn generate() -> Self {
        let mut entropy = Zeroizing::new([0; 32]);
        OsRng.fill_bytes(&mut *entropy);
        Self::from_entropy(&*entropy).expect("32 bytes is a valid length")
    }

    /// Takes any letter case, any separators, and numbering.
    pub fn parse(text: &str) -> Result<Self, PhraseError> {
        if text.len() > MAX_TEXT_BYTES {
            return Err(PhraseError::TooLong);
        }
        let text = Zeroizing::new(text.to_lowercase());
        let words = words_in_order(&text);
        Self::from_words(&words).map_err(|error| {
            if is_electrums(&words) {
                PhraseError::Electrum
            } else {
                error
            }
        })
    }

    /// Whether Electrum would take these words too. One of its phrases in 16 is valid BIP-39 by chance,
    /// and then opens another, empty wallet.
    pub fn could_be_electrums(&self) -> bool {
        is_electrums(&self.words())
    }

    fn from_words(words: &[&str]) -> Result<Self, PhraseError> {
        if !matches!(words.len(), 12 | 15 | 18 | 21 | 24) {
            return Err(PhraseError::Length(words.len()));
        }
        if let Some(at) = words
            .iter()
            .position(|word| Language::English.find_word(word).is_none())
        {
            let word = words[at];
            return Err(PhraseError::UnknownWord {
                position: at + 1,
                word: word.into(),
                suggestions: suggestions(word),
            });
        }
        Mnemonic::parse_in_normalized(Language::English, &Zeroizing::new(words.join(" ")))
            .map(Self)
            .map_err(|_| PhraseError::Checksum)
    }

    pub fn words(&self) -> Vec<&'static str> {
        self.0.words().collect()
    }

    pub(crate) fn from_entropy(entropy: &[u8]) -> Option<Self> {
        Mnemonic::from_entropy(entropy).ok().map(Self)
    }

    pub(crate) fn entropy(&self) -> Zeroizing<Vec<u8>> {
        Zeroizing::new(self.0.to_entropy())
    }

    pub(crate) fn seed(&self) -> Zeroizing<[u8; 64]> {
        Zeroizing::new(self.0.to_seed_normalized(""))
    }
}

/// Electrum marks its phrases by how a hash of them starts: standard, SegWit, and each with two factors.
fn is_electrums(words: &[&str]) -> bool {
    let mut hash = Hmac::<Sha512>::new_from_slice(b"Seed version").expect("HMAC takes any key");
    hash.update(Zeroizing::new(words.join(" ")).as_bytes());
    let hash = hash.finalize().into_bytes();
    matches!(words.len(), 12 | 13) && matches!((hash[0], hash[1] >> 4), (0x01, _) | (0x10, 0..=2))
}

/// A phrase copied from two columns reads "1 … 13 … 2 … 14", so complete numbering sets the order.
fn words_in_order(text: &str) -> Vec<&str> {
    let runs = |keep: fn(char) -> bool| text.split(move |c| !keep(c)).filter(|run| !run.is_empty());
    let words: Vec<&str> = runs(char::is_alphabetic).collect();
    let numbers: Vec<usize> = runs(|c| c.is_ascii_digit())
        .filter_map(|run| run.parse().ok())
        .collect();
    let mut numbered: Vec<_> = numbers.iter().copied().zip(words.iter().copied()).collect();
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

fn suggestions(word: &str) -> Vec<&'static str> {
    // No two words share their first four letters, and some backups keep only those.
    let stem: String = word.chars().take(4).collect();
    let mut nearest = Language::English.word_list().to_vec();
    nearest.sort_by_cached_key(|known| {
        (
            !known.starts_with(&stem),
            strsim::damerau_levenshtein(word, known),
        )
    });
    nearest.truncate(3);
    nearest
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample(bytes: usize) -> Vec<&'static str> {
        Phrase::from_entropy(
            &(0..bytes as u8)
                .map(|n| n.wrapping_mul(37))
                .collect::<Vec<_>>(),
        )
        .unwrap()
        .words()
    }

    #[test]
    fn every_length_is_read_however_it_was_written_down() {
        for bytes in [16, 20, 24, 28, 32] {
            let words = sample(bytes);
            let numbered: Vec<_> = (1..)
                .zip(&words)
                .map(|(n, word)| format!("{n}. {word}"))
                .collect();
            let (left, right) = numbered.split_at(words.len().div_ceil(2));
            let columns = left
                .iter()
                .enumerate()
                .map(|(row, first)| format!("{first}\t{}\n", right.get(row).map_or("", |s| s)));
            for text in [
                words.join(" ").to_uppercase(),
                words.join(",\r\n"),
                numbered.join("\n"),
                columns.collect(),
            ] {
                assert_eq!(Phrase::parse(&text).unwrap().words(), words);
            }
        }
    }

    #[test]
    fn a_wrong_word_is_named_with_suggestions() {
        let text = format!("abandon abandno {} about", ["abandon"; 9].join(" "));
        let message = Phrase::parse(&text).err().unwrap().to_string();
        assert!(
            message.starts_with("Word 2, “abandno”, is not a recovery word. Did you mean abandon,"),
            "{message}"
        );
    }

    #[test]
    fn an_electrum_phrase_is_named_even_if_bip_39_takes_it_too() {
        let list = Language::English.word_list();
        let candidates =
            (0..).map(|n: usize| [&["zoo"; 10][..], &[list[n / 2048], list[n % 2048]]].concat());
        let mut parsed = candidates
            .filter(|words| is_electrums(words))
            .map(|words| Phrase::parse(&words.join(" ")));
        assert_eq!(parsed.find_map(Result::err), Some(PhraseError::Electrum));
        assert!(parsed.find_map(Result::ok).unwrap().could_be_electrums());
    }

    #[test]
    fn a_missing_or_misplaced_word_is_noticed() {
        assert_eq!(
            Phrase::parse(&sample(16)[1..].join(" ")).err(),
            Some(PhraseError::Length(11))
        );
        assert_eq!(
            Phrase::parse(&["abandon"; 12].join(" ")).err(),
            Some(PhraseError::Checksum)
        );
    }
}
