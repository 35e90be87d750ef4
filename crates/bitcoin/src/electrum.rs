//! Electrum servers as a back end. A server learns every script that it is asked about.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use async_trait::async_trait;
use bitcoin::block::Header;
use bitcoin::constants::genesis_block;
use bitcoin::{Block, FeeRate, Network, ScriptBuf, Transaction, Txid};
use electrum_client::utils::validate_merkle_proof;
use electrum_client::{Client, Config, ElectrumApi, Error, GetMerkleRes, Socks5Config};
use gloam_net::{Circuit, Socks};

use crate::backend::{Backend, BackendError, FALLBACK_RATE, Fault, means_already_known, rate_from};
use crate::ledger::{Ledger, Place, Seen};

const TIMEOUT: Duration = Duration::from_secs(20);
const BATCH: usize = 50;
/// Mainnet's difficulty has been above this since 2022, so a forged block would cost about as much
/// as a real one earns.
const MIN_MAINNET_DIFFICULTY: f64 = 3e13;
/// Blocks deeper than this are not asked about again.
const SETTLED_DEPTH: u32 = 6;
/// How far a server's tip may be below one already seen before it counts as behind.
const TOLERATED_LAG: u32 = 2;

pub struct Electrum {
    servers: Arc<Servers>,
}

struct Servers {
    urls: Vec<String>,
    chain: Network,
    config: Config,
    /// The server in use, which is kept until it fails.
    current: Mutex<(usize, Option<Client>)>,
}

impl Electrum {
    pub fn new(urls: Vec<String>, chain: Network, socks: Option<&Socks>) -> Self {
        let (user, password) = Circuit::Bitcoin.login();
        let socks = socks.map(|socks| Socks5Config::with_credentials(socks, user, password));
        let config = Config::builder()
            .timeout(Some(TIMEOUT))
            .retry(0)
            .socks5(socks)
            .build();
        Self {
            servers: Arc::new(Servers {
                urls,
                chain,
                config,
                current: Mutex::default(),
            }),
        }
    }

    async fn ask<T: Send + 'static>(
        &self,
        question: impl Fn(&Client) -> Result<T, Fault> + Send + 'static,
    ) -> Result<T, BackendError> {
        let servers = self.servers.clone();
        let answer = tokio::task::spawn_blocking(move || servers.ask(question)).await;
        answer.unwrap_or_else(|_| {
            Err(BackendError {
                backend: "the Electrum server".into(),
                fault: Fault::Garbled,
            })
        })
    }
}

impl Servers {
    /// Tries each in turn. A fresh connection gets one try, and an old one a second.
    fn ask<T>(&self, question: impl Fn(&Client) -> Result<T, Fault>) -> Result<T, BackendError> {
        let (at, client) = &mut *self.current.lock().unwrap_or_else(PoisonError::into_inner);
        let error = |at: usize, fault| BackendError {
            backend: format!("the Electrum server {}", self.urls[at]),
            fault,
        };
        // Those that were asked, and those that could not be.
        let (mut asked, mut unopened) = (Vec::new(), None);
        match client.as_ref().map(&question) {
            Some(Ok(answer)) => return Ok(answer),
            Some(Err(fault)) => asked.push(error(*at, fault)),
            None => {}
        }
        for _ in &self.urls {
            match self
                .open(&self.urls[*at])
                .map(|opened| question(client.insert(opened)))
            {
                Ok(Ok(answer)) => return Ok(answer),
                Ok(Err(fault)) => asked.push(error(*at, fault)),
                Err(fault) => unopened = unopened.or(Some(error(*at, fault))),
            }
            (*at, *client) = ((*at + 1) % self.urls.len(), None);
        }
        // One that fell silent may have passed a transaction on, so another's refusal is not the last word.
        asked.sort_by_key(|error| matches!(error.fault, Fault::Refused { .. }));
        Err(asked
            .into_iter()
            .next()
            .or(unopened)
            .unwrap_or(BackendError {
                backend: "Electrum".into(),
                fault: Fault::Unreachable,
            }))
    }

    fn open(&self, url: &str) -> Result<Client, Fault> {
        let client = Client::from_config(url, self.config.clone())?;
        // A regtest chain's first block is whatever its node says.
        if self.chain != Network::Regtest
            && client.block_header(0)? != genesis_block(self.chain).header
        {
            return Err(Fault::WrongChain);
        }
        Ok(client)
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        match error {
            Error::AllAttemptsErrored(mut errors) => {
                errors.pop().map_or(Self::Unreachable, Self::from)
            }
            Error::Protocol(value) => Self::Refused {
                code: value["code"].as_i64().unwrap_or(0),
                message: value["message"]
                    .as_str()
                    .or(value.as_str())
                    .unwrap_or_default()
                    .lines()
                    .take(3)
                    .collect::<Vec<_>>()
                    .join(" "),
            },
            Error::JSON(_) | Error::Hex(_) | Error::Bitcoin(_) | Error::InvalidResponse(_) => {
                Self::Garbled
            }
            other if other.to_string().contains("certificate") => Self::Certificate,
            _ => Self::Unreachable,
        }
    }
}

#[async_trait]
impl Backend for Electrum {
    /// Twice what BIP-44 asks for.
    fn gap(&self) -> u32 {
        40
    }

    async fn sync(
        &self,
        ledger: &mut Ledger,
        scripts: &HashSet<ScriptBuf>,
    ) -> Result<bool, BackendError> {
        let asking = |least_height| {
            let (old, scripts) = (ledger.clone(), Vec::from_iter(scripts.iter().cloned()));
            self.ask(move |client| read(client, &old, &scripts, least_height))
        };
        // If every server is behind the ledger, it was the server before them that was wrong.
        let read = match asking(ledger.height.saturating_sub(TOLERATED_LAG)).await {
            Err(BackendError {
                fault: Fault::Behind,
                ..
            }) => asking(0).await,
            read => read,
        };
        let is_whole;
        (*ledger, is_whole) = read?;
        Ok(is_whole)
    }

    async fn fee_rate(&self, blocks: u16) -> Result<FeeRate, BackendError> {
        self.ask(move |client| {
            Ok(rate_from(client.estimate_fee(blocks.into(), None)?).unwrap_or(FALLBACK_RATE))
        })
        .await
    }

    async fn broadcast(&self, transaction: &Transaction) -> Result<(), BackendError> {
        let transaction = transaction.clone();
        self.ask(move |client| {
            match client
                .transaction_broadcast(&transaction)
                .map_err(Fault::from)
            {
                Err(Fault::Refused { message, .. }) if means_already_known(&message) => Ok(()),
                sent => sent.map(drop),
            }
        })
        .await
    }

    async fn prove_depth(&self, txid: Txid, height: u32, depth: u32) -> Result<(), BackendError> {
        let is_mainnet = self.servers.chain == Network::Bitcoin;
        self.ask(move |client| {
            let headers = client
                .block_headers(height as usize, depth as usize)?
                .headers;
            let proof = client.transaction_get_merkle(&txid, height as usize)?;
            let has_work = |header: &Header| {
                header.validate_pow(header.target()).is_ok()
                    && header.difficulty_float() >= MIN_MAINNET_DIFFICULTY
            };
            // A header does not say its height, but its first transaction does.
            let first = client.txid_from_pos_with_merkle(height as usize, 0)?;
            let coinbase = client.transaction_get(&first.tx_hash)?;
            let path = GetMerkleRes {
                block_height: height as usize,
                pos: 0,
                merkle: first.merkle,
            };
            let is_at_height = |header: Header| {
                validate_merkle_proof(&coinbase.compute_txid(), &header.merkle_root, &path)
                    && Block {
                        header,
                        txdata: vec![coinbase.clone()],
                    }
                    .bip34_block_height()
                    .is_ok_and(|said| said == u64::from(height))
            };
            let is_proved = headers.first().copied().is_some_and(is_at_height)
                && headers.len() == depth as usize
                && headers.first().is_some_and(|header| {
                    validate_merkle_proof(&txid, &header.merkle_root, &proof)
                })
                && headers
                    .windows(2)
                    .all(|pair| pair[1].prev_blockhash == pair[0].block_hash())
                && (!is_mainnet || headers.iter().all(has_work));
            is_proved.then_some(()).ok_or(Fault::Garbled)
        })
        .await
    }
}

/// The new ledger, and whether the tip stayed put while it was read.
fn read(
    client: &Client,
    old: &Ledger,
    scripts: &[ScriptBuf],
    least_height: u32,
) -> Result<(Ledger, bool), Fault> {
    let tip = |client: &Client| {
        let tip = client.block_headers_subscribe()?;
        while client.block_headers_pop()?.is_some() {}
        Ok::<_, Fault>((
            u32::try_from(tip.height).map_err(|_| Fault::Garbled)?,
            tip.header,
        ))
    };
    let (height, header) = tip(client)?;
    if height < least_height {
        return Err(Fault::Behind);
    }
    let mut heights = BTreeMap::new();
    for batch in scripts.chunks(BATCH) {
        let histories = client.batch_script_get_history(batch.iter().map(ScriptBuf::as_script))?;
        heights.extend(
            histories
                .into_iter()
                .flatten()
                .map(|item| (item.tx_hash, u32::try_from(item.height).unwrap_or(0))),
        );
    }

    let unknown: Vec<Txid> = heights
        .keys()
        .filter(|txid| !old.transactions.contains_key(*txid))
        .copied()
        .collect();
    let mut fetched = HashMap::new();
    for batch in unknown.chunks(BATCH) {
        // Filed under their own hashes, so a server cannot pass one off as another.
        fetched.extend(
            client
                .batch_transaction_get(batch)?
                .into_iter()
                .map(|transaction| (transaction.compute_txid(), transaction)),
        );
    }
    let mut ledger = Ledger {
        height,
        recent: [(height, header.block_hash())].into(),
        ..Ledger::default()
    };
    for (txid, at) in heights {
        let known = old.transactions.get(&txid);
        let place = match known.map(|seen| seen.place) {
            _ if at == 0 => Place::Mempool,
            Some(place)
                if place.height() == Some(at)
                    && (old.depth(Some(at)) > SETTLED_DEPTH || old.recent == ledger.recent) =>
            {
                place
            }
            _ => client
                .block_header(at as usize)
                .map(|header| Place::Block {
                    height: at,
                    hash: header.block_hash(),
                    time: header.time,
                })?,
        };
        let transaction = known
            .map(|seen| seen.transaction.clone())
            .or_else(|| fetched.remove(&txid))
            .ok_or(Fault::Garbled)?;
        ledger
            .transactions
            .insert(txid, Seen { transaction, place });
    }
    ledger.drop_displaced();
    Ok((ledger, tip(client)?.1 == header))
}
