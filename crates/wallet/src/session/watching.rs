//! The subscriptions that an open wallet keeps, so that it need not wait for its next poll.

use std::sync::{Arc, Weak};

use futures::future::select_all;
use gloam_solana::escrow::EscrowClient;
use gloam_solana::live::{Topic, Watch};

use crate::api::Wallet;
use crate::context::Connection;
use crate::network::public_topics;

#[derive(Default)]
pub struct Watching {
    solana: Weak<Connection>,
    /// What names the wallet, and what every wallet watches. They go on separate connections.
    topics: [Vec<Topic>; 2],
    watches: Vec<Watch>,
}

impl Watching {
    /// The public balances and the pool.
    pub fn funds(&mut self, wallet: &Wallet) {
        let Some(solana) = wallet.context.last_connection() else {
            return;
        };
        let public =
            public_topics(wallet.context.public_address()).filter(|_| !wallet.is_watch_only());
        let pool = solana.pool().ok().map(|pool| Topic::Account(pool.address));
        self.follow(&solana, [public.collect(), pool.into_iter().collect()]);
    }

    /// The escrows of the swaps that are under way.
    pub fn escrows(&mut self, wallet: &Wallet) {
        let (Some(solana), Some(program)) = (
            wallet.context.last_connection(),
            wallet.context.network.escrow_program,
        ) else {
            return;
        };
        let records = wallet.swapper().records().unwrap_or_default();
        let open = records
            .iter()
            .filter(|record| record.state.is_active() && record.may_have_escrow());
        let escrows = open.filter_map(|record| {
            Some(EscrowClient::new(program, record.terms()?.escrow()).address)
        });
        self.follow(&solana, [escrows.map(Topic::Account).collect(), Vec::new()]);
    }

    pub fn is_live(&self) -> bool {
        !self.watches.is_empty() && self.watches.iter().all(Watch::is_live)
    }

    pub async fn changed(&mut self) {
        if self.watches.is_empty() {
            return std::future::pending().await;
        }
        select_all(
            self.watches
                .iter_mut()
                .map(|watch| Box::pin(watch.changed())),
        )
        .await;
    }

    fn follow(&mut self, solana: &Arc<Connection>, topics: [Vec<Topic>; 2]) {
        if self.topics == topics && self.solana.ptr_eq(&Arc::downgrade(solana)) {
            return;
        }
        let feeds = [solana.sender.live(), &solana.pool_live]
            .into_iter()
            .zip(&topics);
        self.watches = feeds
            .filter(|(_, topics)| !topics.is_empty())
            .map(|(live, topics)| live.watch(topics.clone()))
            .collect();
        self.solana = Arc::downgrade(solana);
        self.topics = topics;
    }
}
