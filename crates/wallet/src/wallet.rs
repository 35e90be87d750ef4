//! An unlocked wallet on one network, and its connection to it.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};
use std::time::Instant;

use gloam_bitcoin::{Account, Backend};
use gloam_net::Circuit;
use gloam_notes::{Realm, ViewingKey};
use gloam_solana::Rpc;
use gloam_solana::live::Live;
use gloam_solana::pool::PoolClient;
use gloam_solana::rpc::Fault;
use gloam_solana::sender::{self, Sender};
use solana_sdk::hash::Hash;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Keypair;
use solana_sdk::signer::Signer;

use crate::error::{Error, PracticeError, Result};
use crate::home::Unlocked;
use crate::keys::Secrets;
use crate::network::{Network, Source};
use crate::pay::{Outcomes, Proposed};
use crate::store::records::KnownChain;
use crate::store::{Scope, Store};
use crate::view::{Addresses, BitcoinStatus, Launch, PoolStatus, Progress, SyncStatus};

/// What a front end may want to show while a call is running.
pub enum Event {
    Sync(SyncStatus),
    Progress(Progress),
    /// Something that the wallet reports may be different now.
    Changed,
    /// Worth a desktop notification.
    Alert {
        title: &'static str,
        body: &'static str,
    },
}

pub type Observer = Arc<dyn Fn(Event) + Send + Sync>;

pub struct Wallet {
    pub(crate) unlocked: Arc<Unlocked>,
    pub(crate) network: Network,
    pub(crate) observer: Observer,
    pool: Option<PoolClient>,
    link: tokio::sync::Mutex<Option<Arc<Link>>>,
    state: Mutex<State>,
    pub(crate) account: OnceLock<Account>,
    pub(crate) bitcoin: tokio::sync::Mutex<Option<Arc<dyn Backend>>>,
}

/// What is not worth storing.
pub(crate) struct State {
    pub sync: SyncStatus,
    pub pool: PoolStatus,
    /// Whether the last sync found the pool's history short.
    pub was_short: bool,
    /// Whether the last sync could not list the token accounts.
    pub lacks_tokens: bool,
    /// When the terms of the public tokens, and of the pool's, were last read again.
    pub refreshed: [Option<Instant>; 2],
    /// Why the public history stopped being read, if it did.
    pub history_trouble: Option<String>,
    pub bitcoin: BitcoinStatus,
    pub bitcoin_warnings: Vec<String>,
    pub proposals: VecDeque<(String, Proposed)>,
    /// By mint.
    pub launches: HashMap<Pubkey, Launch>,
    /// Whether a notice has said that gRPC refuses to subscribe.
    pub has_told_of_grpc: bool,
    /// Set if the front end says when it has shown an outcome.
    pub outcomes: Option<Outcomes>,
    /// Whether the app has been locked, or has put another wallet in its place.
    is_closed: bool,
    /// The chain in use, once an endpoint has answered.
    genesis: Option<Hash>,
    last_link: Weak<Link>,
}

/// A connection to a chain whose identity is known.
pub(crate) struct Link {
    /// For whatever names the public address.
    pub rpc: Rpc,
    pub sender: Sender,
    /// For reading the pool.
    pub pool_rpc: Rpc,
    pub pool_live: Live,
    /// With all of its addresses.
    pub network: Network,
    pub store: Store,
    /// The pool, or why it must not be used.
    pool: Result<PoolClient, &'static str>,
}

impl Link {
    /// With a Shield policy on there are none, since a relayer sends wherever it likes.
    pub fn relayers(&self) -> &[url::Url] {
        match self.sender.config().shield.is_on() {
            true => &[],
            false => &self.network.relayers,
        }
    }

    pub fn pool(&self) -> Result<&PoolClient> {
        self.pool
            .as_ref()
            .map_err(|reason| Error::PoolUnavailable(reason))
    }
}

impl Wallet {
    /// Nothing is contacted until a call needs it.
    pub fn new(unlocked: Arc<Unlocked>, network: Network, observer: Observer) -> Self {
        let state = State {
            sync: SyncStatus::Connecting,
            pool: PoolStatus::Unknown,
            was_short: false,
            lacks_tokens: false,
            refreshed: [None; 2],
            history_trouble: None,
            bitcoin: BitcoinStatus::Unknown,
            bitcoin_warnings: Vec::new(),
            proposals: VecDeque::new(),
            launches: HashMap::new(),
            has_told_of_grpc: false,
            outcomes: None,
            is_closed: false,
            genesis: None,
            last_link: Weak::new(),
        };
        Self {
            pool: network.pool(),
            unlocked,
            network,
            observer,
            link: Default::default(),
            account: OnceLock::new(),
            bitcoin: Default::default(),
            state: Mutex::new(state),
        }
    }

    pub fn addresses(&self) -> Result<Addresses> {
        let mut addresses = Addresses {
            solana: String::new(),
            shielded: self.shielded_address(),
            bitcoin: String::new(),
        };
        if !self.is_watch_only() {
            addresses.solana = self.public_address().to_string();
            addresses.bitcoin = self
                .stored_bitcoin()?
                .book(self.account()?)
                .receive_address()
                .to_string();
        }
        Ok(addresses)
    }

    /// What is under way goes on, and nothing new should start.
    pub(crate) fn close(&self) {
        self.state().is_closed = true;
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.state().is_closed
    }

    pub fn is_watch_only(&self) -> bool {
        self.secrets().is_err()
    }

    /// The public address's key, for a server that pays others' fees with it.
    pub fn signer(&self) -> Result<&Keypair> {
        Ok(&self.secrets()?.solana)
    }

    pub async fn rpc(&self) -> Result<Rpc> {
        Ok(self.link().await?.rpc.clone())
    }

    pub async fn sender(&self) -> Result<Sender> {
        Ok(self.link().await?.sender.clone())
    }

    pub(crate) fn secrets(&self) -> Result<&Secrets> {
        self.unlocked.keys.secrets.as_ref().ok_or(Error::WatchOnly)
    }

    pub fn network(&self) -> &Network {
        &self.network
    }

    pub(crate) fn shielded_address(&self) -> String {
        self.viewing_key().address().encode(self.network.realm)
    }

    /// Returns what the user has not yet been told, and forgets it.
    pub fn take_notices(&self) -> Result<Vec<String>> {
        self.tell_of_refused_grpc();
        let notices = self.unlocked.preferences()?.notices;
        if !notices.is_empty() {
            self.unlocked.update(|preferences| {
                preferences
                    .notices
                    .retain(|notice| !notices.contains(notice))
            })?;
        }
        Ok(notices)
    }

    /// Pays practice funds to the public address.
    pub async fn faucet(&self, asset: &str) -> Result<()> {
        let Source::Practice(practice) = &self.network.source else {
            return Err(PracticeError::NoFaucet.into());
        };
        let Addresses {
            solana, bitcoin, ..
        } = self.addresses()?;
        match asset.trim().to_uppercase().as_str() {
            "SOL" => practice.fund(&solana, "10", asset).await,
            "BTC" => practice.fund(&bitcoin, "0.5", asset).await,
            _ => practice.fund(&solana, "1000", asset).await,
        }
    }

    /// A watch-only wallet has none, and gets an address that nothing can sign for.
    pub(crate) fn public_address(&self) -> Pubkey {
        self.signer().map(Signer::pubkey).unwrap_or_default()
    }

    pub(crate) fn viewing_key(&self) -> &ViewingKey {
        &self.unlocked.keys.viewing
    }

    pub(crate) fn store(&self) -> Result<Store> {
        Ok(self.unlocked.store.at(self.scope()?))
    }

    pub(crate) fn chain_store(&self) -> Result<Store> {
        Ok(self.unlocked.store.at(self.chain_scope()?))
    }

    pub(crate) fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Where this network's data is, without asking it. One never reached has an empty scope.
    pub(crate) fn scope(&self) -> Result<Scope> {
        Ok(self.scope_of(&self.genesis()?))
    }

    /// Where Bitcoin and swaps are, which do not depend on the pool.
    pub(crate) fn chain_scope(&self) -> Result<Scope> {
        Ok(Scope::network(&self.genesis()?, None))
    }

    /// Whether the chain's identity is certain, rather than remembered.
    pub(crate) fn knows_chain(&self) -> bool {
        self.state().genesis.or(self.network.genesis).is_some()
    }

    pub(crate) fn genesis(&self) -> Result<Hash> {
        let in_use = self.state().genesis.or(self.network.genesis);
        Ok(in_use
            .map_or_else(|| self.known_genesis(), |genesis| Ok(Some(genesis)))?
            .unwrap_or_default())
    }

    /// The connection, if there is one, without checking it or waiting for a check.
    pub(crate) fn open_link(&self) -> Option<Arc<Link>> {
        self.state().last_link.upgrade()
    }

    /// The connection, made again if it has broken or the endpoints have moved to another chain.
    pub(crate) async fn link(&self) -> Result<Arc<Link>> {
        let mut current = self.link.lock().await;
        if let Some(link) = current.clone() {
            match link.pool_rpc.check_chain().await {
                Ok(()) => return Ok(link),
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
                network.pinned(known).connect(Circuit::Public, None).await?
            }
            _ => network.connect(Circuit::Public, known).await?,
        };
        let genesis = rpc.genesis();
        if known != Some(genesis) {
            self.remember_chain(genesis, known.is_some())?;
        }
        self.state().genesis = Some(genesis);
        let pool = self.network.usable_pool(&genesis);
        let (pool_rpc, feeds) = (rpc.on(Circuit::Pool), self.network.feeds_of(&network));
        // Every wallet syncs by the pool's history, and not every node lists a transaction under an
        // account that it looks up.
        let config = sender::Config {
            keep_static: self.pool.iter().map(|pool| pool.address).collect(),
            ..self.network.sender.clone()
        };
        let link = Arc::new(Link {
            sender: Sender::new(&rpc, &config, &feeds),
            pool_live: Live::new(&feeds, pool_rpc.http()),
            pool_rpc,
            rpc,
            network,
            store: self.unlocked.store.at(self.scope_of(&genesis)),
            pool,
        });
        self.state().last_link = Arc::downgrade(&link);
        Ok(current.insert(link).clone())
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
}
