//! A note's memo: UTF-8, padded with zeros.

use gloam_interface::pool::MEMO_LEN;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Memo(pub [u8; MEMO_LEN]);

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum MemoError {
    #[error("The memo takes {0} bytes, and the limit is {MEMO_LEN}.")]
    TooLong(usize),
    #[error("A memo cannot hold a NUL character.")]
    Nul,
}

impl Memo {
    pub const EMPTY: Self = Self([0; MEMO_LEN]);

    pub fn new(text: &str) -> Result<Self, MemoError> {
        if text.contains('\0') {
            return Err(MemoError::Nul);
        }
        let mut bytes = [0; MEMO_LEN];
        let start = bytes
            .get_mut(..text.len())
            .ok_or(MemoError::TooLong(text.len()))?;
        start.copy_from_slice(text.as_bytes());
        Ok(Self(bytes))
    }

    /// The sender chose the bytes, so they may not be text at all.
    pub fn text(&self) -> Option<String> {
        let last = self.0.iter().rposition(|&byte| byte != 0)?;
        Some(String::from_utf8_lossy(&self.0[..=last]).into_owned())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_is_in_bytes() {
        let full = "é".repeat(64);
        assert_eq!(Memo::new(&full).unwrap().text(), Some(full.clone()));
        assert_eq!(
            Memo::new(&(full + "x")).err(),
            Some(MemoError::TooLong(129))
        );
        assert_eq!(Memo::new("").unwrap().text(), None);
    }
}
