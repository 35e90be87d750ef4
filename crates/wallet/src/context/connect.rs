//! Connecting to Solana, and knowing which chain that is.

use std::sync::Arc;

use gloam_net::Isolation;
use gloam_notes::Realm;
use gloam_solana::live::Live;
use gloam_solana::rpc::Fault;
use gloam_solana::sender::{self, Sender};
use solana_sdk::hash::Hash;

use super::connection::Connection;
use super::definition::Context;
use crate::error::Result;
use crate::store::records::KnownChain;
use crate::store::{Scope, Store};

impl Context {
    /// The records of this network's pool, without asking it. One never reached has none.
    pub fn store(&self) -> Result<Store> {
        Ok(self.unlocked.store.at(self.scope_of(&self.genesis()?)))
    }

    /// The records of Bitcoin and swaps, which do not depend on the pool.
    pub fn chain_store(&self) -> Result<Store> {
        let scope = Scope::network(&self.genesis()?, None);
        Ok(self.unlocked.store.at(scope))
    }

    /// Whether the chain's identity is certain, rather than remembered.
    pub fn knows_chain(&self) -> bool {
        self.state().genesis.or(self.network.genesis).is_some()
    }

    /// The chain in use, or else the one that the network last led to.
    pub fn genesis(&self) -> Result<Hash> {
        if let Some(in_use) = self.state().genesis.or(self.network.genesis) {
            return Ok(in_use);
        }
        Ok(self.known_genesis()?.unwrap_or_default())
    }

    /// The connection, if there is one, without checking it or waiting for a check.
    pub fn last_connection(&self) -> Option<Arc<Connection>> {
        self.state().last_connection.upgrade()
    }

    /// The connection, made again if it has broken or the endpoints have moved to another chain.
    pub async fn connect(&self) -> Result<Arc<Connection>> {
        let mut current = self.solana.lock().await;
        if let Some(solana) = current.clone() {
            let is_lost =
                |fault: &Fault| matches!(fault, Fault::WrongChain) || fault.is_unreachable();
            match solana.pool_rpc.check_chain().await {
                Ok(()) => return Ok(solana),
                Err(error) if error.all(is_lost) => *current = None,
                Err(error) => return Err(error.into()),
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
}
