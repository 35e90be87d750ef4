//! The BIP-84 account: its keys and its scripts.

mod book;
mod pay;

use std::collections::HashSet;
use std::sync::{Mutex, PoisonError};

use bitcoin::bip32::{ChildNumber, Fingerprint, Xpriv, Xpub};
use bitcoin::secp256k1::{All, Secp256k1};
use bitcoin::{Network, ScriptBuf};

pub use self::book::{Balance, Book, Entry};
pub use self::pay::{PayError, Payee};
use crate::ledger::{Ledger, Place};
use crate::outgoing::{Fate, Outgoing};

pub struct Account {
    master: Xpriv,
    fingerprint: Fingerprint,
    public: Xpub,
    chain: Network,
    secp: Secp256k1<All>,
    /// Each keychain's scripts, as far as they have been derived.
    derived: Mutex<[Vec<ScriptBuf>; 2]>,
}

impl Account {
    pub fn new(seed: &[u8; 64], chain: Network) -> Self {
        let secp = Secp256k1::new();
        let master = Xpriv::new_master(chain, seed)
            .expect("a seed is a valid key but for a chance of 2^-127");
        let path = [84, u32::from(chain != Network::Bitcoin), 0]
            .map(|index| ChildNumber::Hardened { index });
        let public = Xpub::from_priv(
            &secp,
            &master
                .derive_priv(&secp, &path)
                .expect("three steps are within BIP-32's depth"),
        );
        Self {
            master,
            fingerprint: master.fingerprint(&secp),
            public,
            chain,
            secp,
            derived: Mutex::default(),
        }
    }

    /// The scripts to watch: every used one, and `gap` more on each keychain.
    pub fn scripts(&self, ledger: &Ledger, gap: u32) -> HashSet<ScriptBuf> {
        let paid: HashSet<&ScriptBuf> = ledger
            .outputs()
            .map(|(_, output, _)| &output.script_pubkey)
            .collect();
        (0..2)
            .flat_map(|keychain| self.first(keychain, self.used(keychain, &paid, gap) + gap))
            .collect()
    }

    /// The account as the ledger shows it, with our transactions that the network does not have yet.
    pub fn book<'a>(
        &'a self,
        ledger: &Ledger,
        outgoing: impl IntoIterator<Item = &'a Outgoing>,
    ) -> Book<'a> {
        let mut ledger = ledger.clone();
        for outgoing in outgoing {
            if outgoing.fate(&ledger) == Fate::Absent {
                ledger.insert(outgoing.transaction.clone(), Place::Mempool);
            }
        }
        Book::new(self, ledger)
    }

    /// How many of a keychain's scripts there are up to its last paid one.
    fn used(&self, keychain: usize, paid: &HashSet<&ScriptBuf>, gap: u32) -> u32 {
        let mut used = 0;
        loop {
            let last = self
                .first(keychain, used + gap)
                .iter()
                .rposition(|script| paid.contains(script));
            match last.map_or(0, |last| last as u32 + 1) {
                further if further > used => used = further,
                _ => return used,
            }
        }
    }

    fn first(&self, keychain: usize, count: u32) -> Vec<ScriptBuf> {
        let scripts = &mut self.derived.lock().unwrap_or_else(PoisonError::into_inner)[keychain];
        let child = |key: Xpub, index| {
            key.ckd_pub(&self.secp, ChildNumber::Normal { index })
                .expect("a normal step")
        };
        let parent = child(self.public, keychain as u32);
        let missing = scripts.len() as u32..count;
        scripts.extend(
            missing
                .map(|index| ScriptBuf::new_p2wpkh(&child(parent, index).to_pub().wpubkey_hash())),
        );
        scripts[..count as usize].to_vec()
    }
}
