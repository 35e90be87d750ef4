//! Ways to the leader other than plain RPC.
//!
//! [`VENDORS`] describes each as data, over three transports: HTTP, a relay's QUIC, and the
//! leaders' own. A [`Route`] adds what they all need: a rate limit, batches, and a memory of faults.

mod config;
mod http;
mod quic;
mod tip_accounts;
mod tpu;
mod transport;
mod vendors;

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use gloam_net::Http;
use solana_sdk::signature::Signature;
use tokio::sync::oneshot;
use tokio::time::{Instant, sleep_until};

pub use self::config::{RouteConfig, RouteError, RouteRequest};
use self::http::HttpRelay;
use self::quic::QuicRelay;
use self::tpu::Leaders;
use self::transport::{Parcel, in_time};
pub use self::transport::{Reached, RouteFault};
pub use self::vendors::{Mode, VENDORS, Vendor, Wire};
use crate::mutex::held;
use crate::rpc::{Fault, Rpc};
use crate::shield::Policies;

/// How long a route that failed stays behind the others.
const REST: Duration = Duration::from_secs(120);
const AFTER_RATE_LIMIT: Duration = Duration::from_secs(1);
const LONGEST_WAIT: Duration = Duration::from_secs(30);

type Answer = Result<(), RouteFault>;

enum Transport {
    Http(Arc<HttpRelay>),
    Quic(Box<QuicRelay>),
    Tpu(Leaders),
}

pub struct Route {
    pub config: RouteConfig,
    transport: Transport,
    waiting: Mutex<VecDeque<(Parcel, oneshot::Sender<Answer>)>>,
    /// When the next request may start.
    next_turn: Mutex<Instant>,
    last_fault: Mutex<Option<(Instant, RouteFault)>>,
}

impl Route {
    /// Sets a route up. Nothing is contacted yet.
    pub fn new(config: &RouteConfig, http: &Http) -> Self {
        let transport = match (config.mode.wire, config.url.clone()) {
            (Wire::Http(path, body), Some(url)) => {
                Transport::Http(Arc::new(HttpRelay::new(config, url, path, body, http)))
            }
            (Wire::Quic(quic), Some(url)) => {
                Transport::Quic(Box::new(QuicRelay::new(config, url, quic, http)))
            }
            _ => Transport::Tpu(Leaders::default()),
        };
        Self {
            config: config.clone(),
            transport,
            waiting: Mutex::default(),
            next_turn: Mutex::new(Instant::now()),
            last_fault: Mutex::default(),
        }
    }

    /// Reaches the route without sending a transaction.
    pub async fn test(&self, rpc: &Rpc, policies: &Policies) -> Result<Reached, RouteFault> {
        in_time(async {
            match &self.transport {
                Transport::Http(relay) => relay.probe().await,
                Transport::Quic(relay) => relay.probe().await,
                Transport::Tpu(leaders) => leaders
                    .send(rpc, policies, &[])
                    .await
                    .map(|()| Reached::default()),
            }
        })
        .await
    }

    /// Hands a transaction over once, within the rate limit, and with any others that are waiting.
    pub(crate) async fn send(
        &self,
        rpc: &Rpc,
        policies: &Policies,
        bytes: &[u8],
        signature: Signature,
    ) -> Answer {
        let (reply, mut answer) = oneshot::channel();
        held(&self.waiting).push_back((
            Parcel {
                bytes: bytes.into(),
                signature,
            },
            reply,
        ));
        // Whoever gets the next turn sends for those at the front, which may or may not include them.
        loop {
            let batch = tokio::select! {
                biased;
                answer = &mut answer => return answer.unwrap_or(Err(Fault::Dropped.into())),
                batch = self.next_batch() => batch,
            };
            if batch.is_empty() {
                return answer.await.unwrap_or(Err(Fault::Dropped.into()));
            }
            let (parcels, replies): (Vec<_>, Vec<_>) = batch.into_iter().unzip();
            for (reply, answer) in replies
                .into_iter()
                .zip(self.deliver(rpc, policies, &parcels).await)
            {
                let _ = reply.send(answer);
            }
        }
    }

    pub(crate) fn blame(&self, fault: RouteFault) {
        *held(&self.last_fault) = Some((Instant::now(), fault));
    }

    pub(crate) fn absolve(&self) {
        *held(&self.last_fault) = None;
    }

    /// The route's last fault and when that was, if it was lately.
    pub(crate) fn trouble(&self) -> Option<(Instant, RouteFault)> {
        held(&self.last_fault)
            .clone()
            .filter(|(at, _)| at.elapsed() < REST)
    }

    async fn next_batch(&self) -> Vec<(Parcel, oneshot::Sender<Answer>)> {
        // Transactions that became ready together get into the queue together.
        tokio::task::yield_now().await;
        self.wait_for_turn().await;
        let mut waiting = held(&self.waiting);
        waiting.retain(|(_, reply)| !reply.is_closed());
        let len = waiting.len().min(self.config.batch_len());
        self.put_off(self.config.pause_after(len));
        waiting.drain(..len).collect()
    }

    async fn wait_for_turn(&self) {
        loop {
            let turn = *held(&self.next_turn);
            if turn <= Instant::now() {
                return;
            }
            sleep_until(turn).await;
        }
    }

    fn put_off(&self, pause: Duration) {
        let mut turn = held(&self.next_turn);
        *turn = (Instant::now() + pause).max(*turn);
    }

    /// A relay may take part of a batch and not say which, and one bad transaction can stop those
    /// behind it. So each that is not known to be taken goes again alone: the same bytes have the
    /// same signature, and cannot land twice.
    async fn deliver(&self, rpc: &Rpc, policies: &Policies, parcels: &[Parcel]) -> Vec<Answer> {
        let taken = match self.request(rpc, policies, parcels).await {
            Ok(taken) => taken,
            Err(RouteFault::Refused(_)) if parcels.len() > 1 => Vec::new(),
            Err(fault) => return vec![Err(fault); parcels.len()],
        };
        let mut answers = Vec::new();
        for parcel in parcels {
            answers.push(if taken.contains(&parcel.signature) {
                Ok(())
            } else {
                self.wait_for_turn().await;
                self.put_off(self.config.pause_after(1));
                self.request(rpc, policies, std::slice::from_ref(parcel))
                    .await
                    .map(drop)
            });
        }
        answers
    }

    /// The signatures that it took, which are at least one.
    async fn request(
        &self,
        rpc: &Rpc,
        policies: &Policies,
        parcels: &[Parcel],
    ) -> Result<Vec<Signature>, RouteFault> {
        let first = &parcels[0];
        let taken = in_time(async {
            match &self.transport {
                Transport::Http(relay) => return relay.send(parcels, policies).await,
                Transport::Quic(relay) => relay.send(&first.bytes).await?,
                Transport::Tpu(leaders) => leaders.send(rpc, policies, &first.bytes).await?,
            }
            Ok(vec![first.signature])
        })
        .await;
        if let Err(RouteFault::Link(Fault::RateLimited { retry_after })) = &taken {
            self.put_off(retry_after.unwrap_or(AFTER_RATE_LIMIT).min(LONGEST_WAIT));
        }
        taken
    }
}
