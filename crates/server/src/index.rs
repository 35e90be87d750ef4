//! The note index: the pool's records as chunks that never change, and a tail that does.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError, RwLock};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use axum::Router;
use axum::body::Bytes;
use axum::extract::{Path as UrlPath, RawQuery, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use gloam_net::Isolation;
use gloam_notes::record::{CHUNK_RECORDS, Record, page_header};
use gloam_solana::Rpc;
use gloam_solana::pool::PoolClient;
use gloam_wallet::files;
use gloam_wallet::network::Network;
use gloam_wallet::service::index_path;
use tokio::task::JoinSet;

use crate::archive::{Archive, Tip};
use crate::config::IndexConfig;
use crate::refusal::Refused;
use crate::role::Role;

/// A chunk is sealed once its last record is this many slots old, and so cannot be rolled back.
const FINAL_SLOTS: u64 = 64;
/// After this many polls that do not add up, the tail is read again: the chain may have dropped a fork.
const MISMATCHES_BEFORE_REWIND: u32 = 3;

pub struct Index {
    /// What the index serves, once the chain has answered.
    served: RwLock<Option<Served>>,
    trouble: Mutex<Option<String>>,
}

#[derive(Clone)]
struct Served {
    base: String,
    archive: Arc<Archive>,
    /// The records after the last chunk, each as it is written.
    tail: Arc<(u64, Vec<Vec<u8>>)>,
}

struct Follower {
    index: Arc<Index>,
    pool: PoolClient,
    rpc: Rpc,
    served: Served,
    publish_dir: Option<PathBuf>,
}

impl Index {
    pub fn start(
        config: IndexConfig,
        network: Network,
        dir: PathBuf,
        workers: &mut JoinSet<()>,
    ) -> Result<Arc<Self>> {
        let pool = network
            .pool()
            .context("An index needs a network with a pool.")?;
        let index = Arc::new(Self {
            served: RwLock::default(),
            trouble: Mutex::new(Some("It is starting.".into())),
        });
        let worker = index.clone();
        workers.spawn(async move {
            loop {
                let Err(error) = worker.follow(&config, &network, pool, &dir).await;
                *worker
                    .trouble
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner) = Some(format!("{error:#}"));
                tokio::time::sleep(Duration::from_secs(2)).await;
            }
        });
        Ok(index)
    }

    pub fn router(self: &Arc<Self>) -> Router {
        let router = Router::new().route("/v1/index/{chain}/{pool}/chunks/{number}", get(chunk));
        router
            .route("/v1/index/{chain}/{pool}/tail", get(tail))
            .with_state(self.clone())
    }

    async fn follow(
        self: &Arc<Self>,
        config: &IndexConfig,
        network: &Network,
        pool: PoolClient,
        dir: &Path,
    ) -> Result<std::convert::Infallible> {
        let rpc = network.connect(Isolation::Pool, None).await?;
        files::create_private_dir(dir)?;
        let archive = Arc::new(Archive::open(&dir.join(format!(
            "index-{:.12}-{:.12}.db",
            rpc.genesis().to_string(),
            pool.address.to_string()
        )))?);
        let served = Served {
            base: index_path(&rpc.genesis(), &pool.address),
            archive,
            tail: Arc::default(),
        };
        let mut follower = Follower {
            index: self.clone(),
            pool,
            rpc,
            served,
            publish_dir: config.publish_dir.clone(),
        };
        follower.publish(0)?;

        let mut mismatches = 0;
        loop {
            let is_whole = follower.poll().await?;
            mismatches = if is_whole { 0 } else { mismatches + 1 };
            if mismatches == MISMATCHES_BEFORE_REWIND {
                follower.served.archive.drop_tail()?;
                bail!("The endpoints' history does not add up to the pool's running hash.");
            }
            *self.trouble.lock().unwrap_or_else(PoisonError::into_inner) = None;
            tokio::time::sleep(Duration::from_millis(config.poll_ms)).await;
        }
    }

    fn served(&self, chain: &str, pool: &str) -> Result<Served, Refused> {
        let served = self
            .served
            .read()
            .unwrap_or_else(PoisonError::into_inner)
            .clone();
        served
            .filter(|served| served.base == format!("v1/index/{chain}/{pool}"))
            .ok_or_else(not_found)
    }
}

impl Follower {
    /// Whether the archive now matches the chain.
    async fn poll(&mut self) -> Result<bool> {
        let state = self.pool.state(&self.rpc).await?;
        let archive = self.served.archive.clone();
        let target = state.value.context("The pool has not been created.")?;
        let checked = archive.checked()?;
        let is_new = checked.running_hash != target.running_hash;
        if is_new {
            // What an earlier poll fetched is kept, so that a long first read survives an outage.
            let mut tip = archive.staged()?;
            if tip.entries < target.entries.get() {
                let cursor = tip.cursor;
                let stage = |records: Vec<Record>| {
                    archive
                        .stage(&mut tip, &records)
                        .map(|()| tip.entries >= target.entries.get())
                };
                self.pool.read_after(&self.rpc, cursor, stage).await?;
            }
            if !archive.accept(&Tip {
                entries: target.entries.get(),
                running_hash: target.running_hash,
                cursor: None,
            })? {
                return Ok(false);
            }
        }
        if is_new || self.served.tail.1.len() as u64 >= CHUNK_RECORDS {
            self.publish(state.slot.saturating_sub(FINAL_SLOTS))?;
        }
        Ok(true)
    }

    /// Seals what is final by `slot`, and serves the rest as the tail.
    fn publish(&mut self, slot: u64) -> Result<()> {
        let archive = &self.served.archive;
        while archive.seal_chunk(slot)? {}
        self.served.tail = Arc::new(archive.tail()?);
        let (first, records) = &*self.served.tail;
        metrics::gauge!("gloam_index_entries").set((first + records.len() as u64) as f64);
        if let Some(dir) = &self.publish_dir {
            let dir = dir.join(&self.served.base);
            std::fs::create_dir_all(dir.join("chunks"))?;
            let missing = (0..first / CHUNK_RECORDS)
                .rev()
                .take_while(|number| !dir.join(format!("chunks/{number}")).exists());
            for number in missing.collect::<Vec<_>>().into_iter().rev() {
                write_public(
                    &dir.join(format!("chunks/{number}")),
                    &archive.chunk(number)?.context("A chunk is missing.")?,
                )?;
            }
            write_public(
                &dir.join("tail"),
                &[page_header(*first), records.concat()].concat(),
            )?;
        }
        *self
            .index
            .served
            .write()
            .unwrap_or_else(PoisonError::into_inner) = Some(self.served.clone());
        Ok(())
    }
}

/// A web server has to read it, and must never see half of it.
fn write_public(path: &Path, page: &[u8]) -> Result<()> {
    let staged = path.with_extension("new");
    std::fs::write(&staged, page)?;
    Ok(std::fs::rename(staged, path)?)
}

impl Role for Index {
    fn trouble(&self) -> Option<String> {
        self.trouble
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }
}

fn not_found() -> Refused {
    Refused::new(
        StatusCode::NOT_FOUND,
        "not_found",
        "The index does not have this.",
    )
}

fn page(bytes: impl Into<Bytes>, caching: &'static str) -> Response {
    (
        [
            (header::CONTENT_TYPE, "application/octet-stream"),
            (header::CACHE_CONTROL, caching),
        ],
        bytes.into(),
    )
        .into_response()
}

async fn chunk(
    State(index): State<Arc<Index>>,
    UrlPath((chain, pool, number)): UrlPath<(String, String, String)>,
) -> Result<Response, Refused> {
    let bytes = index
        .served(&chain, &pool)?
        .archive
        .chunk(number.parse::<u32>().map_err(|_| not_found())?.into());
    let bytes = bytes
        .map_err(|_| Refused::unavailable("The index cannot read its archive."))?
        .ok_or_else(not_found)?;
    Ok(page(bytes, "public, max-age=31536000, immutable"))
}

/// `?from=N` leaves out the records before N. A static host ignores it, and wallets allow for that.
async fn tail(
    State(index): State<Arc<Index>>,
    UrlPath((chain, pool)): UrlPath<(String, String)>,
    RawQuery(query): RawQuery,
) -> Result<Response, Refused> {
    let (first, records) = &*index.served(&chain, &pool)?.tail;
    let from = query
        .and_then(|query| query.strip_prefix("from=")?.parse::<u64>().ok())
        .unwrap_or(0);
    let skipped = from.saturating_sub(*first).min(records.len() as u64);
    let wanted = records
        .iter()
        .skip(skipped as usize)
        .take(4 * CHUNK_RECORDS as usize);
    let mut bytes = page_header(first + skipped);
    wanted.for_each(|record| bytes.extend_from_slice(record));
    Ok(page(bytes, "public, max-age=1"))
}
