//! The BIP-39 recovery phrase, in any of its languages, and its passphrase.

use std::cmp::Reverse;

use bip39::{Language, Mnemonic};
use hmac::{Hmac, Mac};
use rand::RngCore;
use rand::rngs::OsRng;
use sha2::Sha512;
use unicode_normalization::UnicodeNormalization;
use zeroize::Zeroizing;

use super::words::{self, LISTS};

const MAX_TEXT_BYTES: usize = 4_096;
/// Hardware wallets take at most 100 characters.
const MAX_PASSPHRASE_BYTES: usize = 1_024;
const BITS_PER_WORD: usize = 11;
/// Sealed bytes are padded to a multiple of this, so that their length says little of a passphrase.
const BLOCK: usize = 128;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum PhraseError {
    #[error(
        "A recovery phrase has 12, 15, 18, 21 or 24 words, and this has {0}.{hint}",
        hint = if matches!(.0, 13 | 25) { " If the last is a passphrase, give it separately." } else { "" }
    )]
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
    #[error(
        "Most of these words are in none of BIP-39's lists: English, Chinese, Czech, French, Italian, Japanese, Korean, Portuguese and Spanish. Open the phrase in the wallet that made it, and send the funds here."
    )]
    NoList,
    #[error("The passphrase is longer than {MAX_PASSPHRASE_BYTES} bytes.")]
    LongPassphrase,
    #[error("A viewing key has no passphrase. Leave it out.")]
    UnusedPassphrase,
}

/// The words and their passphrase, which together decide every key. It has no `Debug`, and is
/// wiped when dropped.
#[derive(Clone)]
pub struct Phrase {
    mnemonic: Mnemonic,
    /// The passphrase, which is empty if there is none.
    passphrase: Zeroizing<String>,
}

impl Phrase {
    /// 24 new English words.
    pub fn generate() -> Self {
        let mut entropy = Zeroizing::new([0; 32]);
        OsRng.fill_bytes(&mut *entropy);
        Self::from_entropy(&*entropy).expect("32 bytes is a valid length")
    }

    /// Takes any language, letter case and separators, with or without accents and numbering.
    pub fn parse(text: &str) -> Result<Self, PhraseError> {
        if text.len() > MAX_TEXT_BYTES {
            return Err(PhraseError::TooLong);
        }
        let text = words::normalise(text);
        let words = words::in_order(&text);
        Self::from_words(&words).map_err(|error| {
            if is_electrums(&words) {
                PhraseError::Electrum
            } else {
                error
            }
        })
    }

    /// The same words under a passphrase. Each passphrase opens another wallet, so none can be
    /// found wrong. An empty one is the same as none.
    pub fn with_passphrase(mut self, passphrase: &str) -> Result<Self, PhraseError> {
        if passphrase.len() > MAX_PASSPHRASE_BYTES {
            return Err(PhraseError::LongPassphrase);
        }
        self.passphrase = Zeroizing::new(passphrase.into());
        Ok(self)
    }

    pub fn passphrase(&self) -> Option<&str> {
        Some(self.passphrase.as_str()).filter(|text| !text.is_empty())
    }

    /// Whether Electrum would take these words too. One of its phrases in 16 is valid BIP-39 by chance,
    /// and then opens another, empty wallet.
    pub fn could_be_electrums(&self) -> bool {
        is_electrums(&self.words())
    }

    /// The words as BIP-39 lists them, in Unicode's decomposed form.
    pub fn words(&self) -> Vec<&'static str> {
        self.mnemonic.words().collect()
    }

    /// The words on one line, with accents and Korean syllables composed as a keyboard types them.
    pub fn text(&self) -> String {
        Zeroizing::new(self.words().join(" ")).nfc().collect()
    }

    /// Whether `typed` is the word at `position`, which is counted from 1.
    pub(crate) fn has_word(&self, position: usize, typed: &str) -> bool {
        let typed = words::find(self.mnemonic.language(), &words::normalise(typed.trim()));
        let right = (position.checked_sub(1)).and_then(|at| self.mnemonic.words().nth(at));
        right.is_some() && typed == right
    }

    /// Some words are in two lists. A phrase that is valid in both has the same seed in each, since
    /// the seed comes from the words and not from their places.
    fn from_words(typed: &[&str]) -> Result<Self, PhraseError> {
        if !matches!(typed.len(), 12 | 15 | 18 | 21 | 24) {
            return Err(PhraseError::Length(typed.len()));
        }
        let valid_in = |list: Language, words: &[&str]| {
            Mnemonic::parse_in_normalized(list, &Zeroizing::new(words.join(" "))).ok()
        };
        let as_typed = |list| valid_in(list, typed);
        let with_accents = |list| {
            let spelt = typed.iter().map(|word| words::find(list, word));
            valid_in(list, &spelt.collect::<Option<Vec<_>>>()?)
        };
        let found = (LISTS.into_iter().find_map(as_typed))
            .or_else(|| LISTS.into_iter().find_map(with_accents));
        found.map(Self::new).ok_or_else(|| fault_in(typed))
    }

    fn new(mnemonic: Mnemonic) -> Self {
        Self {
            mnemonic,
            passphrase: Zeroizing::default(),
        }
    }

    /// The English phrase with this entropy, and no passphrase.
    pub(crate) fn from_entropy(entropy: &[u8]) -> Option<Self> {
        Mnemonic::from_entropy(entropy).ok().map(Self::new)
    }

    /// Whether [`Phrase::from_entropy`] would give this phrase back.
    pub(crate) fn is_entropy_alone(&self) -> bool {
        self.mnemonic.language() == Language::English && self.passphrase.is_empty()
    }

    /// The phrase's entropy. `Mnemonic::to_entropy` guesses the list again, and panics if every
    /// word is in two.
    pub(crate) fn entropy(&self) -> Zeroizing<Vec<u8>> {
        let mut bits = (self.mnemonic.word_indices()).flat_map(|index| {
            (0..BITS_PER_WORD)
                .rev()
                .map(move |at| (index >> at) as u8 & 1)
        });
        let mut entropy = Zeroizing::new(vec![0; self.mnemonic.word_count() / 3 * 4]);
        for byte in entropy.iter_mut() {
            *byte = bits.by_ref().take(8).fold(0, |byte, bit| byte << 1 | bit);
        }
        entropy
    }

    /// The list, the entropy and the passphrase, as version 2 of the seed's file seals them.
    pub(crate) fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        let language = self.mnemonic.language();
        let list = LISTS.iter().position(|&list| list == language);
        let list = list.expect("a phrase is made from one of the lists");
        let entropy = self.entropy();
        let parts = [
            &[list as u8, entropy.len() as u8][..],
            &entropy,
            &(self.passphrase.len() as u16).to_le_bytes(),
            self.passphrase.as_bytes(),
        ];
        let len: usize = parts.iter().map(|part| part.len()).sum();
        let padding = &[0; BLOCK][..len.next_multiple_of(BLOCK) - len];
        Zeroizing::new([&parts[..], &[padding]].concat().concat())
    }

    pub(crate) fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (&[list, entropy_len], rest) = bytes.split_first_chunk()?;
        let (entropy, rest) = rest.split_at_checked(entropy_len.into())?;
        let (passphrase_len, rest) = rest.split_first_chunk()?;
        let passphrase = rest.get(..u16::from_le_bytes(*passphrase_len).into())?;
        let mnemonic = Mnemonic::from_entropy_in(*LISTS.get(usize::from(list))?, entropy).ok()?;
        let passphrase = std::str::from_utf8(passphrase).ok()?;
        Self::new(mnemonic).with_passphrase(passphrase).ok()
    }

    pub(crate) fn seed(&self) -> Zeroizing<[u8; 64]> {
        let passphrase = Zeroizing::new(self.passphrase.nfkd().collect::<String>());
        Zeroizing::new(self.mnemonic.to_seed_normalized(&passphrase))
    }
}

/// Why words of a valid count are no phrase, judged by the list that has the most of them.
fn fault_in(typed: &[&str]) -> PhraseError {
    let is_known = |list, word| words::find(list, word).is_some();
    let known_in = |list| typed.iter().filter(|word| is_known(list, word)).count();
    let nearest = LISTS
        .into_iter()
        .min_by_key(|&list| Reverse(known_in(list)));
    let list = nearest.unwrap_or_default();
    // A backup that keeps four letters of each word has few whole ones.
    let are_stems = typed.iter().all(|word| word.len() <= 4 && word.is_ascii());
    if known_in(list) * 2 < typed.len() && !are_stems {
        return PhraseError::NoList;
    }
    match typed.iter().position(|word| !is_known(list, word)) {
        None => PhraseError::Checksum,
        Some(at) => PhraseError::UnknownWord {
            position: at + 1,
            word: typed[at].nfc().collect(),
            suggestions: words::suggestions(list, typed[at]),
        },
    }
}

/// Electrum marks its phrases by how a hash of them starts: standard, SegWit, and each with two factors.
fn is_electrums(typed: &[&str]) -> bool {
    let text = Zeroizing::new(typed.join(" "));
    let text = Zeroizing::new(String::from_iter(words::unaccented(&text)));
    let mut hash = Hmac::<Sha512>::new_from_slice(b"Seed version").expect("HMAC takes any key");
    hash.update(text.as_bytes());
    let hash = hash.finalize().into_bytes();
    matches!(typed.len(), 12 | 13) && matches!((hash[0], hash[1] >> 4), (0x01, _) | (0x10, 0..=2))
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

    fn seed_of(text: &str, passphrase: &str) -> String {
        let phrase = Phrase::parse(text).unwrap();
        let phrase = phrase.with_passphrase(passphrase).unwrap();
        let unsealed = Phrase::from_bytes(&phrase.to_bytes()).unwrap();
        assert_eq!(unsealed.seed(), phrase.seed());
        hex::encode(&phrase.seed()[..8])
    }

    /// The seeds begin as in the vectors that BIP-39 names, for sixteen bytes of 0x7f.
    #[test]
    fn every_language_gives_its_published_seed_however_it_is_typed() {
        for (list, passphrase, seed) in [
            (Language::English, "TREZOR", "2e8905819b8723fe"),
            (Language::SimplifiedChinese, "TREZOR", "816a69d6866891b2"),
            (Language::TraditionalChinese, "TREZOR", "f38af46f6bc3222b"),
            (Language::Czech, "TREZOR", "68e1bd31ed5f20c9"),
            (Language::French, "TREZOR", "ab9180b7dfdde74e"),
            (Language::Italian, "TREZOR", "f8c609647319a501"),
            (Language::Japanese, "TREZOR", "9d269b22155b3c91"),
            (Language::Korean, "TREZOR", "e6995bf885f5c649"),
            (Language::Portuguese, "TREZOR", "298d1614ff06ae80"),
            (Language::Spanish, "TREZOR", "1580aa5d5d67057b"),
            (
                Language::Japanese,
                "㍍ガバヴァぱばぐゞちぢ十人十色",
                "aee025cbe6ca2568",
            ),
        ] {
            let listed = Mnemonic::from_entropy_in(list, &[0x7f; 16]).unwrap();
            let listed = listed.to_string();
            for text in [
                listed.replace(' ', "\u{3000}").nfc().collect(),
                words::unaccented(&listed).collect(),
                listed,
            ] {
                assert_eq!(seed_of(&text, passphrase), seed, "{text}");
            }
        }
        let unspaced = "枪疫霉尝俩闹饿贤枪疫霉卿";
        assert_eq!(seed_of(unspaced, "TREZOR"), "816a69d6866891b2");
    }

    #[test]
    fn a_phrase_whose_words_are_all_in_two_lists_keeps_its_words() {
        use Language::{English, French, SimplifiedChinese, TraditionalChinese};
        for (first, second, validities) in [
            (
                English,
                French,
                &[[true; 2], [true, false], [false, true]][..],
            ),
            (SimplifiedChinese, TraditionalChinese, &[[true; 2]]),
        ] {
            let mut shared = first.word_list().to_vec();
            shared.retain(|word| second.find_word(word).is_some());
            let texts = (0..shared.len().pow(2)).map(|n| {
                let last = [shared[n / shared.len()], shared[n % shared.len()]];
                [&shared[..10], &last].concat().join(" ")
            });
            for validity in validities {
                let is_valid = |list, text: &str| Mnemonic::parse_in(list, text).is_ok();
                let is_wanted =
                    |text: &String| [first, second].map(|list| is_valid(list, text)) == *validity;
                let text = texts.clone().find(is_wanted).unwrap();
                let phrase = Phrase::parse(&text).unwrap();
                assert_eq!(Phrase::from_bytes(&phrase.to_bytes()).unwrap().text(), text);
                assert_eq!(phrase.is_entropy_alone(), is_valid(English, &text));
            }
        }
    }

    #[test]
    fn a_foreign_phrase_is_faulted_and_confirmed_by_its_own_list() {
        let spanish = |last: &str| Phrase::parse(&format!("{} {last}", ["ábaco"; 11].join(" ")));
        let message = spanish("abeirto").err().unwrap().to_string();
        assert!(message.contains("Did you mean abierto,"), "{message}");
        assert_eq!(spanish("ábaco").err(), Some(PhraseError::Checksum));
        let unlisted = Phrase::parse(&["обед"; 12].join(" "));
        assert_eq!(unlisted.err(), Some(PhraseError::NoList));

        let phrase = spanish("abierto").unwrap();
        let answers = [
            (1, " Ábaco"),
            (2, "abaco"),
            (12, "ábaco"),
            (13, "x"),
            (0, ""),
        ];
        let verdicts = answers.map(|(position, typed)| phrase.has_word(position, typed));
        assert_eq!(verdicts, [true, true, false, false, false]);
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
