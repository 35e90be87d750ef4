//! The work that an open wallet does by itself.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use gloam_notes::Realm;
use tokio::sync::watch;
use tokio::task::JoinHandle;

use crate::wallet::Event;
use crate::{Error, Wallet};

/// Seconds between polls: on the practice network, and within the rate limits of public endpoints.
const SYNC_POLL: [u64; 2] = [5, 10];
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
    is_locked: Arc<AtomicBool>,
    wake: watch::Sender<()>,
    syncing: JoinHandle<()>,
    driving: JoinHandle<()>,
}

impl Running {
    pub fn start(wallet: Arc<Wallet>) -> Self {
        let (wake, is_locked) = (watch::Sender::new(()), Arc::default());
        Self {
            syncing: tokio::spawn(keep_synced(wallet.clone(), wake.subscribe())),
            driving: tokio::spawn(keep_driving(
                wallet.clone(),
                wake.subscribe(),
                Arc::clone(&is_locked),
            )),
            behind_lock: Arc::downgrade(&wallet),
            wallet: Some(wallet),
            is_locked,
            wake,
        }
    }

    pub fn unlocked(&self) -> Option<Arc<Wallet>> {
        self.wallet.clone()
    }

    pub fn lock(&mut self) {
        self.wallet = None;
        self.syncing.abort();
        self.is_locked.store(true, Ordering::Relaxed);
        self.wake();
    }

    pub fn wake(&self) {
        self.wake.send_replace(());
    }

    pub fn is_driving(&self) -> bool {
        !self.driving.is_finished()
    }

    pub fn is_swapping(&self) -> bool {
        self.behind_lock.upgrade().is_some_and(|wallet| {
            wallet
                .swaps()
                .is_ok_and(|swaps| swaps.iter().any(|swap| swap.online_by.is_some()))
        })
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.syncing.abort();
        self.driving.abort();
    }
}

async fn keep_synced(wallet: Arc<Wallet>, mut wake: watch::Receiver<()>) {
    let mut shown = None;
    loop {
        let poll = if let Err(Error::Sync(_)) = wallet.sync().await {
            STUCK_POLL
        } else {
            SYNC_POLL
        };
        // Another process may have changed the store too.
        let now = Some((wallet.store().revision().ok(), wallet.state().pool.clone()));
        if now != shown {
            shown = now;
            (wallet.observer)(Event::Changed);
        }
        pause(&wallet, poll, &mut wake).await;
    }
}

async fn keep_driving(
    wallet: Arc<Wallet>,
    mut wake: watch::Receiver<()>,
    is_locked: Arc<AtomicBool>,
) {
    let mut stirred = Instant::now();
    loop {
        let revision = wallet.store().revision().ok();
        // If the store cannot say, a swap may be active.
        let is_active = wallet.drive_swaps().await.unwrap_or(true);
        if revision != wallet.store().revision().ok() {
            stirred = Instant::now();
            (wallet.observer)(Event::Changed);
        }
        if !is_active && is_locked.load(Ordering::Relaxed) {
            return;
        }
        let poll = match is_active {
            true if stirred.elapsed() < QUIET => SWAP_POLL,
            true => QUIET_SWAP_POLL,
            false => BITCOIN_POLL,
        };
        pause(&wallet, poll, &mut wake).await;
    }
}

async fn pause(wallet: &Wallet, [practice, real]: [u64; 2], wake: &mut watch::Receiver<()>) {
    let seconds = if wallet.network.realm == Realm::Practice {
        practice
    } else {
        real
    };
    let _ = tokio::time::timeout(Duration::from_secs(seconds), wake.changed()).await;
}
