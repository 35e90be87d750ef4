//! The file locks by which processes that share a data folder take turns.

/// Work that one process does at a time.
#[derive(Clone, Copy)]
pub enum Turn {
    /// Sending or resuming payments on Solana.
    Pay,
    /// Reading the pool. Each part of a sync has a turn of its own, so that no process can save an
    /// older view of it over a newer one, and no part waits for another.
    Pool,
    PublicBalances,
    History,
    /// Changing swaps. It is taken before the turn at Bitcoin, never after.
    Swaps,
    /// Syncing or spending BTC.
    Bitcoin,
    /// Checking and making an assistant's payment.
    Assistant,
}

impl Turn {
    pub(super) fn file_name(self) -> &'static str {
        match self {
            Self::Pay => "pay.lock",
            Self::Pool => "sync.lock",
            Self::PublicBalances => "public.lock",
            Self::History => "history.lock",
            Self::Swaps => "swap.lock",
            Self::Bitcoin => "bitcoin.lock",
            Self::Assistant => "assistant-pay.lock",
        }
    }
}
