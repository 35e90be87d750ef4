//! How often one method may be called on one endpoint, as its refusals have shown.
//!
//! A refusal does not say whether the limit is on the method or on all calls, and another program
//! may be using the same allowance. So it slows only the method that met it. Under a limit on all
//! calls, each busy method learns its own share, and the shares leave room for the quiet ones.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// How far back calls are counted. It is the public endpoints' window, and most others' is shorter.
const MEMORY: Duration = Duration::from_secs(10);
/// A refusal with no `Retry-After` may be chance, until this many have come in a row.
const BARE_REFUSALS: u32 = 3;
/// The window of most providers that name no time.
const BARE_WAIT: Duration = Duration::from_secs(1);
/// What `Retry-After` adds on average, by rounding up to whole seconds.
const ROUNDING: Duration = Duration::from_millis(500);
/// Whatever an endpoint says, it is asked again after this.
const LONGEST_WAIT: Duration = Duration::from_secs(60);
/// A method that is refused again this soon after a wait is being called too often.
const RELAPSE: Duration = Duration::from_secs(30);
/// Fewer calls than this say nothing of a limit: someone else has used it up.
const LEAST_EVIDENCE: usize = 5;
/// The part of a limit that is used at first. The rest is for other methods, isolations and programs.
const SHARE: f64 = 0.8;
/// A quota grows with the cube of its age in these: hardly at first, and then until it is no limit.
const GROWTH: Duration = Duration::from_secs(60);
const QUOTA_LIFETIME: Duration = Duration::from_secs(300);

#[derive(Default)]
pub struct Pace {
    /// When the recent calls that have not been refused were sent, oldest first.
    sent: VecDeque<Instant>,
    closed_until: Option<Instant>,
    refusals_in_a_row: u32,
    quota: Option<Quota>,
}

/// The endpoint took this many calls in `window`, and no more.
#[derive(Clone, Copy)]
struct Quota {
    calls: usize,
    window: Duration,
    learnt: Instant,
}

impl Quota {
    fn allowed(&self, now: Instant) -> usize {
        let growth = (now - self.learnt).div_duration_f64(GROWTH).powi(3);
        (self.calls as f64 * (SHARE + growth)) as usize
    }

    fn per_second(&self) -> f64 {
        self.calls as f64 / self.window.as_secs_f64()
    }
}

impl Pace {
    /// Counts a call that is sent `now`, or says how long it must wait.
    pub fn admit(&mut self, now: Instant) -> Result<(), Duration> {
        self.quota
            .take_if(|quota| now - quota.learnt > QUOTA_LIFETIME);
        let memory = self.quota.map_or(MEMORY, |quota| quota.window.max(MEMORY));
        while self.sent.pop_front_if(|at| now - *at > memory).is_some() {}

        let has_room_at = self.quota.and_then(|quota| {
            let in_the_way = self.sent.iter().nth_back(quota.allowed(now) - 1)?;
            Some(*in_the_way + quota.window)
        });
        if let Some(opens) = has_room_at.max(self.closed_until).filter(|at| *at > now) {
            return Err(opens - now);
        }
        self.sent.push_back(now);
        Ok(())
    }

    pub fn served(&mut self) {
        self.refusals_in_a_row = 0;
    }

    /// Learns from the refusal, which came `now`, of the call that was admitted at `sent`.
    pub fn refused(&mut self, sent: Instant, now: Instant, retry_after: Option<Duration>) {
        if let Some(place) = self.sent.iter().rposition(|at| *at == sent) {
            self.sent.remove(place);
        }
        self.refusals_in_a_row = self.refusals_in_a_row.saturating_add(1);
        let wait = match retry_after.filter(|wait| !wait.is_zero()) {
            Some(wait) => wait.min(LONGEST_WAIT),
            None if self.refusals_in_a_row >= BARE_REFUSALS => BARE_WAIT,
            None => return,
        };
        let is_relapse = self
            .closed_until
            .is_some_and(|opened| (opened..opened + RELAPSE).contains(&sent));
        if is_relapse || self.quota.is_some() {
            self.quota = self.densest_run(sent, now, wait);
        }
        self.closed_until = self.closed_until.max(Some(now + wait));
    }

    /// The highest limit that could have caused a refusal. One that is too high is put right by the
    /// next refusal, while nothing would show that one was too low.
    fn densest_run(&self, sent: Instant, now: Instant, wait: Duration) -> Option<Quota> {
        let runs = (1..)
            .zip(self.sent.iter().rev())
            .map(|(calls, first)| Quota {
                calls,
                window: (sent - *first + wait).saturating_sub(ROUNDING).max(wait),
                learnt: now,
            });
        runs.filter(|run| run.calls >= LEAST_EVIDENCE)
            .max_by(|a, b| a.per_second().total_cmp(&b.per_second()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ROUND_TRIP: Duration = Duration::from_millis(150);
    const TICK: Duration = Duration::from_millis(50);
    const RUN_SECONDS: u64 = 600;

    fn seconds(count: u64) -> Duration {
        Duration::from_secs(count)
    }

    /// Six callers that never rest, for ten minutes. `endpoint` is given each call's time, and may
    /// refuse it with a `Retry-After`. Returns how many calls it served and refused.
    fn run(mut endpoint: impl FnMut(Instant) -> Result<(), Option<Duration>>) -> (u64, u64) {
        let start = Instant::now();
        let mut pace = Pace::default();
        let mut in_flight = VecDeque::new();
        let mut served = 0;
        let mut refused = 0;
        let ticks = (0..).map(|tick| start + TICK * tick);
        for now in ticks.take_while(|now| *now < start + seconds(RUN_SECONDS)) {
            while let Some((sent, reply)) =
                in_flight.pop_front_if(|(at, _)| *at + ROUND_TRIP <= now)
            {
                match reply {
                    Ok(()) => {
                        served += 1;
                        pace.served();
                    }
                    Err(retry_after) => {
                        refused += 1;
                        pace.refused(sent, now, retry_after);
                    }
                }
            }
            while in_flight.len() < 6 && pace.admit(now).is_ok() {
                in_flight.push_back((now, endpoint(now)));
            }
        }
        (served, refused)
    }

    #[test]
    fn a_busy_method_gets_most_of_a_limit_and_is_seldom_refused() {
        for (limit, window, names_a_time) in [
            (10, 10, true),
            (40, 10, true),
            (10, 1, true),
            (10, 1, false),
            (10, 10, false),
            (30, 60, true),
        ] {
            let mut taken = VecDeque::new();
            let (served, refused) = run(|now| {
                taken.retain(|at| now - *at < seconds(window));
                if taken.len() < limit {
                    taken.push_back(now);
                    return Ok(());
                }
                let wait = taken[0] + seconds(window) - now;
                Err(names_a_time.then(|| seconds(wait.as_secs_f64().ceil() as u64)))
            });
            let most = limit as u64 * RUN_SECONDS / window;
            let case = format!("{limit} in {window} s: {served} of {most}, {refused} refused");
            assert!(served * 3 >= most * 2, "{case}");
            // With no time named, only asking again shows when a long window ends.
            let served_per_refusal = if names_a_time { 5 } else { 3 };
            assert!(refused * served_per_refusal <= served, "{case}");
        }
    }

    #[test]
    fn refusals_by_chance_slow_nothing() {
        let mut calls = 0;
        let (served, refused) = run(|_| {
            calls += 1;
            if calls % 4 == 0 { Err(None) } else { Ok(()) }
        });
        assert_eq!(served + refused, run(|_| Ok(())).0);
    }

    #[test]
    fn a_limit_that_is_lifted_is_forgotten() {
        let start = Instant::now();
        let mut calls = 0;
        let (served, _) = run(|now| {
            calls += 1;
            if now < start + seconds(60) && calls % 16 >= 10 {
                return Err(Some(seconds(10)));
            }
            Ok(())
        });
        assert!(served * 2 > run(|_| Ok(())).0, "{served}");
    }

    #[test]
    fn one_refusal_costs_its_wait_and_no_more() {
        for (asked, waited) in [(seconds(7), seconds(7)), (Duration::MAX, LONGEST_WAIT)] {
            let now = Instant::now();
            let mut pace = Pace::default();
            assert!((0..8).all(|_| pace.admit(now).is_ok()));
            pace.refused(now, now, Some(asked));
            assert_eq!(pace.admit(now), Err(waited));
            assert!((0..100).all(|_| pace.admit(now + waited).is_ok()));
        }
    }
}
