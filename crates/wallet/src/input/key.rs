//! Another wallet's Solana key, as `solana-keygen` saves it or as wallets export it.

use solana_sdk::signature::Keypair;
use zeroize::Zeroizing;

use super::phrase::Phrase;

/// Far more than a key takes, however its file is indented.
const MAX_BYTES: usize = 4_096;

/// Why a private key is refused. No message quotes what was given.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum KeyError {
    #[error(
        "This is not a Solana private key. Give a solana-keygen file, which is a list of 64 numbers, or the base58 key that a wallet exports."
    )]
    Unrecognised,
    #[error("This has the length of an address. A private key is twice as long.")]
    Address,
    #[error("This key has a typo or is damaged: its two halves do not belong together.")]
    Mismatched,
    #[error(
        "This is a recovery phrase, and a sweep takes one account's private key. Export that key from the other wallet, or restore the phrase in a new data folder and send from there."
    )]
    Phrase,
}

pub fn parse_key(text: &str) -> Result<Keypair, KeyError> {
    if text.len() > MAX_BYTES {
        return Err(KeyError::Unrecognised);
    }
    if Phrase::parse(text).is_ok() {
        return Err(KeyError::Phrase);
    }
    let mut bare = Zeroizing::new(String::with_capacity(text.len()));
    bare.extend(text.split_whitespace());
    let bytes = if bare.starts_with('[') {
        serde_json::from_str(text).ok()
    } else {
        bs58::decode(&*bare).into_vec().ok()
    };
    let bytes: Zeroizing<Vec<u8>> = Zeroizing::new(bytes.ok_or(KeyError::Unrecognised)?);
    match bytes.len() {
        64 => Keypair::try_from(&bytes[..]).map_err(|_| KeyError::Mismatched),
        32 => Err(KeyError::Address),
        _ => Err(KeyError::Unrecognised),
    }
}

#[cfg(test)]
mod tests {
    use solana_sdk::signer::Signer;

    use super::*;

    #[test]
    fn both_forms_are_read_and_a_wrong_one_is_named() {
        let key = Keypair::new();
        let mut bytes = key.to_bytes();
        let mut wrapped = key.to_base58_string();
        wrapped.insert_str(40, "\n ");
        let read = |text: &str| parse_key(text).map(|key| key.pubkey());
        assert_eq!(read(&wrapped), Ok(key.pubkey()));
        assert_eq!(read(&format!(" {bytes:?}\n")), Ok(key.pubkey()));
        assert_eq!(read(&key.pubkey().to_string()), Err(KeyError::Address));
        assert_eq!(read(&Phrase::generate().text()), Err(KeyError::Phrase));
        bytes[0] ^= 1;
        assert_eq!(read(&format!("{bytes:?}")), Err(KeyError::Mismatched));
        for text in ["", "[1, 2]", "[256]", "0OIl"] {
            assert_eq!(read(text), Err(KeyError::Unrecognised));
        }
    }
}
