//! Sending the same bytes again and again. No reply says anything about the outcome: "already
//! processed" and "blockhash not found" are both what a landed transaction gets.

use std::convert::Infallible;
use std::future::pending;
use std::time::Duration;

use futures::future::join_all;
use tokio::sync::Notify;
use tokio::time::{sleep, timeout};

use super::client::Sender;
use super::signed::{Carrier, Signed, Variant};
use crate::route::{Route, RouteConfig, RouteFault, Wire};
use crate::rpc::{Fault, Rpc};
use crate::slots::SHORTEST_SLOT;

const RETRY: Duration = Duration::from_millis(600);
/// A leader has four slots in a row, so each send reaches a new one.
const REBROADCAST: Duration = SHORTEST_SLOT.saturating_mul(5);
/// A relay that has taken a transaction goes on trying by itself.
const RELAY_AGAIN: Duration = Duration::from_secs(4);
/// Some relays drop a transaction without a word, so after this long RPC is tried as well. It is a
/// fifth of a blockhash's life.
const ROUTE_ALONE: Duration = SHORTEST_SLOT.saturating_mul(30);

impl Sender {
    pub(super) async fn broadcast(&self, rpc: &Rpc, signed: &Signed) -> Infallible {
        let variants = signed.variants();
        let sending = forever(
            variants
                .iter()
                .map(|variant| self.keep_sending(rpc, variant)),
        );
        let Some(race) = &signed.race else {
            return sending.await;
        };
        let overdue = async {
            while !rpc
                .finalized_tip()
                .await
                .is_ok_and(|tip| tip.block_height > signed.last_valid_block_height)
            {
                sleep(REBROADCAST).await;
            }
        };
        tokio::select! {
            never = sending => match never {},
            () = overdue => {}
        }
        self.keep_sending(rpc, &race.call_off).await
    }

    pub(super) fn route_of(&self, carrier: &Carrier) -> Option<&Route> {
        let (Carrier::Route(id) | Carrier::OnlyRoute(id)) = carrier else {
            return None;
        };
        self.routes.iter().find(|route| route.config.id() == *id)
    }

    /// The settings may have changed since it was signed. The stricter of then and now holds.
    async fn keep_sending(&self, rpc: &Rpc, variant: &Variant) -> Infallible {
        let failed = Notify::new();
        match (
            &variant.carrier,
            self.route_of(&variant.carrier),
            self.config.shield.is_on(),
        ) {
            (Carrier::OnlyRoute(_), Some(route), _) => {
                self.by_route(rpc, route, variant, &failed).await
            }
            (Carrier::OnlyRoute(_), None, _) | (Carrier::Shield, _, false) => pending().await,
            (_, _, true) => {
                forever(
                    self.routes
                        .iter()
                        .map(|route| self.by_route(rpc, route, variant, &failed)),
                )
                .await
            }
            (_, None, false) => by_rpc(rpc, variant).await,
            (_, Some(route), false) => tokio::select! {
                never = self.by_route(rpc, route, variant, &failed) => never,
                never = async {
                    if timeout(ROUTE_ALONE, failed.notified()).await.is_err() {
                        route.blame(RouteFault::Slow(ROUTE_ALONE));
                    }
                    by_rpc(rpc, variant).await
                } => never,
            },
        }
    }

    async fn by_route(
        &self,
        rpc: &Rpc,
        route: &Route,
        variant: &Variant,
        failed: &Notify,
    ) -> Infallible {
        let mut was_taken = false;
        loop {
            // A policy that has become unreadable stops the sending, until it can be read again.
            let Ok(policies) = self.policies().await else {
                sleep(REBROADCAST).await;
                continue;
            };
            let pause = match route
                .send(rpc, &policies, &variant.bytes, variant.signature)
                .await
            {
                _ if was_taken => again_after(&route.config),
                Ok(()) => {
                    was_taken = true;
                    route.absolve();
                    again_after(&route.config)
                }
                Err(RouteFault::Link(Fault::RateLimited { .. })) => RETRY,
                Err(fault) => {
                    let pause = if matches!(fault, RouteFault::Key) {
                        RELAY_AGAIN
                    } else {
                        RETRY
                    };
                    route.blame(fault);
                    failed.notify_one();
                    pause
                }
            };
            sleep(pause).await;
        }
    }
}

/// A leader keeps nothing for the next, and Shield drops what comes in a barred leader's turn.
fn again_after(route: &RouteConfig) -> Duration {
    match route.mode.wire {
        Wire::Tpu => RETRY,
        _ if route.vendor.obeys_shield => REBROADCAST,
        _ => RELAY_AGAIN,
    }
}

/// Endpoints take turns, since one may accept a transaction and then drop it.
async fn by_rpc(rpc: &Rpc, variant: &Variant) -> Infallible {
    loop {
        let mut pause = None;
        for node in rpc.each() {
            match node.broadcast(&variant.bytes).await {
                Ok(()) => {
                    sleep(REBROADCAST).await;
                    pause = Some(Duration::ZERO);
                }
                Err(error) => {
                    let wait = error.retry_after().unwrap_or(RETRY);
                    pause = Some(pause.map_or(wait, |shortest| wait.min(shortest)));
                }
            }
        }
        sleep(pause.unwrap_or(RETRY)).await;
    }
}

fn forever(
    loops: impl Iterator<Item = impl Future<Output = Infallible>>,
) -> impl Future<Output = Infallible> {
    let loops = join_all(loops);
    async {
        loops.await;
        pending().await
    }
}
