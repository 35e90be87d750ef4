//! Hearing of changes as they happen, by Yellowstone gRPC or by WebSocket.
//!
//! An update only says where to look: what it carries is never believed, and whoever watches reads
//! the chain as it would have when polling. So a gap needs no replay, and a feed that lies or
//! falls silent costs only time.

mod grpc;
mod websocket;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use gloam_net::Http;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Signature;
use tokio::sync::{broadcast, watch};
use tokio::task::JoinHandle;
use url::Url;

use crate::held;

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

/// One connection, shared by all who watch. It is open only while someone does.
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
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    Grpc,
    WebSocket,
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
            [Source::Grpc, Source::WebSocket]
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
        drop(wanted.wait_for(|wanted| !wanted.is_empty()).await);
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
        let wanted: BTreeSet<_> = self.wanted.borrow_and_update().keys().copied().collect();
        held(&self.hub.subscribed)
            .retain(|(source, topic)| *source != self.source || wanted.contains(topic));
        wanted
    }

    fn subscribed(&self, topic: Topic) {
        if held(&self.hub.subscribed).insert((self.source, topic)) {
            let _ = self.hub.changes.send((topic, Change::Possible));
        }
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
    let is_grpc_up = watch::Sender::new(false);
    let by_grpc = async {
        let Some(feed) = &feeds.grpc else { return };
        let mut retry = Retry::default();
        loop {
            let end = grpc::listen(
                feed,
                &http,
                Session::begin(&hub, Source::Grpc).await,
                &is_grpc_up,
            )
            .await;
            is_grpc_up.send_replace(false);
            retry.after(end).await;
        }
    };
    let by_websocket = async {
        let (mut retry, mut grpc) = (Retry::default(), is_grpc_up.subscribe());
        while !feeds.websockets.is_empty() {
            drop(grpc.wait_for(|is_up| !is_up).await);
            let session = Session::begin(&hub, Source::WebSocket).await;
            let url = &feeds.websockets[retry.failures as usize % feeds.websockets.len()];
            let end = tokio::select! {
                end = websocket::listen(url, &http, session) => end,
                _ = async { grpc.wait_for(|&is_up| is_up).await.is_ok() } => End::Unwanted,
            };
            retry.after(end).await;
        }
    };
    tokio::join!(by_grpc, by_websocket);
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
