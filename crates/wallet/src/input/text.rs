//! Small text files, however an editor saved them.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use zeroize::Zeroizing;

use crate::export::is_unprintable;
use crate::system::files::FileError;

const MAX_BYTES: usize = 256 << 10;

/// Reads UTF-8 or UTF-16, with or without a byte-order mark, and makes every line end in `\n`.
pub fn read_text(name: &str, source: impl Read) -> Result<Zeroizing<String>, FileError> {
    read_text_up_to(name, source, MAX_BYTES)
}

pub fn read_text_up_to(
    name: &str,
    source: impl Read,
    limit: usize,
) -> Result<Zeroizing<String>, FileError> {
    let attempt = || {
        let mut bytes = Zeroizing::new(Vec::with_capacity(MAX_BYTES + 1));
        source.take(limit as u64 + 1).read_to_end(&mut bytes)?;
        if bytes.len() > limit {
            return Err(io::Error::other(format!(
                "it is larger than {} KiB",
                limit >> 10
            )));
        }
        decode(&bytes).ok_or_else(|| io::Error::other("it is not UTF-8 or UTF-16 text"))
    };
    attempt().map_err(|source| FileError::Input {
        name: name.into(),
        source,
    })
}

pub fn read_text_file(path: &Path) -> Result<Zeroizing<String>, FileError> {
    let name = path.display().to_string();
    match File::open(path) {
        Ok(file) => read_text(&name, file),
        Err(source) => Err(FileError::Input { name, source }),
    }
}

/// The first line of a file. Spaces are part of a password.
pub fn read_password(path: &Path) -> Result<Zeroizing<String>, FileError> {
    secret_line("The password's file", path)
}

/// The first line of a file. Spaces are part of a passphrase.
pub fn read_passphrase(path: &Path) -> Result<Zeroizing<String>, FileError> {
    secret_line("The passphrase's file", path)
}

/// Errors say `name` and not the path, since the secret itself may have been given in its place.
fn secret_line(name: &str, path: &Path) -> Result<Zeroizing<String>, FileError> {
    let file = File::open(path).map_err(|source| FileError::Input {
        name: name.into(),
        source,
    })?;
    let text = read_text(name, file)?;
    Ok(Zeroizing::new(
        text.lines().next().unwrap_or_default().into(),
    ))
}

/// The text without the spaces around it, if it is one printable line of at most this length.
pub fn one_line(text: &str, max_chars: usize) -> Option<&str> {
    Some(text.trim())
        .filter(|text| text.chars().count() <= max_chars && !text.contains(is_unprintable))
}

fn decode(bytes: &[u8]) -> Option<Zeroizing<String>> {
    // Text has no NUL, so one among the first two bytes is half of a UTF-16 unit.
    let (encoding, mark_len) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [0, _, ..] => (UTF_16BE, 0),
        [_, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    });
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark_len..])?;
    let text = Zeroizing::new(text.into_owned());
    let text = Zeroizing::new(text.replace("\r\n", "\n"));
    (!text.contains('\0')).then(|| Zeroizing::new(text.replace('\r', "\n")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(order).collect::<Vec<_>>()
        };
        for text in ["pâté\r\nx", "\u{feff}pâté\nx", "pâté\rx"] {
            for bytes in [
                text.into(),
                utf16(text, u16::to_le_bytes),
                utf16(text, u16::to_be_bytes),
            ] {
                assert_eq!(*read_text("file", bytes.as_slice()).unwrap(), "pâté\nx");
            }
        }
    }

    #[test]
    fn a_password_given_as_its_file_is_not_repeated() {
        let error = read_password(Path::new("hunter2")).unwrap_err().to_string();
        assert!(error.contains("password's file") && !error.contains("hunter2"));
    }

    #[test]
    fn a_code_page_is_not_guessed_and_an_endless_file_is_not_read() {
        assert!(
            read_text("file", &b"p\xe2t\xe9"[..])
                .unwrap_err()
                .to_string()
                .contains("not UTF-8")
        );
        assert!(
            read_text("file", io::repeat(b'a'))
                .unwrap_err()
                .to_string()
                .contains("larger than")
        );
    }
}
