//! Killing the real `gloam` at random moments, and then checking the money.
//!
//! A seed fixes the payments and the share of each command's time that it is given. Where that
//! falls in the command depends on the machine, so no two runs are alike.

mod payments;
mod swaps;

use std::collections::BTreeMap;
use std::os::unix::process::ExitStatusExt;
use std::time::{Duration, Instant};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha20Rng;
use serde_json::Value;
use tokio::process::Child;

pub use self::payments::payments;
pub use self::swaps::swaps;
use crate::User;
use crate::secrets::Secrets;

const SIGKILL: i32 = 9;

pub struct Killer {
    rng: ChaCha20Rng,
    /// How many more kills to make.
    left: usize,
    /// For each kind of command, how long it last took from the unlocking to its end.
    took: BTreeMap<&'static str, Duration>,
    pub secrets: Secrets,
    /// Kills that hit a live process, by the kind of command.
    pub hits: BTreeMap<&'static str, usize>,
    /// How many kills hit a payment, by the last stage that it had reported.
    pub stages: BTreeMap<String, usize>,
    /// Payments or swaps that were taken to their end and checked.
    pub checked: usize,
}

impl Killer {
    fn new(seed: u64) -> Self {
        Self {
            rng: ChaCha20Rng::seed_from_u64(seed),
            left: 0,
            took: BTreeMap::new(),
            secrets: Secrets::default(),
            hits: BTreeMap::new(),
            stages: BTreeMap::new(),
            checked: 0,
        }
    }

    pub fn kills(&self) -> usize {
        self.hits.values().sum()
    }

    /// Runs a command to its end, and notes how long that kind takes.
    async fn time(&mut self, user: &User, kind: &'static str, line: &str) -> Value {
        let child = unlocked(user, line).await;
        let started = Instant::now();
        let reply = self.finish(user, kind, child).await.unwrap();
        if reply["error"].is_null() {
            self.took.insert(kind, started.elapsed());
        }
        reply
    }

    /// Runs a command, and gives its JSON unless it was killed before printing it. A kind that has not been
    /// timed yet is timed instead.
    async fn strike(&mut self, user: &User, kind: &'static str, line: &str) -> Option<Value> {
        let Some(took) = self.took.get(kind).filter(|_| self.left > 0) else {
            return Some(self.time(user, kind, line).await);
        };
        let delay = took.mul_f64(self.rng.r#gen());
        let mut child = unlocked(user, line).await;
        if tokio::time::timeout(delay, child.wait()).await.is_err() {
            child.start_kill().unwrap();
        }
        self.finish(user, kind, child).await
    }

    async fn finish(&mut self, user: &User, kind: &'static str, child: Child) -> Option<Value> {
        let output = child.wait_with_output().await.unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(!stderr.contains("panicked"), "{stderr}");
        // Now, while any journal or spool that it left is still there.
        self.secrets.search_folder(&user.data_dir());
        self.secrets.search_stderr(&stderr);
        if output.status.signal() != Some(SIGKILL) {
            return Some(serde_json::from_slice(&output.stdout).unwrap());
        }
        self.left -= 1;
        *self.hits.entry(kind).or_default() += 1;
        if !kind.starts_with("swap") && kind != "sync" {
            let mut steps = stderr.lines().filter(|line| line.starts_with("Step "));
            let stage = steps.next_back().and_then(|line| line.split_once(": "));
            let stage = stage.map_or("proposing", |(_, stage)| stage);
            *self.stages.entry(stage.into()).or_default() += 1;
        }
        serde_json::from_slice(&output.stdout).ok()
    }
}

/// Starts a command, and returns once it has hashed the password, which shows in its opening the store.
async fn unlocked(user: &User, line: &str) -> Child {
    let mut child = user.spawn(line);
    let descriptors = format!("/proc/{}/fd", child.id().unwrap());
    let has_store = || {
        let open = std::fs::read_dir(&descriptors).into_iter().flatten();
        let mut files = open.filter_map(|entry| entry.ok()?.path().read_link().ok());
        files.any(|file| file.ends_with("wallet.db"))
    };
    while !has_store() && child.try_wait().unwrap().is_none() {
        tokio::time::sleep(Duration::from_millis(3)).await;
    }
    child
}
