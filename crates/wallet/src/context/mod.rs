//! What every job borrows: the keys, the store, the network and the way to tell the front end.

mod assets;
mod connection;
mod event;
mod reserved;
mod state;
#[cfg(test)]
mod testing;
mod turn;
mod unlocked;

pub use self::event::{Event, Observer};
pub use self::unlocked::Unlocked;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use gloam_net::Isolation;
use gloam_notes::{Realm, ViewingKey};
use gloam_solana::live::Live;
use gloam_solana::pool::PoolClient;
use gloam_solana::rpc::Fault;
use gloam_solana::sender::{self, Sender};
use rand_chacha::rand_core::CryptoRngCore;
use solana_sdk::hash::Hash;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Keypair;
use solana_sdk::signer::Signer;

use self::state::State;
use crate::error::{Error, PayError, Result};
use crate::network::Network;
use crate::seed::Secrets;
use crate::store::records::KnownChain;
use crate::store::{Scope, Store, Tables};
use crate::system::files::{Access, Lock};
use crate::system::{Environment, Time};
use crate::view::{Progress, Stage, SyncStatus};

pub(crate) use self::assets::Assets;
pub(crate) use self::connection::Connection;
pub(crate) use self::reserved::Reserved;
pub(crate) use self::turn::Turn;

pub struct Context {
    pub unlocked: Arc<Unlocked>,
    pub network: Network,
    environment: Environment,
    reservations: &'static dyn Reservations,
    observer: Observer,
    pool: Option<PoolClient>,
    solana: tokio::sync::Mutex<Option<Arc<Connection>>>,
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

    pub async fn turn(&self, turn: Turn) -> Result<Lock> {
        Ok(Lock::take(&self.unlocked.dir.join(turn.file_name()), Access::Exclusive).await?)
    }

    /// Takes a turn, unless someone else has it.
    pub fn try_turn(&self, turn: Turn) -> Result<Option<Lock>> {
        Ok(Lock::try_take(
            &self.unlocked.dir.join(turn.file_name()),
            Access::Exclusive,
        )?)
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

    /// The records of this network's pool, without asking it. One never reached has none.
    pub fn store(&self) -> Result<Store> {
        Ok(self.unlocked.store.at(self.scope_of(&self.genesis()?)))
    }

    /// The records of Bitcoin and swaps, which do not depend on the pool.
    pub fn chain_store(&self) -> Result<Store> {
        Ok(self
            .unlocked
            .store
            .at(Scope::network(&self.genesis()?, None)))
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

    /// Whether the chain's identity is certain, rather than remembered.
    pub fn knows_chain(&self) -> bool {
        self.state().genesis.or(self.network.genesis).is_some()
    }

    pub fn genesis(&self) -> Result<Hash> {
        let in_use = self.state().genesis.or(self.network.genesis);
        Ok(in_use
            .map_or_else(|| self.known_genesis(), |genesis| Ok(Some(genesis)))?
            .unwrap_or_default())
    }

    /// The connection, if there is one, without checking it or waiting for a check.
    pub fn last_connection(&self) -> Option<Arc<Connection>> {
        self.state().last_connection.upgrade()
    }

    /// The connection, made again if it has broken or the endpoints have moved to another chain.
    pub async fn connect(&self) -> Result<Arc<Connection>> {
        let mut current = self.solana.lock().await;
        if let Some(solana) = current.clone() {
            match solana.pool_rpc.check_chain().await {
                Ok(()) => return Ok(solana),
                Err(error)
                    if !error.all(|fault| {
                        matches!(fault, Fault::WrongChain) || fault.is_unreachable()
                    }) =>
                {
                    return Err(error.into());
                }
                Err(_) => *current = None,
            }
        }
        let known = self.known_genesis()?;
        let network = self.network.resolved().await?;
        // On another chain the swaps would be out of sight. Only practice chains are reset.
        let rpc = match known {
            Some(known) if network.realm != Realm::Practice && self.has_active_swap()? => {
                network
                    .pinned(known)
                    .connect(Isolation::Public, None)
                    .await?
            }
            _ => network.connect(Isolation::Public, known).await?,
        };
        let genesis = rpc.genesis();
        if known != Some(genesis) {
            self.remember_chain(genesis, known.is_some())?;
        }
        self.state().genesis = Some(genesis);
        let pool = self.network.usable_pool(&genesis);
        let pool_rpc = rpc.on(Isolation::Pool);
        let feeds = self.network.feeds_of(&network);
        // Every wallet syncs by the pool's history, and not every node lists a transaction under an
        // account that it looks up.
        let config = sender::Config {
            keep_static: self.pool.iter().map(|pool| pool.address).collect(),
            ..self.network.sender.clone()
        };
        let solana = Arc::new(Connection {
            sender: Sender::new(&rpc, &config, &feeds),
            pool_live: Live::new(&feeds, pool_rpc.http()),
            pool_rpc,
            rpc,
            network,
            store: self.unlocked.store.at(self.scope_of(&genesis)),
            pool,
        });
        self.state().last_connection = Arc::downgrade(&solana);
        Ok(current.insert(solana).clone())
    }

    fn scope_of(&self, genesis: &Hash) -> Scope {
        Scope::network(genesis, self.pool.map(|pool| pool.address))
    }

    fn known_genesis(&self) -> Result<Option<Hash>> {
        let known = self.unlocked.store.get::<KnownChain>(&self.network.name)?;
        Ok(known.map(|chain| chain.genesis))
    }

    fn remember_chain(&self, genesis: Hash, was_reset: bool) -> Result<()> {
        let network = self.network.name.clone();
        if was_reset {
            self.unlocked.notify(format!(
                "The {network} network was reset, or its settings now lead to another chain. Balances and activity start afresh here. What the wallet knew of the old chain, and of other networks, is kept."
            ))?;
        }
        self.unlocked.store.put(&KnownChain { network, genesis })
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

    pub fn report(&self, status: SyncStatus) {
        if std::mem::replace(&mut self.state().sync, status.clone()) != status {
            self.emit(Event::Sync(status));
        }
    }
}
