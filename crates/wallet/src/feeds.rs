//! Telling the user why live updates are refused. Only speed depends on them.

use std::time::{Duration, Instant};

use gloam_solana::live::{Feeds, Live, Refusal, Topic};
use gloam_solana::token::{TOKEN_2022_PROGRAM, TOKEN_PROGRAM};
use solana_sdk::pubkey::Pubkey;

use crate::error::{Error, Result};
use crate::view::RouteTest;
use crate::wallet::{Event, Wallet};

const TEST_PATIENCE: Duration = Duration::from_secs(15);
const TEST_POLL: Duration = Duration::from_millis(20);

impl Wallet {
    /// Why each feed is refusing this wallet's subscriptions, in sentences. Nothing is contacted.
    pub fn feed_refusals(&self) -> Vec<String> {
        self.refusals().iter().map(explain).collect()
    }

    /// Subscribes by gRPC as the app would, and leaves at once. `None` if no gRPC feed is set.
    pub async fn test_grpc(&self) -> Result<Option<RouteTest>> {
        let Some(grpc) = self.network.feeds.grpc.clone() else {
            return Ok(None);
        };
        let name = format!("Yellowstone gRPC at {}", gloam_net::host(&grpc.url));
        let feeds = Feeds {
            websockets: Vec::new(),
            grpc: Some(grpc),
        };
        let live = Live::new(&feeds, self.link().await?.rpc.http());
        let watch = live.watch(public_topics(self.public_address()));
        let started = Instant::now();
        while !watch.is_live() {
            if let Some(Refusal { reason, .. }) = live.refusals().pop() {
                let reason = format!("refused a subscription, saying “{reason}”");
                return Err(Error::Route(name, reason));
            }
            if started.elapsed() > TEST_PATIENCE {
                return Err(Error::Route(name, "is not answering".into()));
            }
            tokio::time::sleep(TEST_POLL).await;
        }
        Ok(Some(RouteTest {
            name,
            milliseconds: started.elapsed().as_millis() as u32,
            key_checked: true,
            certificate: None,
            warning: None,
        }))
    }

    /// Leaves a notice the first time that gRPC refuses, since the user chose that feed and may be
    /// paying for it. A WebSocket is often only a guess from an RPC endpoint's URL.
    pub(crate) fn tell_of_refused_grpc(&self) {
        let Some(refusal) = self.refusals().into_iter().find(|one| one.is_grpc) else {
            return;
        };
        if self.state().has_told_of_grpc {
            return;
        }
        let is_told = self.unlocked.notify(explain(&refusal)).is_ok();
        self.state().has_told_of_grpc = is_told;
        (self.observer)(Event::Changed);
    }

    fn refusals(&self) -> Vec<Refusal> {
        let Some(link) = self.open_link() else {
            return Vec::new();
        };
        let mut refusals = link.sender.live().refusals();
        for refusal in link.pool_live.refusals() {
            if !refusals.contains(&refusal) {
                refusals.push(refusal);
            }
        }
        refusals
    }
}

/// What announces a change in an address's SOL or tokens.
pub(crate) fn public_topics(owner: Pubkey) -> impl Iterator<Item = Topic> {
    let tokens =
        [TOKEN_PROGRAM, TOKEN_2022_PROGRAM].map(|program| Topic::Tokens { program, owner });
    tokens.into_iter().chain([Topic::Account(owner)])
}

pub(crate) fn explain(refusal: &Refusal) -> String {
    format!(
        "{refusal}. Funds are not affected, but changes may show later. Check its URL, its key and your plan."
    )
}
