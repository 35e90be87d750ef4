//! Hearing of changes as they happen, by Yellowstone gRPC or by WebSocket.
//!
//! An update only says where to look: what it carries is never believed, and whoever watches reads
//! the chain as it would have when polling. So a gap needs no replay, and a feed that lies or
//! falls silent costs only time.

mod grpc;
mod lane;
mod websocket;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use futures::future::join_all;
use gloam_net::Http;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Signature;
use tokio::sync::{broadcast, watch};
use tokio::task::JoinHandle;
use url::Url;

use self::lane::Lane;
use crate::held;
use crate::rpc::scrub;

const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(15);
const PING: Duration = Duration::from_secs(20);
/// A connection that has answered neither of two pings is dead.
const SILENCE: Duration = Duration::from_secs(50);
const MAX_MESSAGE_BYTES: usize = 1 << 20;
/// Where a token account names its owner.
const TOKEN_OWNER_OFFSET: u64 = 32;

/// It has no `Debug`, since it may hold API keys.
#[derive(Clone, Default)]
pub struct Feeds {
    /// In order of preference. They are used while gRPC is not.
    pub websockets: Vec<Url>,
    pub grpc: Option<Grpc>,
}

#[derive(Clone)]
pub struct Grpc {
    pub url: Url,
    pub token: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
    Account(Pubkey),
    /// An owner's accounts under one token program, new ones included.
    Tokens {
        program: Pubkey,
        owner: Pubkey,
    },
    Signature(Signature),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Seen,
    /// A subscription began or broke, so there may have been one.
    Possible,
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

/// The connections to the feeds, shared by all who watch. They are open only while someone does.
#[derive(Clone)]
pub struct Live(Arc<Shared>);

struct Shared {
    feeds: Feeds,
    http: Http,
    hub: Arc<Hub>,
    task: OnceLock<JoinHandle<()>>,
}

struct Hub {
    /// How many watches want each topic.
    wanted: watch::Sender<BTreeMap<Topic, usize>>,
    subscribed: Mutex<BTreeSet<(Source, Topic)>>,
    changes: broadcast::Sender<(Topic, Change)>,
    /// For each lane that has topics and has been tried, whether its stream is up.
    lanes: watch::Sender<BTreeMap<Lane, bool>>,
    /// The last from each source, until it next accepts.
    refusals: Mutex<BTreeMap<Source, Refusal>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    Grpc(Lane),
    WebSocket,
}

impl Source {
    const ALL: [Self; 3] = [
        Self::Grpc(Lane::Named),
        Self::Grpc(Lane::Tokens),
        Self::WebSocket,
    ];

    /// Those of the wanted topics that it subscribes to.
    fn share(self, wanted: &BTreeMap<Topic, usize>) -> BTreeSet<Topic> {
        match self {
            Self::Grpc(lane) => lane.share(wanted.keys().copied()),
            Self::WebSocket => wanted.keys().copied().collect(),
        }
    }
}

/// Subscribed until it is dropped.
pub struct Watch {
    live: Live,
    topics: BTreeSet<Topic>,
    changes: broadcast::Receiver<(Topic, Change)>,
}

impl Live {
    pub fn new(feeds: &Feeds, http: &Http) -> Self {
        let hub = Hub {
            wanted: watch::Sender::default(),
            subscribed: Mutex::default(),
            changes: broadcast::Sender::new(1_024),
            lanes: watch::Sender::default(),
            refusals: Mutex::default(),
        };
        Self(Arc::new(Shared {
            feeds: feeds.clone(),
            http: http.clone(),
            hub: Arc::new(hub),
            task: OnceLock::new(),
        }))
    }

    pub fn watch(&self, topics: impl IntoIterator<Item = Topic>) -> Watch {
        let Shared {
            feeds,
            http,
            hub,
            task,
        } = &*self.0;
        let (topics, changes): (BTreeSet<_>, _) =
            (topics.into_iter().collect(), hub.changes.subscribe());
        hub.wanted.send_modify(|wanted| {
            topics
                .iter()
                .for_each(|&topic| *wanted.entry(topic).or_default() += 1)
        });
        task.get_or_init(|| tokio::spawn(run(feeds.clone(), http.clone(), hub.clone())));
        Watch {
            live: self.clone(),
            topics,
            changes,
        }
    }

    /// Why feeds are refusing to subscribe, if any are. Whoever watches still polls.
    pub fn refusals(&self) -> Vec<Refusal> {
        let mut refusals = Vec::from_iter(held(&self.0.hub.refusals).values().cloned());
        refusals.dedup();
        refusals
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        self.task.get().inspect(|task| task.abort());
    }
}

impl Watch {
    /// Returns once for all the changes since it last did. With no feed it never returns.
    pub async fn changed(&mut self) -> Change {
        let mut change = loop {
            match self.changes.recv().await {
                Ok((topic, change)) if self.topics.contains(&topic) => break change,
                Ok(_) => {}
                Err(_) => break Change::Possible,
            }
        };
        while let Ok((topic, next)) = self.changes.try_recv() {
            if next == Change::Seen && self.topics.contains(&topic) {
                change = next;
            }
        }
        change
    }

    /// Whether every topic is subscribed to, so that polling can slow down.
    pub fn is_live(&self) -> bool {
        let subscribed = held(&self.live.0.hub.subscribed);
        let has = |&topic| {
            Source::ALL
                .iter()
                .any(|&source| subscribed.contains(&(source, topic)))
        };
        self.topics.iter().all(has)
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        self.live.0.hub.wanted.send_modify(|wanted| {
            for topic in &self.topics {
                wanted.entry(*topic).and_modify(|count| *count -= 1);
            }
            wanted.retain(|_, count| *count > 0);
        });
    }
}

/// One connection's dealings with those who watch. When it ends, so do its subscriptions.
struct Session<'a> {
    hub: &'a Hub,
    source: Source,
    wanted: watch::Receiver<BTreeMap<Topic, usize>>,
}

impl<'a> Session<'a> {
    /// Waits until there is something to subscribe to.
    async fn begin(hub: &'a Hub, source: Source) -> Self {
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
    async fn next_wanted(&mut self) -> BTreeSet<Topic> {
        let _ = self.wanted.changed().await;
        let wanted = self.source.share(&self.wanted.borrow_and_update());
        held(&self.hub.subscribed)
            .retain(|(source, topic)| *source != self.source || wanted.contains(topic));
        wanted
    }

    fn subscribed(&self, topic: Topic) {
        if held(&self.hub.subscribed).insert((self.source, topic)) {
            let _ = self.hub.changes.send((topic, Change::Possible));
        }
    }

    /// The server has taken the connection, and for gRPC its filters.
    fn accepted(&self) {
        held(&self.hub.refusals).remove(&self.source);
        if let Source::Grpc(lane) = self.source {
            self.hub
                .lanes
                .send_modify(|lanes| _ = lanes.insert(lane, true));
        }
    }

    /// Keeps a server's `words`, which may quote the request and its `token`.
    fn refused(&self, url: &Url, token: Option<&str>, words: &str) {
        let refusal = Refusal {
            is_grpc: self.source != Source::WebSocket,
            host: gloam_net::host(url),
            reason: scrub(words, url, token),
        };
        held(&self.hub.refusals).insert(self.source, refusal);
    }

    fn saw(&self, topic: Topic) {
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
enum End {
    Unwanted,
    Broken,
}

async fn run(feeds: Feeds, http: Http, hub: Arc<Hub>) {
    let lanes =
        (feeds.grpc.iter()).flat_map(|feed| Lane::ALL.map(|lane| by_grpc(feed, lane, &http, &hub)));
    tokio::join!(
        join_all(lanes),
        by_websocket(&feeds.websockets, &http, &hub)
    );
}

async fn by_grpc(feed: &Grpc, lane: Lane, http: &Http, hub: &Hub) {
    let mut retry = Retry::default();
    let source = Source::Grpc(lane);
    loop {
        if source.share(&hub.wanted.borrow()).is_empty() {
            hub.lanes.send_modify(|lanes| _ = lanes.remove(&lane));
        }
        let end = grpc::listen(feed, http, Session::begin(hub, source).await).await;
        if matches!(end, End::Broken) {
            hub.lanes.send_modify(|lanes| _ = lanes.insert(lane, false));
        }
        retry.after(end).await;
    }
}

/// Listens whenever gRPC does not.
async fn by_websocket(urls: &[Url], http: &Http, hub: &Hub) {
    let is_up = |lanes: &BTreeMap<Lane, bool>| !lanes.is_empty() && lanes.values().all(|&up| up);
    let mut lanes = hub.lanes.subscribe();
    let mut retry = Retry::default();
    while !urls.is_empty() {
        drop(lanes.wait_for(|lanes| !is_up(lanes)).await);
        let session = Session::begin(hub, Source::WebSocket).await;
        let url = &urls[retry.failures as usize % urls.len()];
        let end = tokio::select! {
            end = websocket::listen(url, http, session) => end,
            _ = async { lanes.wait_for(is_up).await.is_ok() } => {
                held(&hub.refusals).remove(&Source::WebSocket);
                End::Unwanted
            }
        };
        retry.after(end).await;
    }
}

/// Growing pauses between connections that break. One that lasts starts them afresh, and so sends
/// the next attempt to the first endpoint again.
#[derive(Default)]
struct Retry {
    failures: u32,
    last: Option<Instant>,
}

impl Retry {
    async fn after(&mut self, end: End) {
        let has_lasted = self.last.is_some_and(|at| at.elapsed() > SILENCE);
        match end {
            End::Broken if !has_lasted => {
                tokio::time::sleep(LONGEST_PAUSE.min(FIRST_PAUSE * (1 << self.failures.min(8))))
                    .await;
                self.failures = self.failures.saturating_add(1);
            }
            _ => self.failures = 0,
        }
        self.last = Some(Instant::now());
    }
}
