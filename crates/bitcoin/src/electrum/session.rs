//! Asking one server about scripts and transactions. Only what has changed is fetched again.

use std::sync::Arc;

use bitcoin::block::Header;
use bitcoin::{BlockHash, Script, Transaction, Txid};
use serde_json::json;

use super::connection::{Connection, Status, script_hash};
use super::known::{Inclusion, Listed};
use super::proof::{self, Branch, Tip};
use super::server::{Server, fetch, headers};
use crate::fault::Fault;
use crate::ledger::{Place, SETTLED_DEPTH};
use crate::mutex::held;

/// A server on a live connection, at one tip.
pub struct Session<'a> {
    pub server: &'a Server,
    pub tip: Arc<Tip>,
    pub connection: Arc<Connection>,
}

impl<'a> Session<'a> {
    pub async fn open(server: &'a Server) -> Result<Self, Fault> {
        let connection = server.connection().await?;
        Ok(Self {
            server,
            tip: server.tip(&connection).await?,
            connection,
        })
    }

    pub async fn history(&self, script: &Script) -> Result<Arc<[Listed]>, Fault> {
        match self.status(script).await? {
            None => Ok(Arc::default()),
            status => {
                self.listing("blockchain.scripthash.get_history", script, status)
                    .await
            }
        }
    }

    /// A server may give these though it finds the history too long to give a status for. They are
    /// then fetched once a block.
    pub async fn unspent(&self, script: &Script) -> Result<Arc<[Listed]>, Fault> {
        let block = || Some(self.tip.header().block_hash().to_string());
        let status = self.status(script).await.unwrap_or_else(|_| block());
        self.listing("blockchain.scripthash.listunspent", script, status)
            .await
    }

    pub async fn transaction(&self, txid: Txid) -> Result<Arc<Transaction>, Fault> {
        if let Some(known) = held(&self.server.known).transactions.get(&txid) {
            return Ok(known.clone());
        }
        let fetched = self.ask(format!("get {txid}"), fetch(&self.connection, txid));
        let transaction = Arc::new(fetched.await?);
        let known = &mut held(&self.server.known).transactions;
        known.insert(txid, transaction.clone());
        Ok(transaction)
    }

    /// Has the server prove the height that it listed a transaction at.
    pub async fn inclusion(
        &self,
        transaction: &Transaction,
        listed: &Listed,
    ) -> Result<Inclusion, Fault> {
        // A history can be a moment ahead of the tip.
        let Some(height) = listed.height().filter(|&height| height <= self.tip.height) else {
            return Ok(Inclusion::Unconfirmed);
        };
        let key = (listed.tx_hash, height);
        let known = held(&self.server.known).inclusions.get(&key).copied();
        if let Some(inclusion @ (Inclusion::Proved(place) | Inclusion::Cheap(place))) = known
            && self.may_have(place)
        {
            return Ok(inclusion);
        }
        let subject = format!("prove {} {height}", listed.tx_hash);
        match self.ask(subject, self.prove(transaction, height)).await {
            Ok(inclusion) => {
                held(&self.server.known).inclusions.insert(key, inclusion);
                Ok(inclusion)
            }
            Err(Fault::Refused { .. } | Fault::Garbled) => Ok(Inclusion::Unproved),
            Err(fault) => Err(fault),
        }
    }

    /// Whether a block is among the server's newest, or is too deep to be replaced.
    pub fn may_have(&self, place: Place) -> bool {
        let Place::Block { height, hash, .. } = place else {
            return false;
        };
        let recent: Option<BlockHash> = self.tip.headers.get(&height).map(Header::block_hash);
        recent.map_or(height < self.tip.height, |recent| recent == hash)
    }

    async fn prove(&self, transaction: &Transaction, height: u32) -> Result<Inclusion, Fault> {
        let (header, has_work) = match self.tip.headers.get(&height) {
            Some(header) => (*header, true),
            None => {
                let headers = headers(&self.connection, height, SETTLED_DEPTH).await?;
                (headers[0], proof::has_work(&headers, self.server.chain))
            }
        };
        let params = json!([transaction.compute_txid(), height]);
        let branch: Branch = (self.connection)
            .call("blockchain.transaction.get_merkle", params)
            .await?;
        if !branch.proves(transaction, &header) {
            return Err(Fault::Garbled);
        }
        let place = Place::Block {
            height,
            hash: header.block_hash(),
            time: header.time,
        };
        Ok(if has_work {
            Inclusion::Proved(place)
        } else {
            Inclusion::Cheap(place)
        })
    }

    async fn status(&self, script: &Script) -> Result<Status, Fault> {
        let subject = format!("subscribe {script:x}");
        self.ask(subject, self.connection.status(script)).await
    }

    async fn listing(
        &self,
        method: &'static str,
        script: &Script,
        status: Status,
    ) -> Result<Arc<[Listed]>, Fault> {
        let key = (method, script_hash(script));
        let known = held(&self.server.known).listings.get(&key).cloned();
        if let Some((_, listing)) = known.filter(|(fetched_at, _)| *fetched_at == status) {
            return Ok(listing);
        }
        let asked = self.connection.call::<Vec<Listed>>(method, json!([key.1]));
        let listing: Arc<[Listed]> = self.ask(format!("{key:?}"), asked).await?.into();
        let listings = &mut held(&self.server.known).listings;
        listings.insert(key, (status, listing.clone()));
        Ok(listing)
    }

    async fn ask<T>(
        &self,
        subject: String,
        asked: impl Future<Output = Result<T, Fault>>,
    ) -> Result<T, Fault> {
        (self.server)
            .unless_refused(&self.connection, subject, asked)
            .await
    }
}
