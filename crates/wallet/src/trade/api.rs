//! Version 2 of Jupiter's swap API. Nothing in a reply is believed here.

use std::collections::BTreeMap;
use std::time::Duration;

use gloam_net::{Http, host};
use reqwest::header::HeaderMap;
use reqwest::{Response, StatusCode};
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_with::base64::Base64;
use serde_with::{DefaultOnError, DefaultOnNull, DisplayFromStr, serde_as};
use solana_sdk::instruction::{AccountMeta, Instruction};
use solana_sdk::pubkey::Pubkey;
use tokio::time::{Instant, sleep_until};

use super::token::Tradable;
use crate::error::TradeError;
use crate::export::printable;
use crate::money::Units;
use crate::network::JupiterAccess;
use crate::system::clock;

const TIMEOUT: Duration = Duration::from_secs(20);
/// A reply spells out its lookup tables, at 12 KB each.
const MAX_REPLY_BYTES: usize = 512 << 10;
const MAX_TRIES: u32 = 3;
const MAX_MESSAGE_CHARS: usize = 200;
/// The rate limit's window. A longer wait than this comes of a wrong clock.
pub const WINDOW: Duration = Duration::from_secs(61);

/// One swap, as the wallet wants it.
#[derive(Clone, Copy)]
pub struct Ask<'a> {
    pub owner: Pubkey,
    pub give: &'a Tradable,
    pub get: &'a Tradable,
    pub amount: Units,
    pub slippage_bps: u16,
    pub max_accounts: u8,
    /// Some venues cannot run in a bundle, which is how a tipped route may send it.
    pub is_tipped: bool,
}

/// The reply to `GET /build`, without its compute budget and blockhash: the sender has its own.
#[serde_as]
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Build {
    #[serde_as(as = "DisplayFromStr")]
    pub input_mint: Pubkey,
    #[serde_as(as = "DisplayFromStr")]
    pub output_mint: Pubkey,
    #[serde_as(as = "DisplayFromStr")]
    pub in_amount: u64,
    #[serde_as(as = "DisplayFromStr")]
    pub out_amount: u64,
    #[serde_as(as = "DisplayFromStr")]
    pub other_amount_threshold: u64,
    pub slippage_bps: u16,
    /// A ratio, for all its name.
    #[serde_as(as = "DefaultOnError<Option<DisplayFromStr>>")]
    #[serde(default)]
    pub price_impact_pct: Option<f64>,
    pub route_plan: Vec<Step>,
    #[serde_as(as = "DefaultOnNull")]
    #[serde(default)]
    pub setup_instructions: Vec<Sent>,
    pub swap_instruction: Sent,
    pub cleanup_instruction: Option<Sent>,
    #[serde_as(as = "DefaultOnNull")]
    #[serde(default)]
    pub other_instructions: Vec<IgnoredAny>,
    pub tip_instruction: Option<IgnoredAny>,
    /// What a table holds is read from the chain, where it could be something else.
    #[serde_as(as = "DefaultOnNull<BTreeMap<DisplayFromStr, _>>")]
    #[serde(default)]
    pub addresses_by_lookup_table_address: BTreeMap<Pubkey, IgnoredAny>,
}

#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Step {
    pub swap_info: Venue,
    pub bps: u16,
}

#[serde_as]
#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Venue {
    pub label: String,
    #[serde_as(as = "DisplayFromStr")]
    pub input_mint: Pubkey,
    #[serde_as(as = "DisplayFromStr")]
    pub output_mint: Pubkey,
}

/// An instruction, as the API writes one.
#[serde_as]
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Sent {
    #[serde_as(as = "DisplayFromStr")]
    program_id: Pubkey,
    accounts: Vec<SentAccount>,
    #[serde_as(as = "Base64")]
    data: Vec<u8>,
}

#[serde_as]
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct SentAccount {
    #[serde_as(as = "DisplayFromStr")]
    pubkey: Pubkey,
    is_signer: bool,
    is_writable: bool,
}

impl From<Sent> for Instruction {
    fn from(sent: Sent) -> Self {
        let accounts = sent.accounts.into_iter().map(|account| AccountMeta {
            pubkey: account.pubkey,
            is_signer: account.is_signer,
            is_writable: account.is_writable,
        });
        Self {
            program_id: sent.program_id,
            accounts: accounts.collect(),
            data: sent.data,
        }
    }
}

pub struct Api {
    access: JupiterAccess,
    http: Http,
    /// The longest that it waits for the rate limit.
    patience: Duration,
    not_before: Instant,
}

impl Api {
    pub fn new(access: JupiterAccess, http: &Http, patience: Duration) -> Self {
        Self {
            access,
            http: http.clone(),
            patience,
            not_before: Instant::now(),
        }
    }

    pub async fn build(&mut self, ask: &Ask<'_>) -> Result<Build, TradeError> {
        let host = host(&self.access.url);
        let mut tries = 0;
        let response = loop {
            let wait = self.not_before.saturating_duration_since(Instant::now());
            if wait > self.patience || tries == MAX_TRIES {
                return Err(TradeError::RateLimited(wait.as_secs() + 1));
            }
            sleep_until(self.not_before).await;
            tries += 1;
            let response = self.request(ask).await;
            let response = response.map_err(|_| TradeError::Unreachable(host.clone()))?;
            let is_limited = response.status() == StatusCode::TOO_MANY_REQUESTS;
            self.not_before = Instant::now() + pause(response.headers(), is_limited, clock::now());
            if !is_limited {
                break response;
            }
        };
        let status = response.status();
        let body = gloam_net::body(response, MAX_REPLY_BYTES).await;
        let body = body.unwrap_or_default();
        match status.as_u16() {
            200 => serde_json::from_slice(&body).map_err(|_| TradeError::Garbled(host)),
            400 => Err(self.refusal(&body).unwrap_or(TradeError::Garbled(host))),
            401 | 403 => Err(TradeError::Key(host)),
            500.. => Err(TradeError::Unreachable(host)),
            _ => Err(TradeError::Garbled(host)),
        }
    }

    async fn request(&self, ask: &Ask<'_>) -> reqwest::Result<Response> {
        let mut url = self.access.url.clone();
        url.set_path(&format!("{}/build", url.path().trim_end_matches('/')));
        url.query_pairs_mut().extend_pairs([
            ("inputMint", ask.give.mint.address.to_string()),
            ("outputMint", ask.get.mint.address.to_string()),
            ("amount", ask.amount.get().to_string()),
            ("taker", ask.owner.to_string()),
            ("slippageBps", ask.slippage_bps.to_string()),
            ("maxAccounts", ask.max_accounts.to_string()),
        ]);
        if ask.is_tipped {
            url.query_pairs_mut().append_pair("forJitoBundle", "true");
        }
        let mut request = self.http.client().get(url).timeout(TIMEOUT);
        if let Some(key) = &self.access.key {
            request = request.header("x-api-key", key);
        }
        request.send().await
    }

    fn refusal(&self, body: &[u8]) -> Option<TradeError> {
        #[derive(Deserialize)]
        struct Refusal {
            error: String,
        }
        let Refusal { mut error } = serde_json::from_slice(body).ok()?;
        if let Some(key) = &self.access.key {
            error = error.replace(key.to_str().ok()?, "…");
        }
        let start: String = error.chars().take(MAX_MESSAGE_CHARS).collect();
        Some(TradeError::NoRoute(printable(&start)))
    }
}

/// How long to leave the API alone after this reply. The allowance depends on the key, so it is
/// taken from the headers. What remains of it can be negative.
fn pause(headers: &HeaderMap, is_limited: bool, now: i64) -> Duration {
    let number = |name| headers.get(name)?.to_str().ok()?.parse::<i64>().ok();
    if !is_limited && number("x-ratelimit-remaining").is_none_or(|left| left > 0) {
        return Duration::ZERO;
    }
    let seconds = number("x-ratelimit-reset").map(|reset| reset.saturating_sub(now));
    let seconds = seconds.or_else(|| number("retry-after")).unwrap_or(2);
    Duration::from_secs(seconds.max(1).unsigned_abs()).min(WINDOW)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spent_allowance_is_waited_out_and_no_header_can_stall_the_wallet() {
        for (left, reset, is_limited, seconds) in [
            ("5", "1030", false, 0),
            ("0", "1030", false, 30),
            ("-2", "1030", true, 30),
            ("0", "900", true, 1),
            ("0", "9223372036854775807", true, 61),
            ("none", "soon", true, 2),
        ] {
            let mut headers = HeaderMap::new();
            headers.insert("x-ratelimit-remaining", left.parse().unwrap());
            headers.insert("x-ratelimit-reset", reset.parse().unwrap());
            assert_eq!(pause(&headers, is_limited, 1_000).as_secs(), seconds);
        }
    }
}
