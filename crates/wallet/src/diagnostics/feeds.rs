//! Telling the user why live updates are refused. Only speed depends on them.

use std::time::{Duration, Instant};

use gloam_solana::live::{Feeds, Live, Refusal};

use super::job::Diagnostics;
use crate::error::{Error, Result};
use crate::network::{explain_refusal, public_topics};
use crate::view::RouteTest;

const TEST_PATIENCE: Duration = Duration::from_secs(15);
const TEST_POLL: Duration = Duration::from_millis(20);

impl Diagnostics<'_> {
    pub fn feed_refusals(&self) -> Vec<String> {
        self.refusals().iter().map(explain_refusal).collect()
    }

    pub async fn test_grpc(&self) -> Result<Option<RouteTest>> {
        let Some(grpc) = self.context.network.feeds.grpc.clone() else {
            return Ok(None);
        };
        let name = format!("Yellowstone gRPC at {}", gloam_net::host(&grpc.url));
        let feeds = Feeds {
            websockets: Vec::new(),
            grpc: Some(grpc),
        };
        let live = Live::new(&feeds, self.context.connect().await?.rpc.http());
        let watch = live.watch(public_topics(self.context.public_address()));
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
    pub fn tell_of_refused_grpc(&self) {
        let Some(refusal) = self.refusals().into_iter().find(|one| one.is_grpc) else {
            return;
        };
        if self.context.state().has_told_of_grpc {
            return;
        }
        let is_told = self
            .context
            .unlocked
            .notify(explain_refusal(&refusal))
            .is_ok();
        self.context.state().has_told_of_grpc = is_told;
        self.context.changed();
    }

    fn refusals(&self) -> Vec<Refusal> {
        let Some(solana) = self.context.last_connection() else {
            return Vec::new();
        };
        let mut refusals = solana.sender.live().refusals();
        for refusal in solana.pool_live.refusals() {
            if !refusals.contains(&refusal) {
                refusals.push(refusal);
            }
        }
        refusals
    }
}
