//! The maker's price: fixed, or fetched and left to go stale.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use gloam_net::Http;
use gloam_wallet::input::parse_amount;
use serde_json::Value;
use tokio::task::JoinSet;

use crate::config::MakerConfig;

const DEFAULT_MAX_AGE: u64 = 120;

/// Lamports for one BTC.
pub enum Price {
    Fixed(u64),
    Fetched {
        last: Arc<Mutex<Option<(u64, Instant)>>>,
        max_age: Duration,
    },
}

impl Price {
    pub fn start(config: &MakerConfig, http: Http, workers: &mut JoinSet<()>) -> Result<Self> {
        let url: reqwest::Url = match (&config.price, &config.price_url) {
            (Some(price), None) => {
                return Ok(Self::Fixed(
                    parse_amount(price, 9).context("The maker's price")?,
                ));
            }
            (None, Some(url)) => url.parse().context("The maker's price_url")?,
            _ => bail!("Give the maker either a price or a price_url."),
        };
        let max_age = Duration::from_secs(
            config
                .max_price_age_seconds
                .unwrap_or(DEFAULT_MAX_AGE)
                .max(1),
        );
        let last = Arc::new(Mutex::new(None));
        let pointer = config.price_pointer.clone();
        let latest = last.clone();
        workers.spawn(async move {
            loop {
                if let Some(price) = fetch(&http, &url, &pointer).await {
                    *latest.lock().unwrap_or_else(PoisonError::into_inner) =
                        Some((price, Instant::now()));
                }
                tokio::time::sleep(max_age / 4).await;
            }
        });
        Ok(Self::Fetched { last, max_age })
    }

    /// `None` if it is stale.
    pub fn now(&self) -> Option<u64> {
        match self {
            Self::Fixed(price) => Some(*price),
            Self::Fetched { last, max_age } => last
                .lock()
                .ok()?
                .filter(|(_, at)| at.elapsed() <= *max_age)
                .map(|(price, _)| price),
        }
    }
}

async fn fetch(http: &Http, url: &reqwest::Url, pointer: &str) -> Option<u64> {
    let response = http
        .client()
        .get(url.clone())
        .timeout(Duration::from_secs(10))
        .send()
        .await
        .ok()?;
    let reply: Value = serde_json::from_slice(
        &gloam_net::body(response.error_for_status().ok()?, 1 << 20)
            .await
            .ok()?,
    )
    .ok()?;
    let value = reply.pointer(pointer)?;
    // A price is not an amount: a feed gives it to any precision, and it may be rounded.
    let lamports = value
        .as_f64()
        .or_else(|| value.as_str()?.trim().parse().ok())?
        * 1e9;
    (1.0..1e18).contains(&lamports).then_some(lamports as u64)
}
