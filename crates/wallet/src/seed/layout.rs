//! The bytes that a password seals, in each version of the seed's file.

use gloam_notes::ViewingKey;
use zeroize::Zeroizing;

use super::keys::Root;
use crate::input::Phrase;

/// An English phrase's entropy, or the longer viewing key.
const ENTROPY_ALONE: u32 = 1;
/// A phrase's language, entropy and passphrase.
const WHOLE_PHRASE: u32 = 2;
pub const NEWEST: u32 = WHOLE_PHRASE;

/// The oldest version that can hold `root`, so that earlier releases open all that they can.
pub fn version_for(root: &Root) -> u32 {
    match root {
        Root::Phrase(phrase) if !phrase.is_entropy_alone() => WHOLE_PHRASE,
        _ => ENTROPY_ALONE,
    }
}

/// The bytes of `root`, in the version that [`version_for`] names.
pub fn write(root: &Root) -> Zeroizing<Vec<u8>> {
    match root {
        Root::Phrase(phrase) if phrase.is_entropy_alone() => phrase.entropy(),
        Root::Phrase(phrase) => phrase.to_bytes(),
        Root::Viewing(key) => key.to_bytes(),
    }
}

pub fn read(version: u32, bytes: &[u8]) -> Option<Root> {
    match version {
        ENTROPY_ALONE => Phrase::from_entropy(bytes)
            .map(Root::Phrase)
            .or_else(|| Some(Root::Viewing(Box::new(ViewingKey::from_bytes(bytes)?)))),
        WHOLE_PHRASE => Phrase::from_bytes(bytes).map(Root::Phrase),
        _ => None,
    }
}
