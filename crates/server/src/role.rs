//! What the relayer, the index and the maker have in common.

/// A role, as `/health` sees it.
pub trait Role: Send + Sync {
    /// What stops it from working, if anything.
    fn trouble(&self) -> Option<String>;
}
