//! Counters and gauges, in Prometheus's text format.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::sync::{Mutex, MutexGuard, PoisonError};

use axum::http::StatusCode;

#[derive(Default)]
pub struct Metrics(Mutex<Values>);

#[derive(Default)]
struct Values {
    requests: BTreeMap<u16, u64>,
    /// A name that ends in `_total` is a counter.
    named: BTreeMap<&'static str, u64>,
}

impl Metrics {
    pub fn count_request(&self, status: StatusCode) {
        *self.values().requests.entry(status.as_u16()).or_default() += 1;
    }

    pub fn count(&self, name: &'static str) {
        *self.values().named.entry(name).or_default() += 1;
    }

    pub fn set(&self, name: &'static str, value: u64) {
        self.values().named.insert(name, value);
    }

    pub fn text(&self) -> String {
        let (values, mut text) = (
            self.values(),
            String::from("# TYPE gloam_requests_total counter\n"),
        );
        for (status, count) in &values.requests {
            let _ = writeln!(text, "gloam_requests_total{{status=\"{status}\"}} {count}");
        }
        for (name, value) in &values.named {
            let kind = if name.ends_with("_total") {
                "counter"
            } else {
                "gauge"
            };
            let _ = writeln!(text, "# TYPE gloam_{name} {kind}\ngloam_{name} {value}");
        }
        text
    }

    fn values(&self) -> MutexGuard<'_, Values> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
