//! Lands a transaction once.
//!
//! [`Sender::quote`] says what it will cost, and [`Sender::prepare`] simulates and signs within
//! that. The caller stores the result, and [`Sender::land`] then sends those same bytes until the
//! chain decides. Only [`Outcome::Expired`] makes it safe to sign again.

mod bid;
mod broadcast;
mod finding;
mod order;
mod outcome;
mod prepare;
mod signed;

use std::sync::Arc;
use std::time::Duration;

use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Signature;
use tokio::time::sleep;

pub use self::bid::{Bid, Bids};
pub use self::order::{MAX_TRANSACTION_BYTES, Order, budgeted, serialize};
pub use self::prepare::PrepareError;
pub use self::signed::Signed;
use crate::fees::FeePolicy;
use crate::live::{Feeds, Live};
use crate::route::{Reached, Route, RouteConfig, RouteFault, VENDORS};
use crate::rpc::Rpc;
use crate::shield::{Policies, PolicyReader, Shield, ShieldError};
use crate::tips::TipPolicy;
use crate::transaction::Failure;

/// Well past the life of a blockhash, which is 150 blocks: a minute at the most.
pub const UNTIL_DECIDED: Duration = Duration::from_secs(180);

/// The default is plain RPC, at the going price.
#[derive(Clone, Default)]
pub struct Config {
    pub fees: FeePolicy,
    pub tips: TipPolicy,
    /// In order of preference.
    pub routes: Vec<RouteConfig>,
    /// Whether a payment goes by every route at once, on a durable nonce.
    pub races: bool,
    pub shield: Shield,
    pub tables: Vec<Pubkey>,
    /// Never looked up in a table, whatever the transaction.
    pub keep_static: Vec<Pubkey>,
}

#[derive(Debug)]
pub enum Outcome {
    Confirmed,
    /// It landed and failed: the fee was paid, and nothing else happened.
    Failed(Failure),
    /// It did not land and never will.
    Expired,
    /// It may have landed, or may yet.
    Unknown,
}

pub struct Ending {
    pub outcome: Outcome,
    /// The transaction that landed, which in a race may be any of them. If none did, the first.
    pub signature: Signature,
}

#[derive(Clone)]
pub struct Sender {
    rpc: Rpc,
    config: Arc<Config>,
    routes: Arc<[Route]>,
    policies: Arc<PolicyReader>,
    live: Live,
    /// No compute limit is set below this, whatever a simulation says.
    least_limit: u32,
}

impl Config {
    /// Why nothing may be sent by a route, if that is so.
    pub fn bars(&self, route: &RouteConfig, is_proxied: bool) -> Option<&'static str> {
        if self.shield.is_on() && !route.vendor.obeys_shield {
            Some("It is not used, since it would ignore the Shield policy.")
        } else if !self.shield.is_on()
            && !route.protects()
            && self.routes.iter().any(RouteConfig::protects)
        {
            Some("It is not used, since it would undo the protection that another route gives.")
        } else if is_proxied && route.uses_udp() {
            Some("It is not used, since the SOCKS5 proxy cannot carry QUIC.")
        } else {
            None
        }
    }

    pub fn is_tip_account(&self, address: &Pubkey) -> bool {
        VENDORS
            .iter()
            .any(|vendor| vendor.tip_accounts.contains(address))
            || self
                .routes
                .iter()
                .any(|route| route.tip_accounts.contains(address))
    }
}

impl Sender {
    pub fn new(rpc: &Rpc, config: &Config, feeds: &Feeds) -> Self {
        let is_proxied = rpc.http().socks().is_some();
        let used = config
            .routes
            .iter()
            .filter(|route| config.bars(route, is_proxied).is_none());
        Self {
            rpc: rpc.clone(),
            config: Arc::new(config.clone()),
            routes: used.map(|route| Route::new(route, rpc.http())).collect(),
            policies: Arc::default(),
            live: Live::new(feeds, rpc.http()),
            least_limit: 0,
        }
    }

    pub fn plain(rpc: &Rpc) -> Self {
        Self::new(rpc, &Config::default(), &Feeds::default())
    }

    /// The same sender, with these endpoints in place of its own.
    pub fn through(&self, rpc: &Rpc) -> Self {
        Self {
            rpc: rpc.clone(),
            ..self.clone()
        }
    }

    /// The same sender, for a transaction that must not run out of compute units on an endpoint's word.
    pub fn with_least_limit(self, least_limit: u32) -> Self {
        Self {
            least_limit,
            ..self
        }
    }

    pub fn config(&self) -> &Config {
        &self.config
    }

    /// Updates on the sender's own circuit.
    pub fn live(&self) -> &Live {
        &self.live
    }

    /// Sends `signed` again and again until its outcome is known, or for about `patience`. It may be
    /// called any number of times, in any process.
    pub async fn land(&self, signed: &Signed, patience: Duration) -> Ending {
        let rpc = self.rpc.hasty();
        // Side by side, so that a slow endpoint holds up only the search.
        let ending = tokio::select! {
            ending = outcome::poll(&rpc, &self.live, signed) => ending,
            ending = outcome::search_until_found(&rpc, signed) => ending,
            never = self.broadcast(&rpc, signed) => match never {},
            () = sleep(patience) => signed.ends(Outcome::Unknown),
        };
        if let (Outcome::Expired, Some(route)) = (&ending.outcome, self.route_of(&signed.way))
            && route.trouble().is_none()
        {
            route.blame(RouteFault::NotLanded);
        }
        ending
    }

    /// Asks once what became of `signed`, without sending it.
    pub async fn look_up(&self, signed: &Signed) -> Ending {
        let found = outcome::search(&self.rpc, signed).await;
        found.unwrap_or_else(|_| signed.ends(Outcome::Unknown))
    }

    /// Whether no node would take it any more, even if none can say whether one did.
    pub async fn is_long_dead(&self, signed: &Signed) -> bool {
        const MARGIN_BLOCKS: u64 = 5_000;
        let is_old =
            |height: u64| height.saturating_sub(signed.last_valid_block_height) > MARGIN_BLOCKS;
        signed.can_expire()
            && self
                .rpc
                .hasty()
                .finalized_tip()
                .await
                .is_ok_and(|tip| is_old(tip.block_height))
    }

    /// What has lately gone wrong with each route, as a sentence without its full stop.
    pub fn troubles(&self) -> Vec<String> {
        let describe =
            |route: &Route| Some(format!("{} {}", route.config.name(), route.trouble()?.1));
        self.routes.iter().filter_map(describe).collect()
    }

    /// Reaches a route, which need not be one of its own, without sending a transaction.
    pub async fn test(
        &self,
        route: &RouteConfig,
    ) -> Result<Result<Reached, RouteFault>, ShieldError> {
        let policies = self.policies.read(&self.rpc, &self.config.shield).await?;
        Ok(Route::new(route, self.rpc.http())
            .test(&self.rpc.hasty(), &policies)
            .await)
    }

    async fn policies(&self) -> Result<Arc<Policies>, ShieldError> {
        if self.config.shield.is_on() && self.routes.is_empty() {
            return Err(ShieldError::NoRoute);
        }
        self.policies.read(&self.rpc, &self.config.shield).await
    }

    /// In the user's order, but with those that failed lately last.
    fn ranked_routes(&self) -> Vec<&Route> {
        let mut routes: Vec<_> = self.routes.iter().collect();
        routes.sort_by_cached_key(|route| route.trouble().map(|(at, _)| at));
        routes
    }
}
