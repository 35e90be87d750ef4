//! Keeping the wallet from whoever is near its screen.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use super::app::Session;
use crate::context::Turn;

const TICK: Duration = Duration::from_secs(1);

/// Locks a session that has been left alone. The window only says when it is used, so one that has
/// hung or crashed is locked all the same.
pub struct AutoLock(Mutex<Idle>);

struct Idle {
    /// The last use, on both clocks: one may stand still while the computer sleeps, and the other
    /// can be set back.
    since: (Instant, SystemTime),
    limit: Option<Duration>,
}

impl Idle {
    fn starting_now(limit: Option<Duration>) -> Self {
        let since = (Instant::now(), SystemTime::now());
        Self { since, limit }
    }

    fn is_over(&self) -> bool {
        let by_calendar = self.since.1.elapsed().unwrap_or_default();
        self.limit
            .is_some_and(|limit| self.since.0.elapsed().max(by_calendar) >= limit)
    }

    /// Starts the wait again. Once the time is up it stays up, or the key that wakes a computer
    /// would keep it unlocked.
    fn touch(&mut self) {
        if !self.is_over() {
            *self = Self::starting_now(self.limit);
        }
    }
}

impl Default for AutoLock {
    fn default() -> Self {
        Self(Mutex::new(Idle::starting_now(None)))
    }
}

impl AutoLock {
    /// The user has just done something.
    pub fn touch(&self) {
        self.idle().touch();
    }

    /// Runs for as long as the session does. Swaps go on behind the lock, as behind any other.
    pub async fn guard(&self, session: &Session) {
        loop {
            tokio::time::sleep(TICK).await;
            if self.is_due(session).await {
                let _ = session.lock().await;
                *self.idle() = Idle::starting_now(None);
            }
        }
    }

    async fn is_due(&self, session: &Session) -> bool {
        let Ok(wallet) = session.wallet().await else {
            *self.idle() = Idle::starting_now(None);
            return false;
        };
        let seconds = wallet
            .screen_settings()
            .unwrap_or_default()
            .auto_lock_seconds;
        let mut idle = self.idle();
        idle.limit = seconds.map(|seconds| Duration::from_secs(seconds.into()));
        // A payment keeps the keys until it ends anyway.
        idle.is_over() && !matches!(wallet.context.try_turn(Turn::Pay), Ok(None))
    }

    fn idle(&self) -> MutexGuard<'_, Idle> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn use_puts_the_lock_off_but_not_after_a_long_sleep() {
        let hour = Duration::from_secs(3_600);
        let mut idle = Idle::starting_now(Some(2 * hour));
        for _ in 0..3 {
            idle.since.1 -= hour;
            idle.touch();
            assert!(!idle.is_over());
        }
        idle.since.1 -= 3 * hour;
        idle.touch();
        assert!(idle.is_over());
        idle.limit = None;
        assert!(!idle.is_over());
    }
}
