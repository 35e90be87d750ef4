//! The account's master key, and which of its scripts are used and watched.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::OnceLock;

use bitcoin::bip32::Xpriv;
use bitcoin::secp256k1::{All, Secp256k1};
use bitcoin::{Network, ScriptBuf};

use super::keys::{KeyPath, Keys};
use crate::ledger::Ledger;
use crate::scheme::Scheme;

/// Other wallets' accounts are searched at most this far past a coin, since few phrases have any.
const WIDEST_OTHER_GAP: u32 = 1_000;

pub struct Account {
    pub(super) master: Xpriv,
    pub(super) chain: Network,
    pub(super) secp: Secp256k1<All>,
    /// Each scheme's keys, derived when they are first needed.
    keys: BTreeMap<Scheme, OnceLock<Keys>>,
}

impl Account {
    pub fn new(seed: &[u8; 64], chain: Network) -> Self {
        Self {
            master: Xpriv::new_master(chain, seed)
                .expect("a seed is a valid key but for a chance of 2^-127"),
            chain,
            secp: Secp256k1::new(),
            keys: Scheme::ALL.map(|scheme| (scheme, OnceLock::new())).into(),
        }
    }

    /// The scripts to watch: every used one, and `gap` more on each keychain.
    pub fn scripts(&self, ledger: &Ledger, gap: u32) -> HashSet<ScriptBuf> {
        let mut scripts = HashSet::new();
        for (scheme, used) in self.usage(ledger, gap) {
            for (keychain, used) in used.into_iter().enumerate() {
                scripts.extend(self.first(scheme, keychain, used + gap_for(scheme, gap)));
            }
        }
        scripts
    }

    /// Has the next sync look for coins on the accounts that other wallets use, too.
    pub fn search_other_accounts(&self, ledger: &mut Ledger) {
        for scheme in Scheme::ALL {
            ledger.accounts.entry(scheme).or_default();
        }
    }

    /// Notes how far each keychain is used, after a sync that watched `gap` scripts past that.
    /// Without this, a coin that a wide search found would be out of a narrow one's sight.
    pub fn note_usage(&self, ledger: &mut Ledger, gap: u32) {
        ledger.accounts = self.usage(ledger, gap);
    }

    /// Stops watching the other accounts on which nothing was found.
    pub fn end_search(&self, ledger: &mut Ledger) {
        (ledger.accounts).retain(|scheme, used| *scheme == Scheme::Bip84 || *used != [0, 0]);
    }

    /// For each account that is watched, how many of each keychain's scripts there are up to its
    /// last paid one.
    pub(super) fn usage(&self, ledger: &Ledger, gap: u32) -> BTreeMap<Scheme, [u32; 2]> {
        let outputs = ledger.outputs();
        let paid: HashSet<&ScriptBuf> = outputs
            .map(|(_, output, _)| &output.script_pubkey)
            .collect();
        let mut usage = ledger.accounts.clone();
        usage.entry(Scheme::Bip84).or_default();
        for (&scheme, used) in &mut usage {
            for (keychain, used) in used.iter_mut().enumerate() {
                loop {
                    let scripts = self.first(scheme, keychain, *used + gap_for(scheme, gap));
                    match scripts.iter().rposition(|script| paid.contains(script)) {
                        Some(last) if last as u32 >= *used => *used = last as u32 + 1,
                        _ => break,
                    }
                }
            }
        }
        usage
    }

    /// The key of every script up to each keychain's last paid one.
    pub(super) fn paths(&self, usage: &BTreeMap<Scheme, [u32; 2]>) -> HashMap<ScriptBuf, KeyPath> {
        let mut paths = HashMap::new();
        for (&scheme, used) in usage {
            for (keychain, &used) in used.iter().enumerate() {
                for (index, script) in (0..).zip(self.first(scheme, keychain, used)) {
                    paths.insert(
                        script,
                        KeyPath {
                            scheme,
                            keychain,
                            index,
                        },
                    );
                }
            }
        }
        paths
    }

    pub(super) fn first(&self, scheme: Scheme, keychain: usize, count: u32) -> Vec<ScriptBuf> {
        self.keys(scheme).scripts(&self.secp, keychain, count)
    }

    pub(super) fn keys(&self, scheme: Scheme) -> &Keys {
        self.keys[&scheme].get_or_init(|| Keys::new(&self.secp, &self.master, scheme, self.chain))
    }
}

fn gap_for(scheme: Scheme, gap: u32) -> u32 {
    match scheme {
        Scheme::Bip84 => gap,
        _ => gap.min(WIDEST_OTHER_GAP),
    }
}
