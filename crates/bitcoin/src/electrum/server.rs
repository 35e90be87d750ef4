//! One Electrum server, and what it has already said. Only what has changed is fetched again.
//!
//! ElectrumX charges a session for each call, and a hundred times as much for an error. So a refusal
//! is remembered as an answer is.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use bitcoin::block::Header;
use bitcoin::consensus::encode::{deserialize_hex, serialize_hex};
use bitcoin::constants::genesis_block;
use bitcoin::{BlockHash, Network, Script, Transaction, Txid};
use gloam_net::Http;
use serde::Deserialize;
use serde_json::{Value, json};

use super::connection::{Announced, Connection, Status, script_hash};
use super::proof::{self, Branch, FirstTransaction, Tip};
use crate::fault::{BackendError, Fault, Rejection};
use crate::held;
use crate::ledger::{Place, SETTLED_DEPTH};
use crate::settings::ElectrumAddress;

/// How many of its newest headers are kept. A server further behind the others is not counted.
const RECENT_BLOCKS: u32 = 12;
/// How long a refusal stands, unless a block comes first. The wait doubles each time that it is repeated.
const FIRST_WAIT: Duration = Duration::from_secs(2);
const LONGEST_WAIT: Duration = Duration::from_secs(256);
/// Past this many subscriptions, most are to the locks of swaps that have ended. A new connection
/// drops them.
const MAX_SUBSCRIPTIONS: usize = 50_000;

pub struct Server {
    address: ElectrumAddress,
    chain: Network,
    http: Http,
    connection: tokio::sync::Mutex<Option<Arc<Connection>>>,
    tip: tokio::sync::Mutex<Option<(Announced, Arc<Tip>)>>,
    pub(super) known: Mutex<Known>,
}

#[derive(Default)]
pub(super) struct Known {
    /// By method and script hash, each with the status that it was fetched at.
    listings: HashMap<(&'static str, String), (Status, Arc<[Listed]>)>,
    pub transactions: HashMap<Txid, Arc<Transaction>>,
    inclusions: HashMap<(Txid, u32), Inclusion>,
    /// By what was asked.
    refusals: HashMap<String, Refusal>,
}

struct Refusal {
    code: i64,
    message: String,
    tip: Announced,
    at: Instant,
    wait: Duration,
}

/// A line of a script's history, or of its unspent coins.
#[derive(Clone, Copy, Deserialize)]
pub struct Listed {
    pub tx_hash: Txid,
    /// Zero or less in the mempool.
    height: i64,
    /// In sats, for an unspent coin.
    #[serde(default)]
    pub value: u64,
}

/// What a server can show of a transaction's place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inclusion {
    Unconfirmed,
    /// The server names a block, and cannot show that the transaction is in it.
    Unproved,
    /// In a block from when mining was cheap enough to forge one now.
    Cheap(Place),
    Proved(Place),
}

/// A server on a live connection, at one tip.
pub struct Session<'a> {
    pub server: &'a Server,
    pub tip: Arc<Tip>,
    connection: Arc<Connection>,
}

impl Listed {
    pub fn at(tx_hash: Txid, height: u32) -> Self {
        Self {
            tx_hash,
            height: height.into(),
            value: 0,
        }
    }

    pub fn height(&self) -> Option<u32> {
        u32::try_from(self.height).ok().filter(|&height| height > 0)
    }
}

impl Server {
    pub fn new(address: ElectrumAddress, chain: Network, http: Http) -> Self {
        Self {
            address,
            chain,
            http,
            connection: Default::default(),
            tip: Default::default(),
            known: Mutex::default(),
        }
    }

    pub fn error(&self, fault: Fault) -> BackendError {
        BackendError {
            backend: self.describe(),
            fault,
        }
    }

    pub fn describe(&self) -> String {
        let url = &self.address.url;
        format!(
            "the Electrum server {}://{}",
            url.scheme(),
            gloam_net::host(url)
        )
    }

    pub async fn session(&self) -> Result<Session<'_>, Fault> {
        let connection = self.connection().await?;
        Ok(Session {
            server: self,
            tip: self.tip(&connection).await?,
            connection,
        })
    }

    /// In BTC per 1,000 virtual bytes, or below zero if the server has no estimate.
    pub async fn estimate(&self, blocks: u16) -> Result<f64, Fault> {
        let connection = self.connection().await?;
        let asked = connection.call("blockchain.estimatefee", json!([blocks]));
        match self
            .unless_refused(&connection, "estimate".into(), asked)
            .await
        {
            Err(Fault::Refused { .. }) => Ok(-1.0),
            estimate => estimate,
        }
    }

    pub async fn broadcast(&self, transaction: &Transaction) -> Result<(), Fault> {
        let connection = self.connection().await?;
        let params = json!([serialize_hex(transaction)]);
        let sent = connection.call::<Value>("blockchain.transaction.broadcast", params);
        let subject = format!("broadcast {}", transaction.compute_txid());
        match self.unless_refused(&connection, subject, sent).await {
            Err(fault) if fault.rejection() != Some(Rejection::AlreadyKnown) => Err(fault),
            _ => Ok(()),
        }
    }

    async fn connection(&self) -> Result<Arc<Connection>, Fault> {
        let mut current = self.connection.lock().await;
        if let Some(connection) = current.clone() {
            if connection.subscriptions() < MAX_SUBSCRIPTIONS && connection.is_alive().await {
                return Ok(connection);
            }
            *current = None;
            *held(&self.known) = Known::default();
        }
        let connection = Connection::open(&self.address, &self.http).await?;
        // A regtest chain's first block is whatever its node says.
        if self.chain != Network::Regtest
            && headers(&connection, 0, 1).await? != [genesis_block(self.chain).header]
        {
            return Err(Fault::WrongChain);
        }
        Ok(current.insert(Arc::new(connection)).clone())
    }

    async fn tip(&self, connection: &Connection) -> Result<Arc<Tip>, Fault> {
        let mut current = self.tip.lock().await;
        let announced = connection.tip()?;
        if let Some((_, tip)) = current.as_ref().filter(|(known, _)| *known == announced) {
            return Ok(tip.clone());
        }
        let height = announced.height;
        let first = height.saturating_sub(RECENT_BLOCKS - 1);
        let headers = headers(connection, first, height - first + 1).await?;
        if !proof::has_work(&headers, self.chain) {
            return Err(Fault::Garbled);
        }
        let mut tip = Tip {
            height,
            headers: (first..=height).zip(headers).collect(),
            is_proved: false,
        };
        tip.is_proved = match proves_height(connection, &tip).await {
            Ok(true) => true,
            Ok(false) => return Err(Fault::Garbled),
            Err(Fault::Refused { .. }) => false,
            Err(fault) => return Err(fault),
        };
        Ok(current.insert((announced, Arc::new(tip))).1.clone())
    }

    /// Awaits `asked`, unless the server has just refused the same.
    async fn unless_refused<T>(
        &self,
        connection: &Connection,
        subject: String,
        asked: impl Future<Output = Result<T, Fault>>,
    ) -> Result<T, Fault> {
        let tip = connection.tip()?;
        let mut wait = FIRST_WAIT;
        if let Some(last) = held(&self.known).refusals.get(&subject) {
            if last.tip == tip && last.at.elapsed() < last.wait {
                return Err(Fault::Refused {
                    code: last.code,
                    message: last.message.clone(),
                });
            }
            wait = LONGEST_WAIT.min(last.wait * 2);
        }
        let answer = asked.await;
        if let Err(Fault::Refused { code, message }) = &answer {
            let refusal = Refusal {
                code: *code,
                message: message.clone(),
                tip,
                at: Instant::now(),
                wait,
            };
            let refusals = &mut held(&self.known).refusals;
            refusals.retain(|_, old| old.at.elapsed() < LONGEST_WAIT * 2);
            refusals.insert(subject, refusal);
        }
        answer
    }
}

impl Session<'_> {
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

async fn headers(connection: &Connection, first: u32, count: u32) -> Result<Vec<Header>, Fault> {
    #[derive(Deserialize)]
    struct Headers {
        hex: String,
    }
    let params = json!([first, count]);
    let Headers { hex } = connection.call("blockchain.block.headers", params).await?;
    proof::linked_headers(&hex, count).ok_or(Fault::Garbled)
}

async fn proves_height(connection: &Connection, tip: &Tip) -> Result<bool, Fault> {
    let params = json!([tip.height, 0, true]);
    let first: FirstTransaction = connection
        .call("blockchain.transaction.id_from_pos", params)
        .await?;
    let coinbase = fetch(connection, first.tx_hash).await?;
    Ok(first.proves_height(coinbase, *tip.header(), tip.height))
}

/// The id does not cover the witnesses, so those are still only the server's word.
async fn fetch(connection: &Connection, txid: Txid) -> Result<Transaction, Fault> {
    let hex: String = connection
        .call("blockchain.transaction.get", json!([txid]))
        .await?;
    let transaction: Transaction = deserialize_hex(&hex).map_err(|_| Fault::Garbled)?;
    if transaction.compute_txid() != txid {
        return Err(Fault::Garbled);
    }
    Ok(transaction)
}
