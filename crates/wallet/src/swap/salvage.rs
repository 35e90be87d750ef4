//! The swaps that a rebuilt store takes over from the old one.

use gloam_swap::terms::Side;

use super::records::SwapRecord;
use crate::context::Unlocked;
use crate::error::Result;
use crate::store::Scope;
use crate::store::records::KnownChain;

pub(crate) struct Salvaged {
    chain: KnownChain,
    swaps: Vec<SwapRecord>,
}

impl Unlocked {
    /// The swaps that may still hold funds. A BTC seller's lock can be paid even after the swap has
    /// ended.
    pub(crate) fn salvage_swaps(&self) -> Result<Vec<Salvaged>> {
        let chains: Vec<KnownChain> = self.store.all()?;
        let salvage = |chain: KnownChain| {
            let scope = Scope::network(&chain.genesis, None);
            let mut swaps: Vec<SwapRecord> = self.store.at(scope).all()?;
            swaps.retain(|swap| {
                swap.terms().is_some() && (swap.state.is_active() || swap.side == Side::SellBtc)
            });
            Ok(Salvaged { chain, swaps })
        };
        chains.into_iter().map(salvage).collect()
    }

    /// Saves an old store's swaps. Each keeps what it knew, such as that the secret is out. One
    /// that was started locks nothing more, since the Bitcoin wallet has forgotten what it signed.
    pub(crate) fn take_over_swaps(&self, salvaged: Vec<Salvaged>) -> Result<()> {
        for Salvaged { chain, swaps } in salvaged {
            let scope = Scope::network(&chain.genesis, None);
            for mut swap in swaps {
                swap.memory.is_rescued |= swap.memory.is_started;
                self.store.put(&chain)?;
                self.store.at(scope).put(&swap)?;
            }
        }
        Ok(())
    }
}
