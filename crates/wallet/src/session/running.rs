//! The work that an open wallet does by itself.

use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use gloam_notes::Realm;
use tokio::sync::watch;
use tokio::task::JoinHandle;
use tokio::time::sleep;

use super::watching::Watching;
use crate::api::Wallet;
use crate::error::Error;
use crate::store::records::PublicState;
use crate::sync::Retries;
use crate::token::TokenFollower;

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
    /// The wallet, or `None` once locked. The driver has a handle of its own, for as long as a swap
    /// needs it.
    wallet: Option<Arc<Wallet>>,
    behind_lock: Weak<Wallet>,
    wake: watch::Sender<()>,
    syncing: JoinHandle<()>,
    following: JoinHandle<()>,
    filling_in: JoinHandle<()>,
    driving: JoinHandle<()>,
}

impl Running {
    pub fn start(wallet: Arc<Wallet>) -> Self {
        let wake = watch::Sender::new(());
        let public = watch::Sender::new(None);
        Self {
            filling_in: tokio::spawn(keep_filling_in(
                wallet.clone(),
                public.subscribe(),
                wake.subscribe(),
            )),
            syncing: tokio::spawn(keep_synced(wallet.clone(), public, wake.subscribe())),
            following: tokio::spawn(keep_following(wallet.clone())),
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
        self.wallet.take().inspect(|wallet| wallet.context.close());
        self.syncing.abort();
        self.following.abort();
        self.filling_in.abort();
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
            .is_some_and(|wallet| wallet.context.has_active_swap().unwrap_or(false))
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

/// Keeps the balances current. `public` is given the public balances after each sync that reaches
/// the network.
async fn keep_synced(
    wallet: Arc<Wallet>,
    public: watch::Sender<Option<PublicState>>,
    mut wake: watch::Receiver<()>,
) {
    let mut shown = None;
    let mut watching = Watching::default();
    let mut is_calm = false;
    loop {
        let synced = wallet.sync_balances().await;
        if !matches!(synced, Err(Error::Offline(_) | Error::Practice(_))) {
            let now = wallet.context.store().and_then(|store| store.one()).ok();
            public.send_if_modified(|last| std::mem::replace(last, now) != *last);
        }
        watching.funds(&wallet);
        wallet.diagnostics().tell_of_refused_grpc();
        let poll = match synced {
            Err(Error::Sync(_)) => STUCK_POLL,
            // An update can come before the endpoint shows it, so the poll after one is a short one.
            Ok(()) if is_calm && watching.is_live() && !wallet.outbox().has_open_payments() => {
                LIVE_POLL
            }
            _ => SYNC_POLL,
        };
        if poll == STUCK_POLL {
            watching = Watching::default();
        }
        // Another process may have changed the store too.
        let now = Some((
            wallet.context.unlocked.store.revision().ok(),
            wallet.context.state().pool.clone(),
        ));
        if now != shown {
            shown = now;
            wallet.context.changed();
        }
        is_calm = pause(&wallet, poll, &mut wake, &mut watching).await;
    }
}

/// Reads history, names and stake behind the balances. The backlog tells of a fault in reading
/// history, and the status line of any other.
async fn keep_filling_in(
    wallet: Arc<Wallet>,
    public: watch::Receiver<Option<PublicState>>,
    wake: watch::Receiver<()>,
) {
    let mut cues = Cues {
        is_real: usize::from(wallet.context.network.realm != Realm::Practice),
        last: Cue::User,
        public,
        wake,
    };
    let _ = cues.public.changed().await;
    let history = async |mut cues: Cues| loop {
        let _ = wallet.syncer().read_history(Retries::WhenDue).await;
        cues.next().await;
    };
    let details = async |mut cues: Cues| loop {
        let _ = wallet
            .syncer()
            .read_details(usize::MAX, cues.last == Cue::User)
            .await;
        cues.next().await;
    };
    tokio::join!(history(cues.clone()), details(cues));
}

#[derive(Clone, Copy, PartialEq)]
enum Cue {
    User,
    Balances,
    Time,
}

/// When to fill in what lies behind the balances.
#[derive(Clone)]
struct Cues {
    is_real: usize,
    last: Cue,
    public: watch::Receiver<Option<PublicState>>,
    wake: watch::Receiver<()>,
}

impl Cues {
    async fn next(&mut self) {
        // A balance can change before its transaction is listed, so the poll after is a short one.
        let poll = if self.last == Cue::Time {
            LIVE_POLL
        } else {
            SYNC_POLL
        };
        let changed = async {
            sleep(Duration::from_millis(BREATH[self.is_real])).await;
            self.public.changed().await
        };
        self.last = tokio::select! {
            biased;
            Ok(()) = self.wake.changed() => Cue::User,
            Ok(()) = changed => Cue::Balances,
            () = sleep(Duration::from_secs(poll[self.is_real])) => Cue::Time,
        };
    }
}

async fn keep_following(wallet: Arc<Wallet>) {
    let context = &wallet.context;
    TokenFollower { context }.run().await;
}

async fn keep_driving(wallet: Arc<Wallet>, mut wake: watch::Receiver<()>) {
    let mut stirred = Instant::now();
    let mut watching = Watching::default();
    loop {
        let revision = wallet.context.unlocked.store.revision().ok();
        // If the store cannot say, a swap may be active.
        let is_active = wallet.drive_swaps().await.unwrap_or(true);
        // A claim that a reorg could still undo is watched behind the lock screen too.
        if !is_active && wallet.context.is_closed() && !must_stay_open(&wallet) {
            // Even if this round changed nothing: another process may have ended the swap.
            wallet.context.changed();
            return;
        }
        if revision != wallet.context.unlocked.store.revision().ok() {
            stirred = Instant::now();
            wallet.context.changed();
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
    let is_real = usize::from(wallet.context.network.realm != Realm::Practice);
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
