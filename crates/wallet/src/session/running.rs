//! The work that an open wallet does by itself.

use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use gloam_notes::Realm;
use tokio::sync::watch;
use tokio::task::JoinHandle;
use tokio::time::sleep;

use super::watching::Watching;
use crate::wallet::Event;
use crate::{Error, Wallet};

/// Seconds between polls: on the practice network, and within the rate limits of public endpoints.
const SYNC_POLL: [u64; 2] = [5, 10];
/// While subscriptions bring the news, a poll only catches what they miss.
const LIVE_POLL: [u64; 2] = [10, 60];
/// The least time between two rounds, in milliseconds, however busy the pool is.
const BREATH: [u64; 2] = [250, 3_000];
const SWAP_POLL: [u64; 2] = [2, 10];
/// For a swap in which nothing has happened for `QUIET`.
const QUIET_SWAP_POLL: [u64; 2] = [5, 10];
const QUIET: Duration = Duration::from_secs(10);
const BITCOIN_POLL: [u64; 2] = [5, 30];
/// A sync that is stuck may read the whole pool each time that it tries.
const STUCK_POLL: [u64; 2] = [30, 30];

pub struct Running {
    /// `None` once locked. The driver has a handle of its own, for as long as a swap needs it.
    wallet: Option<Arc<Wallet>>,
    behind_lock: Weak<Wallet>,
    wake: watch::Sender<()>,
    syncing: JoinHandle<()>,
    following: JoinHandle<()>,
    driving: JoinHandle<()>,
}

impl Running {
    pub fn start(wallet: Arc<Wallet>) -> Self {
        let wake = watch::Sender::new(());
        Self {
            syncing: tokio::spawn(keep_synced(wallet.clone(), wake.subscribe())),
            following: tokio::spawn(wallet.clone().follow_tokens()),
            driving: tokio::spawn(keep_driving(wallet.clone(), wake.subscribe())),
            behind_lock: Arc::downgrade(&wallet),
            wallet: Some(wallet),
            wake,
        }
    }

    pub fn unlocked(&self) -> Option<Arc<Wallet>> {
        self.wallet.clone()
    }

    pub fn lock(&mut self) {
        self.wallet.take().inspect(|wallet| wallet.close());
        self.syncing.abort();
        self.following.abort();
        self.wake();
    }

    pub fn wake(&self) {
        self.wake.send_replace(());
    }

    pub fn is_driving(&self) -> bool {
        !self.driving.is_finished()
    }

    /// Read from the store, since the driver starts to end only after it has announced its last change.
    pub fn has_active_swap(&self) -> bool {
        self.behind_lock
            .upgrade()
            .is_some_and(|wallet| wallet.has_active_swap().unwrap_or(false))
    }

    pub fn is_swapping(&self) -> bool {
        self.behind_lock
            .upgrade()
            .is_some_and(|wallet| must_stay_open(&wallet))
    }
}

fn must_stay_open(wallet: &Wallet) -> bool {
    (wallet.swaps()).is_ok_and(|swaps| swaps.iter().any(|swap| swap.online_by.is_some()))
}

impl Drop for Running {
    fn drop(&mut self) {
        self.lock();
        self.driving.abort();
    }
}

async fn keep_synced(wallet: Arc<Wallet>, mut wake: watch::Receiver<()>) {
    let (mut shown, mut watching, mut is_calm) = (None, Watching::default(), false);
    loop {
        let synced = wallet.sync().await;
        watching.funds(&wallet);
        wallet.tell_of_refused_grpc();
        let poll = match synced {
            Err(Error::Sync(_)) => STUCK_POLL,
            // An update can come before the endpoint shows it, so the poll after one is a short one.
            Ok(()) if is_calm && watching.is_live() && !wallet.has_open_payments() => LIVE_POLL,
            _ => SYNC_POLL,
        };
        if poll == STUCK_POLL {
            watching = Watching::default();
        }
        // Another process may have changed the store too.
        let now = Some((wallet.store().revision().ok(), wallet.state().pool.clone()));
        if now != shown {
            shown = now;
            (wallet.observer)(Event::Changed);
        }
        is_calm = pause(&wallet, poll, &mut wake, &mut watching).await;
    }
}

async fn keep_driving(wallet: Arc<Wallet>, mut wake: watch::Receiver<()>) {
    let (mut stirred, mut watching) = (Instant::now(), Watching::default());
    loop {
        let revision = wallet.store().revision().ok();
        // If the store cannot say, a swap may be active.
        let is_active = wallet.drive_swaps().await.unwrap_or(true);
        // A claim that a reorg could still undo is watched behind the lock screen too.
        if !is_active && wallet.is_closed() && !must_stay_open(&wallet) {
            // Even if this round changed nothing: another process may have ended the swap.
            (wallet.observer)(Event::Changed);
            return;
        }
        if revision != wallet.store().revision().ok() {
            stirred = Instant::now();
            (wallet.observer)(Event::Changed);
        }
        let poll = match is_active {
            true if stirred.elapsed() < QUIET => SWAP_POLL,
            true => QUIET_SWAP_POLL,
            false => BITCOIN_POLL,
        };
        watching.escrows(&wallet);
        pause(&wallet, poll, &mut wake, &mut watching).await;
    }
}

/// Whether it lasted until the next poll.
async fn pause(
    wallet: &Wallet,
    poll: [u64; 2],
    wake: &mut watch::Receiver<()>,
    watching: &mut Watching,
) -> bool {
    let is_real = usize::from(wallet.network.realm != Realm::Practice);
    let changed = async {
        sleep(Duration::from_millis(BREATH[is_real])).await;
        watching.changed().await;
    };
    tokio::select! {
        () = sleep(Duration::from_secs(poll[is_real])) => true,
        _ = wake.changed() => false,
        () = changed => false,
    }
}
