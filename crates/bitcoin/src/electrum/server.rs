//! One Electrum server: its connection, its proved tip, and what it has refused.
//!
//! ElectrumX charges a session for each call, and a hundred times as much for an error. So a refusal
//! is remembered as an answer is.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use bitcoin::block::Header;
use bitcoin::consensus::encode::{deserialize_hex, serialize_hex};
use bitcoin::constants::genesis_block;
use bitcoin::{Network, Transaction, Txid};
use gloam_net::Http;
use serde::Deserialize;
use serde_json::{Value, json};

use super::connection::{Announced, Connection};
use super::known::Known;
use super::proof::{self, FirstTransaction, Tip};
use crate::fault::{BackendError, Fault, Rejection};
use crate::mutex::held;
use crate::settings::ElectrumAddress;

/// How many of a server's newest headers are kept. A server further behind the others is not counted.
const RECENT_BLOCKS: u32 = 12;
/// How long a refusal stands, unless a block comes first. The wait doubles each time that it is repeated.
const FIRST_WAIT: Duration = Duration::from_secs(2);
const LONGEST_WAIT: Duration = Duration::from_secs(256);
/// Past this many subscriptions, most are to the locks of swaps that have ended. A new connection
/// drops them.
const MAX_SUBSCRIPTIONS: usize = 50_000;

pub struct Server {
    address: ElectrumAddress,
    pub(super) chain: Network,
    http: Http,
    connection: tokio::sync::Mutex<Option<Arc<Connection>>>,
    tip: tokio::sync::Mutex<Option<(Announced, Arc<Tip>)>>,
    pub(super) known: Mutex<Known>,
    /// The latest refusals, by what was asked.
    refusals: Mutex<HashMap<String, Refusal>>,
}

struct Refusal {
    code: i64,
    message: String,
    tip: Announced,
    at: Instant,
    wait: Duration,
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
            refusals: Mutex::default(),
        }
    }

    pub fn error(&self, fault: Fault) -> BackendError {
        BackendError {
            backend: self.describe(),
            fault,
        }
    }

    pub fn describe(&self) -> String {
        format!("the Electrum server {}", gloam_net::host(&self.address.url))
    }

    /// The server's fee estimate in BTC per 1,000 virtual bytes, or below zero if it has none.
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

    pub(super) async fn connection(&self) -> Result<Arc<Connection>, Fault> {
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

    pub(super) async fn tip(&self, connection: &Connection) -> Result<Arc<Tip>, Fault> {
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
    pub(super) async fn unless_refused<T>(
        &self,
        connection: &Connection,
        subject: String,
        asked: impl Future<Output = Result<T, Fault>>,
    ) -> Result<T, Fault> {
        let tip = connection.tip()?;
        let mut wait = FIRST_WAIT;
        if let Some(last) = held(&self.refusals).get(&subject) {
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
            let mut refusals = held(&self.refusals);
            refusals.retain(|_, old| old.at.elapsed() < LONGEST_WAIT * 2);
            refusals.insert(subject, refusal);
        }
        answer
    }
}

pub async fn headers(
    connection: &Connection,
    first: u32,
    count: u32,
) -> Result<Vec<Header>, Fault> {
    #[derive(Deserialize)]
    struct Headers {
        hex: String,
    }
    let params = json!([first, count]);
    let Headers { hex } = connection.call("blockchain.block.headers", params).await?;
    proof::chained_headers(&hex, count).ok_or(Fault::Garbled)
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
pub async fn fetch(connection: &Connection, txid: Txid) -> Result<Transaction, Fault> {
    let hex: String = connection
        .call("blockchain.transaction.get", json!([txid]))
        .await?;
    let transaction: Transaction = deserialize_hex(&hex).map_err(|_| Fault::Garbled)?;
    if transaction.compute_txid() != txid {
        return Err(Fault::Garbled);
    }
    Ok(transaction)
}
