//! The subscriptions that an open wallet keeps, so that it need not wait for its next poll.

use std::sync::{Arc, Weak};

use futures::future::select_all;
use gloam_solana::escrow::EscrowClient;
use gloam_solana::live::{Topic, Watch};

use crate::feeds::public_topics;
use crate::wallet::{Link, Wallet};

#[derive(Default)]
pub struct Watching {
    link: Weak<Link>,
    /// What names the wallet, and what every wallet watches. They go on separate circuits.
    topics: [Vec<Topic>; 2],
    watches: Vec<Watch>,
}

impl Watching {
    /// The public balances and the pool.
    pub fn funds(&mut self, wallet: &Wallet) {
        let Some(link) = wallet.open_link() else {
            return;
        };
        let public = public_topics(wallet.public_address()).filter(|_| !wallet.is_watch_only());
        let pool = link.pool().ok().map(|pool| Topic::Account(pool.address));
        self.follow(&link, [public.collect(), pool.into_iter().collect()]);
    }

    /// The escrows of the swaps that are under way.
    pub fn escrows(&mut self, wallet: &Wallet) {
        let (Some(link), Some(program)) = (wallet.open_link(), wallet.network.escrow_program)
        else {
            return;
        };
        let records = wallet.swap_records().unwrap_or_default();
        let open = records
            .iter()
            .filter(|record| record.state.is_active() && record.may_have_escrow());
        let escrows = open.filter_map(|record| {
            Some(EscrowClient::new(program, record.terms()?.escrow()).address)
        });
        self.follow(&link, [escrows.map(Topic::Account).collect(), Vec::new()]);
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

    fn follow(&mut self, link: &Arc<Link>, topics: [Vec<Topic>; 2]) {
        if self.topics == topics && self.link.ptr_eq(&Arc::downgrade(link)) {
            return;
        }
        let feeds = [link.sender.live(), &link.pool_live]
            .into_iter()
            .zip(&topics);
        self.watches = feeds
            .filter(|(_, topics)| !topics.is_empty())
            .map(|(live, topics)| live.watch(topics.clone()))
            .collect();
        (self.link, self.topics) = (Arc::downgrade(link), topics);
    }
}
