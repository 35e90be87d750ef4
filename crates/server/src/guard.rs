//! Limits on rate and time. No client's address is kept, or logged.

use std::hash::{BuildHasher, RandomState};
use std::net::{IpAddr, SocketAddr};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use axum::extract::{ConnectInfo, Request, State};
use axum::http::{Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use crate::config::Limits;
use crate::metrics::Metrics;
use crate::refusal::Refused;

/// Clients share this many buckets by a keyed hash. About a million addresses fall in each, so a
/// bucket does not say whose it is.
const BUCKETS: usize = 4_096;
const BURST: Duration = Duration::from_secs(10);
const TIMEOUT: Duration = Duration::from_secs(25);

pub struct Guard {
    limits: Limits,
    hasher: RandomState,
    reads: Vec<Bucket>,
    writes: Vec<Bucket>,
    all_writes: Bucket,
    metrics: Arc<Metrics>,
}

/// The time by which it will have drained.
struct Bucket(Mutex<Instant>);

impl Bucket {
    fn new() -> Self {
        Self(Mutex::new(Instant::now()))
    }

    fn take(&self, per_second: u32) -> bool {
        let (now, mut drained) = (
            Instant::now(),
            self.0.lock().unwrap_or_else(PoisonError::into_inner),
        );
        let next = now.max(*drained) + Duration::from_secs(1) / per_second.max(1);
        (next - now <= BURST).then(|| *drained = next).is_some()
    }
}

impl Guard {
    pub fn new(limits: Limits, metrics: Arc<Metrics>) -> Self {
        let buckets = || (0..BUCKETS).map(|_| Bucket::new()).collect();
        Self {
            limits,
            hasher: RandomState::new(),
            reads: buckets(),
            writes: buckets(),
            all_writes: Bucket::new(),
            metrics,
        }
    }

    fn allows(&self, client: IpAddr, is_write: bool) -> bool {
        // One IPv6 client has a whole /64.
        let client = match client.to_canonical() {
            IpAddr::V4(address) => u128::from(address.to_bits()),
            IpAddr::V6(address) => address.to_bits() >> 64 << 64,
        };
        let at = self.hasher.hash_one(client) as usize % BUCKETS;
        match is_write {
            true => {
                self.writes[at].take(self.limits.writes_per_client)
                    && self.all_writes.take(self.limits.writes)
            }
            false => self.reads[at].take(self.limits.reads_per_client),
        }
    }
}

pub async fn admit(
    State(guard): State<Arc<Guard>>,
    ConnectInfo(client): ConnectInfo<SocketAddr>,
    request: Request,
    next: Next,
) -> Response {
    let response = if guard.allows(client.ip(), request.method() == Method::POST) {
        let timed_out = |_| {
            Refused::new(
                StatusCode::REQUEST_TIMEOUT,
                "timeout",
                "The request took too long.",
            )
            .into_response()
        };
        tokio::time::timeout(TIMEOUT, next.run(request))
            .await
            .unwrap_or_else(timed_out)
    } else {
        let refusal = Refused::new(
            StatusCode::TOO_MANY_REQUESTS,
            "too_frequent",
            "There are too many requests. Try again in a second.",
        );
        ([(header::RETRY_AFTER, "1")], refusal).into_response()
    };
    guard.metrics.count_request(response.status());
    response
}
