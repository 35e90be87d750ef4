//! The servers that updates come from.

use std::fmt;

use url::Url;

/// The servers to subscribe to. It has no `Debug`, since it may hold API keys.
#[derive(Clone, Default)]
pub struct Feeds {
    /// WebSocket URLs, in order of preference. They are used while gRPC is not.
    pub websockets: Vec<Url>,
    pub grpc: Option<Grpc>,
}

#[derive(Clone)]
pub struct Grpc {
    pub url: Url,
    pub token: Option<String>,
}

/// A server's refusal to subscribe. It reads as a sentence without its full stop.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    pub is_grpc: bool,
    pub host: String,
    /// The server's own words, without any key or token.
    pub reason: String,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { host, reason, .. } = self;
        let feed = if self.is_grpc {
            "Yellowstone gRPC"
        } else {
            "The WebSocket"
        };
        write!(
            f,
            "{feed} at {host} refused a subscription, saying “{reason}”"
        )
    }
}
