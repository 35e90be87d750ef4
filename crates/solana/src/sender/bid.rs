//! What a transaction may pay to land, which is settled before the user agrees to it.

use solana_sdk::pubkey::Pubkey;

use super::client::Sender;
use super::error::PrepareError;
use crate::fees::{Pricing, Speed};
use crate::route::{Route, RouteConfig};

/// A transfer, for the tip.
const TIP_UNITS: u32 = 150;
/// Advancing a nonce.
pub(super) const NONCE_UNITS: u32 = 150;

/// The most that one transaction pays beyond its signature, in lamports. The default is nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bid {
    pub priority: u64,
    pub tip: u64,
    pub(super) speed: Speed,
    pub(super) is_exact: bool,
    pub(super) reach: Reach,
    /// The priority fee before it gave way to a tip.
    whole_priority: u64,
    /// The tip for a route whose least is below it.
    going_tip: u64,
    /// The least tip of the first route, and of the dearest.
    least_tips: [u64; 2],
    most_tip: u64,
    /// The cap on the priority fee and the tip together.
    cap: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Reach {
    #[default]
    Rpc,
    OneRoute,
    EveryRoute,
}

/// A bid for each speed.
#[derive(Clone, Copy, Default)]
pub struct Bids([Bid; 3]);

impl Bids {
    pub fn at(&self, speed: impl Into<Speed>) -> Bid {
        self.0[speed.into() as usize]
    }

    pub fn untipped(self) -> Self {
        Self(self.0.map(Bid::untipped))
    }
}

impl Bid {
    /// The priority fee and the tip. A quote keeps their sum under one cap, so only a bid that was
    /// filled in by hand can reach `u64::MAX`.
    pub fn total(&self) -> u64 {
        self.priority.saturating_add(self.tip)
    }

    /// Pays all of it even if prices have fallen: for a payer that must be left with exactly nothing.
    pub fn exact(self) -> Self {
        Self {
            is_exact: true,
            ..self
        }
    }

    /// The bid for sending by no tipped route: for what is in no hurry, or must not depend on a relay.
    pub fn untipped(self) -> Self {
        Self {
            priority: self.whole_priority,
            tip: 0,
            going_tip: 0,
            reach: Reach::Rpc,
            ..self
        }
    }

    /// The bid with this tip, within the route's least and the caps. Without a tipped route it has none.
    pub fn with_tip(self, lamports: u64) -> Self {
        let tip = lamports.min(self.most_tip).max(self.least_tips[0]);
        match self.tip {
            0 => self,
            _ => Self {
                going_tip: tip,
                ..self
            }
            .tipping(tip),
        }
    }

    pub fn with_priority_at_most(self, lamports: u64) -> Self {
        Self {
            priority: self.priority.min(lamports),
            whole_priority: self.whole_priority.min(lamports),
            ..self
        }
    }

    /// The bid for sending by every route at once, if the payer's nonce account is open. The tip is then the
    /// dearest route's.
    pub fn raced(self) -> Self {
        Self {
            reach: Reach::EveryRoute,
            ..self
        }
        .tipping(self.tip.max(self.least_tips[1]))
    }

    /// The priority fee gives way to the tip, since a relay takes nothing under its least.
    fn tipping(self, tip: u64) -> Self {
        Self {
            priority: self.whole_priority.min(self.cap.saturating_sub(tip)),
            tip,
            ..self
        }
    }

    /// What `route` would be tipped, or `None` if it asks more than was agreed.
    pub(super) fn tip_for(&self, route: &RouteConfig) -> Option<u64> {
        match route.least_tip {
            _ if self.tip == 0 => (!route.needs_tip()).then_some(0),
            _ if route.tip_accounts.is_empty() => (!self.is_exact).then_some(0),
            least if least > self.tip => None,
            _ if self.is_exact => Some(self.tip),
            least => Some(least.max(self.going_tip)),
        }
    }
}

impl Sender {
    /// Prices a transaction that uses about `units` and writes to these accounts, the busiest first.
    pub async fn quote(&self, writable: &[Pubkey], units: u32) -> Result<Bids, PrepareError> {
        self.policies().await?;
        let fees = &self.config.fees;
        let tips = &self.config.tips;
        let routes = self.ranked_routes();
        let is_tipped = tips.pricing != Pricing::Exact(0)
            && routes
                .iter()
                .take(if self.can_race() { usize::MAX } else { 1 })
                .any(|route| !route.config.tip_accounts.is_empty());
        let going_tips = async {
            if is_tipped {
                tips.going(
                    self.rpc.http(),
                    routes.iter().find_map(|route| route.config.tip_floor_url()),
                )
                .await
            } else {
                [0; 3]
            }
        };
        let (prices, going_tips) =
            tokio::join!(fees.prices(&self.rpc, writable, &Speed::ALL), going_tips);
        let prices = prices?;
        let most_tip = tips.cap.min(fees.cap);
        let least = |route: &&Route| if is_tipped { route.config.least_tip } else { 0 };
        let least_tips = [routes.first().map(least), routes.iter().map(least).max()]
            .map(Option::unwrap_or_default);
        let units = units
            + if is_tipped {
                TIP_UNITS + NONCE_UNITS
            } else {
                0
            };

        Ok(Bids(Speed::ALL.map(|speed| {
            let going_tip = going_tips[speed as usize].min(most_tip);
            let bid = Bid {
                whole_priority: fees.priority_fee(prices[speed as usize], units),
                speed,
                going_tip,
                least_tips,
                most_tip,
                cap: fees.cap,
                reach: Reach::OneRoute,
                ..Bid::default()
            };
            bid.tipping(going_tip.max(least_tips[0]))
        })))
    }

    /// Shield's routes take no tip, so with a policy on they are all sent the same bytes instead.
    pub fn can_race(&self) -> bool {
        self.config.races && self.routes.len() > 1 && !self.config.shield.is_on()
    }

    /// The names of the routes that a transaction with this bid would take. None is plain RPC.
    pub fn route_names(&self, bid: Bid) -> Vec<String> {
        let routes = if self.config.shield.is_on() {
            self.routes.iter().collect()
        } else {
            self.routes_for(bid)
                .into_iter()
                .map(|(route, _)| route)
                .collect::<Vec<_>>()
        };
        routes.iter().map(|route| route.config.name()).collect()
    }

    /// Each route that gets a transaction of its own, and its tip.
    pub(super) fn routes_for(&self, bid: Bid) -> Vec<(&Route, u64)> {
        let count = match bid.reach {
            _ if self.config.shield.is_on() => 0,
            Reach::Rpc => 0,
            Reach::OneRoute => 1,
            Reach::EveryRoute => usize::MAX,
        };
        let routes = self.ranked_routes().into_iter();
        routes
            .filter_map(|route| Some((route, bid.tip_for(&route.config)?)))
            .take(count)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_priority_fee_gives_way_to_a_tip_only_while_there_is_one() {
        let bid = Bid {
            whole_priority: 700,
            cap: 1_000,
            ..Bid::default()
        }
        .tipping(1_000);
        assert_eq!((bid.priority, bid.untipped().priority), (0, 700));
    }
}
