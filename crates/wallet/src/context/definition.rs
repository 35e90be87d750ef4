//! The context, and what it gives without the network.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use gloam_notes::ViewingKey;
use gloam_solana::pool::PoolClient;
use rand_chacha::rand_core::CryptoRngCore;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Keypair;
use solana_sdk::signer::Signer;

use super::assets::Assets;
use super::connection::Connection;
use super::event::{Event, Observer};
use super::reserved::Reserved;
use super::state::State;
use super::turn::Turn;
use super::unlocked::Unlocked;
use crate::error::{Error, PayError, Result};
use crate::network::Network;
use crate::seed::Secrets;
use crate::store::{Scope, Tables};
use crate::system::files::{Access, Lock};
use crate::system::{Environment, Time};
use crate::view::{Progress, Stage, SyncStatus};

/// One open wallet's keys, store, network and passing state.
pub struct Context {
    pub unlocked: Arc<Unlocked>,
    pub network: Network,
    environment: Environment,
    reservations: &'static dyn Reservations,
    observer: Observer,
    pub(super) pool: Option<PoolClient>,
    pub(super) solana: tokio::sync::Mutex<Option<Arc<Connection>>>,
    state: Mutex<State>,
}

/// What swaps hold the wallet to. Other jobs ask through this, and so need not know of swaps.
pub trait Reservations: Sync {
    /// Whether a swap is under way, so that the wallet must stay on the chain that it knows.
    fn has_active_swap(&self, context: &Context) -> Result<bool>;
    fn funds(&self, context: &Context) -> Result<Reserved>;
}

impl Context {
    pub fn new(
        unlocked: Arc<Unlocked>,
        network: Network,
        observer: Observer,
        environment: Environment,
        reservations: &'static dyn Reservations,
    ) -> Self {
        Self {
            pool: network.pool(),
            unlocked,
            network,
            environment,
            reservations,
            observer,
            solana: Default::default(),
            state: Default::default(),
        }
    }

    pub fn now(&self) -> Time {
        (self.environment.now)()
    }

    pub fn rng(&self) -> Box<dyn CryptoRngCore> {
        (self.environment.rng)()
    }

    pub fn emit(&self, event: Event) {
        (self.observer)(event);
    }

    /// Tells the front end that what it shows may be out of date.
    pub fn changed(&self) {
        self.emit(Event::Changed);
    }

    /// Tells the front end how far the execution of a proposal has got.
    pub fn report_stage(&self, id: &str, step: usize, stage: Stage) {
        let id = id.into();
        let step = step as u32;
        self.emit(Event::Progress(Progress { id, step, stage }));
    }

    pub fn has_active_swap(&self) -> Result<bool> {
        self.reservations.has_active_swap(self)
    }

    pub fn reserved(&self) -> Result<Reserved> {
        self.reservations.funds(self)
    }

    /// Waits for a turn, which lasts until the lock is dropped.
    pub async fn turn(&self, turn: Turn) -> Result<Lock> {
        let file = self.unlocked.dir.join(turn.file_name());
        Ok(Lock::take(&file, Access::Exclusive).await?)
    }

    /// Takes a turn, unless someone else has it.
    pub fn try_turn(&self, turn: Turn) -> Result<Option<Lock>> {
        let file = self.unlocked.dir.join(turn.file_name());
        Ok(Lock::try_take(&file, Access::Exclusive)?)
    }

    /// Takes the turn to pay, for a plan that was made in `scope`.
    pub async fn begin_paying(&self, scope: Scope) -> Result<(Lock, Arc<Connection>)> {
        let turn = self.turn(Turn::Pay).await?;
        let solana = self.connect().await?;
        if solana.store.scope != scope {
            return Err(PayError::UnknownProposal.into());
        }
        Ok((turn, solana))
    }

    pub fn assets(&self, tables: &Tables) -> Result<Assets> {
        Assets::load(&self.network, tables, self.now())
    }

    /// The assets of this network, as the store has them now.
    pub fn known_assets(&self) -> Result<Assets> {
        self.store()?.read(|tables| self.assets(tables))
    }

    pub fn is_watch_only(&self) -> bool {
        self.secrets().is_err()
    }

    pub fn signer(&self) -> Result<&Keypair> {
        Ok(&self.secrets()?.solana)
    }

    /// Marks the wallet as locked: what is under way goes on, and nothing new should start.
    pub fn close(&self) {
        self.state().is_closed = true;
    }

    pub fn is_closed(&self) -> bool {
        self.state().is_closed
    }

    pub fn secrets(&self) -> Result<&Secrets> {
        self.unlocked.keys.secrets.as_ref().ok_or(Error::WatchOnly)
    }

    /// The public address. A watch-only wallet has none, and gets one that nothing can sign for.
    pub fn public_address(&self) -> Pubkey {
        self.signer().map(Signer::pubkey).unwrap_or_default()
    }

    pub fn shielded_address(&self) -> String {
        self.viewing_key().address().encode(self.network.realm)
    }

    /// Whether an address, as a review spells it, is the wallet's public or shielded one.
    pub fn is_own_address(&self, address: &str) -> bool {
        address == self.shielded_address() || address == self.public_address().to_string()
    }

    pub fn viewing_key(&self) -> &ViewingKey {
        &self.unlocked.keys.viewing
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Reports a sync's progress in hundredths, if it is long enough to be seen.
    pub fn report_progress(&self, done: u64, total: u64) {
        if total >= 24 {
            self.report(SyncStatus::Syncing {
                done: (done.min(total) * 100 / total) as u32,
                total: 100,
            });
        }
    }

    /// Tells the front end of a sync's status, if it has changed.
    pub fn report(&self, status: SyncStatus) {
        if std::mem::replace(&mut self.state().sync, status.clone()) != status {
            self.emit(Event::Sync(status));
        }
    }
}
