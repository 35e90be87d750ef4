//! Reaching the Bitcoin back end, and saving what is signed.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use bitcoin::{FeeRate, ScriptBuf};
use gloam_bitcoin::{Account, Backend, BackendError};

use super::records::BitcoinPayment;
use super::stored::Stored;
use crate::context::{Context, Turn};
use crate::error::{Error, Result};
use crate::system::files::Lock;
use crate::view::Speed;

/// Bitcoin just after a sync. No other process syncs or spends it while this is held.
pub(crate) struct BitcoinTurn {
    pub backend: Arc<dyn Backend>,
    pub stored: Stored,
    _turn: Lock,
}

impl BitcoinTurn {
    /// Gives up the turn.
    pub fn into_stored(self) -> Stored {
        self.stored
    }

    pub async fn rate(&self, speed: Speed) -> Result<FeeRate> {
        Ok(self.backend.fee_rate(target_blocks(speed)).await?)
    }
}

/// Within how many blocks a payment at this speed should confirm.
pub(crate) fn target_blocks(speed: Speed) -> u16 {
    match speed {
        Speed::Slow => 24,
        Speed::Normal => 6,
        Speed::Fast => 2,
    }
}

/// The scripts that a sync must cover beside the wallet's own, each with a height from before it
/// was known.
pub type Watched = fn(&Stored) -> Result<BTreeMap<ScriptBuf, u32>>;

/// What is made once and kept for as long as the wallet is open.
#[derive(Default)]
pub struct BitcoinCache {
    account: OnceLock<Account>,
    pub(super) backend: tokio::sync::Mutex<Option<Arc<dyn Backend>>>,
}

/// Syncs the phrase's Bitcoin, and sends what has been signed.
#[derive(Clone, Copy)]
pub struct BitcoinWallet<'a> {
    pub context: &'a Context,
    pub cache: &'a BitcoinCache,
    pub watched: Watched,
}

impl BitcoinWallet<'_> {
    pub fn account(&self) -> Result<&Account> {
        let seed = &self.context.secrets()?.seed;
        Ok(self
            .cache
            .account
            .get_or_init(|| Account::new(seed, self.context.network.bitcoin_chain)))
    }

    pub fn stored(&self) -> Result<Stored> {
        Stored::load(&self.context.chain_store()?)
    }

    /// Takes the turn to spend. The ledger is as the last sync left it.
    pub async fn take_turn(&self) -> Result<BitcoinTurn> {
        let backend = self.backend().await?;
        let turn = self.context.turn(Turn::Bitcoin).await?;
        Ok(BitcoinTurn {
            backend,
            stored: self.stored()?,
            _turn: turn,
        })
    }

    /// Saves a payment, and then sends it.
    pub async fn broadcast(
        &self,
        turn: &mut BitcoinTurn,
        payment: BitcoinPayment,
    ) -> Result<Result<(), BackendError>> {
        let transaction = payment.outgoing.transaction.clone();
        turn.stored.save_payment(payment)?;
        Ok(turn.backend.broadcast(&transaction).await)
    }

    pub async fn backend(&self) -> Result<Arc<dyn Backend>> {
        if self.context.is_watch_only() {
            return Err(Error::BitcoinUnavailable(
                "A watch-only wallet has no Bitcoin and no swaps.",
            ));
        }
        let mut current = self.cache.backend.lock().await;
        if let Some(backend) = current.clone() {
            return Ok(backend);
        }
        // The data is filed under the Solana chain's name, so that is learnt first if it can be.
        // A swap holds the wallet to the chain that it knows, and its claim does not wait for Solana.
        if !self.context.knows_chain() && !self.context.has_active_swap()? {
            let _ = self.context.connect().await;
        }
        let settings = self.context.network.bitcoin_settings().await?;
        Ok(current
            .insert(gloam_bitcoin::connect(
                &settings,
                self.context.network.bitcoin_chain,
                self.context.network.socks.as_ref(),
                &self.context.unlocked.dir,
            )?)
            .clone())
    }
}
