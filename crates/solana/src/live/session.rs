//! What a gRPC stream and a WebSocket have in common, and what they share with those who watch.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;
use std::time::Duration;

use tokio::sync::{broadcast, watch};
use url::Url;

use super::feeds::Refusal;
use super::lane::Lane;
use super::topic::{Change, Topic};
use crate::mutex::held;
use crate::rpc::scrub;

pub(super) const CONNECT_TIMEOUT: Duration = Duration::from_secs(15);
pub(super) const PING: Duration = Duration::from_secs(20);
/// A connection that has answered neither of two pings is dead.
pub(super) const SILENCE: Duration = Duration::from_secs(50);
pub(super) const MAX_MESSAGE_BYTES: usize = 1 << 20;
/// Where a token account names its owner.
pub(super) const TOKEN_OWNER_OFFSET: u64 = 32;

pub(super) struct Hub {
    /// How many watches want each topic.
    pub wanted: watch::Sender<BTreeMap<Topic, usize>>,
    pub subscribed: Mutex<BTreeSet<(Source, Topic)>>,
    pub changes: broadcast::Sender<(Topic, Change)>,
    /// For each lane that has topics and has been tried, whether its stream is up.
    pub lanes: watch::Sender<BTreeMap<Lane, bool>>,
    /// The last from each source, until it next accepts.
    pub refusals: Mutex<BTreeMap<Source, Refusal>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Source {
    Grpc(Lane),
    WebSocket,
}

impl Source {
    pub const ALL: [Self; 3] = [
        Self::Grpc(Lane::Named),
        Self::Grpc(Lane::Tokens),
        Self::WebSocket,
    ];

    /// The wanted topics that this source subscribes to.
    pub fn share(self, wanted: &BTreeMap<Topic, usize>) -> BTreeSet<Topic> {
        match self {
            Self::Grpc(lane) => lane.share(wanted.keys().copied()),
            Self::WebSocket => wanted.keys().copied().collect(),
        }
    }
}

/// One connection's dealings with those who watch. When it ends, so do its subscriptions.
pub(super) struct Session<'a> {
    hub: &'a Hub,
    source: Source,
    wanted: watch::Receiver<BTreeMap<Topic, usize>>,
}

impl<'a> Session<'a> {
    /// Waits until there is something to subscribe to.
    pub async fn begin(hub: &'a Hub, source: Source) -> Self {
        let mut wanted = hub.wanted.subscribe();
        drop(
            wanted
                .wait_for(|wanted| !source.share(wanted).is_empty())
                .await,
        );
        wanted.mark_changed();
        Self {
            hub,
            source,
            wanted,
        }
    }

    /// The topics, at first and whenever they change.
    pub async fn next_wanted(&mut self) -> BTreeSet<Topic> {
        let _ = self.wanted.changed().await;
        let wanted = self.source.share(&self.wanted.borrow_and_update());
        held(&self.hub.subscribed)
            .retain(|(source, topic)| *source != self.source || wanted.contains(topic));
        wanted
    }

    pub fn subscribed(&self, topic: Topic) {
        if held(&self.hub.subscribed).insert((self.source, topic)) {
            let _ = self.hub.changes.send((topic, Change::Possible));
        }
    }

    /// The server has taken the connection, and for gRPC its filters.
    pub fn accepted(&self) {
        held(&self.hub.refusals).remove(&self.source);
        if let Source::Grpc(lane) = self.source {
            self.hub
                .lanes
                .send_modify(|lanes| _ = lanes.insert(lane, true));
        }
    }

    /// Keeps a server's `words`, which may quote the request and its `token`.
    pub fn refused(&self, url: &Url, token: Option<&str>, words: &str) {
        let refusal = Refusal {
            is_grpc: self.source != Source::WebSocket,
            host: gloam_net::host(url),
            reason: scrub(words, url, token),
        };
        held(&self.hub.refusals).insert(self.source, refusal);
    }

    pub fn saw(&self, topic: Topic) {
        let _ = self.hub.changes.send((topic, Change::Seen));
    }
}

impl Drop for Session<'_> {
    fn drop(&mut self) {
        for (_, topic) in
            held(&self.hub.subscribed).extract_if(.., |(source, _)| *source == self.source)
        {
            let _ = self.hub.changes.send((topic, Change::Possible));
        }
    }
}

/// Why a connection ended.
pub(super) enum End {
    Unwanted,
    Broken,
}
