//! Limits on rate and time. No client's address is kept, or logged.

use std::hash::{BuildHasher, RandomState};
use std::net::{IpAddr, SocketAddr};
use std::num::NonZeroU32;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::{ConnectInfo, Request, State};
use axum::http::{Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use governor::{DefaultDirectRateLimiter, Quota, RateLimiter};

use crate::config::Limits;
use crate::refusal::Refused;

/// Clients share this many buckets by a keyed hash. About a million addresses fall in each, so a
/// bucket does not say whose it is, and memory does not grow with the clients as a keyed limiter's does.
const BUCKETS: usize = 4_096;
const BURST_SECONDS: NonZeroU32 = NonZeroU32::new(10).unwrap();
const TIMEOUT: Duration = Duration::from_secs(25);

pub struct Guard {
    hasher: RandomState,
    reads: Vec<DefaultDirectRateLimiter>,
    writes: Vec<DefaultDirectRateLimiter>,
    all_writes: DefaultDirectRateLimiter,
}

impl Guard {
    pub fn new(limits: Limits) -> Self {
        let buckets = |per_second| (0..BUCKETS).map(|_| bucket(per_second)).collect();
        Self {
            hasher: RandomState::new(),
            reads: buckets(limits.reads_per_client),
            writes: buckets(limits.writes_per_client),
            all_writes: bucket(limits.writes),
        }
    }

    fn allows(&self, client: IpAddr, is_write: bool) -> bool {
        // One IPv6 client has a whole /64.
        let client = match client.to_canonical() {
            IpAddr::V4(address) => u128::from(address.to_bits()),
            IpAddr::V6(address) => address.to_bits() >> 64 << 64,
        };
        let at = self.hasher.hash_one(client) as usize % BUCKETS;
        if is_write {
            self.writes[at].check().is_ok() && self.all_writes.check().is_ok()
        } else {
            self.reads[at].check().is_ok()
        }
    }
}

fn bucket(per_second: u32) -> DefaultDirectRateLimiter {
    let rate = NonZeroU32::new(per_second).unwrap_or(NonZeroU32::MIN);
    RateLimiter::direct(Quota::per_second(rate).allow_burst(rate.saturating_mul(BURST_SECONDS)))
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
    let status = response.status().as_str().to_owned();
    metrics::counter!("gloam_requests_total", "status" => status).increment(1);
    response
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_burst_is_ten_seconds_worth_and_a_limit_of_zero_is_one() {
        for (per_second, burst) in [(0, 10), (1, 10), (2, 20)] {
            let bucket = bucket(per_second);
            let taken = (0..100).filter(|_| bucket.check().is_ok()).count();
            assert_eq!(taken, burst, "{per_second} a second");
        }
        assert!(bucket(u32::MAX).check().is_ok());
    }
}
