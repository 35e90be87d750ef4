//! Hearing of changes as they happen, by Yellowstone gRPC or by WebSocket.
//!
//! An update only says where to look: what it carries is never believed, and whoever watches reads
//! the chain as it would have when polling. So a gap needs no replay, and a feed that lies or
//! falls silent costs only time.

mod feeds;
mod grpc;
mod lane;
mod session;
mod topic;
mod websocket;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use futures::future::join_all;
use gloam_net::Http;
use tokio::sync::{broadcast, watch};
use tokio::task::JoinHandle;
use url::Url;

pub use self::feeds::{Feeds, Grpc, Refusal};
use self::lane::Lane;
use self::session::{End, Hub, SILENCE, Session, Source};
pub use self::topic::{Change, Topic};
use crate::mutex::held;

const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

/// The connections to the feeds, shared by all who watch. They are open only while someone does.
#[derive(Clone)]
pub struct Live(Arc<Shared>);

struct Shared {
    feeds: Feeds,
    http: Http,
    hub: Arc<Hub>,
    task: OnceLock<JoinHandle<()>>,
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
        let topics: BTreeSet<_> = topics.into_iter().collect();
        let changes = hub.changes.subscribe();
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
