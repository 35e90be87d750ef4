//! The sender itself: its endpoints, its routes, and landing what has been signed.

use std::sync::Arc;
use std::time::Duration;

use tokio::time::sleep;

use super::config::Config;
use super::ending::{Ending, Outcome};
use super::outcome;
use super::signed::Signed;
use crate::live::{Feeds, Live};
use crate::route::{Reached, Route, RouteConfig, RouteFault};
use crate::rpc::Rpc;
use crate::shield::{Policies, PolicyReader, ShieldError};

/// Well past the life of a blockhash, which is 150 blocks: a minute at the most.
pub const UNTIL_DECIDED: Duration = Duration::from_secs(180);

#[derive(Clone)]
pub struct Sender {
    pub(super) rpc: Rpc,
    pub(super) config: Arc<Config>,
    pub(super) routes: Arc<[Route]>,
    policies: Arc<PolicyReader>,
    live: Live,
    /// No compute limit is set below this, whatever a simulation says.
    pub(super) least_limit: u32,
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

    /// Updates under the sender's own isolation.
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
        if let (Outcome::Expired, Some(route)) = (&ending.outcome, self.route_of(&signed.carrier))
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

    pub(super) async fn policies(&self) -> Result<Arc<Policies>, ShieldError> {
        if self.config.shield.is_on() && self.routes.is_empty() {
            return Err(ShieldError::NoRoute);
        }
        self.policies.read(&self.rpc, &self.config.shield).await
    }

    /// The routes in the user's order, but with those that failed lately last.
    pub(super) fn ranked_routes(&self) -> Vec<&Route> {
        let mut routes: Vec<_> = self.routes.iter().collect();
        routes.sort_by_cached_key(|route| route.trouble().map(|(at, _)| at));
        routes
    }
}
