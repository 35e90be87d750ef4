//! What one server shows of the wallet's scripts, and the ledger that all of them make together.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use bitcoin::{ScriptBuf, Transaction, Txid};
use futures::{StreamExt, TryStreamExt, stream};

use super::known::{Inclusion, Listed};
use super::proof::Tip;
use super::session::Session;
use crate::fault::Fault;
use crate::ledger::{Ledger, Place, SETTLED_DEPTH};

/// How many calls wait on one server at a time.
const IN_FLIGHT: usize = 25;

pub struct Reading {
    pub tip: Arc<Tip>,
    /// The scripts whose history the server gave.
    pub scripts: HashSet<ScriptBuf>,
    pub transactions: BTreeMap<Txid, (Arc<Transaction>, Inclusion)>,
    /// Why it would not give another script's.
    pub refusal: Option<Fault>,
}

impl Reading {
    /// Transactions and proofs that `old` has are not fetched again.
    pub async fn take(
        session: &Session<'_>,
        scripts: &HashSet<ScriptBuf>,
        old: &Ledger,
    ) -> Result<Self, Fault> {
        let mut reading = Self {
            tip: session.tip.clone(),
            scripts: HashSet::new(),
            transactions: BTreeMap::new(),
            refusal: None,
        };
        let mut listed = BTreeMap::new();
        let history = |script: ScriptBuf| async { (session.history(&script).await, script) };
        let mut histories = stream::iter(scripts.clone())
            .map(history)
            .buffered(IN_FLIGHT);
        while let Some((history, script)) = histories.next().await {
            match history {
                Ok(history) => {
                    listed.extend(history.iter().map(|line| (line.tx_hash, *line)));
                    reading.scripts.insert(script);
                }
                Err(refusal @ Fault::Refused { .. }) => reading.refusal = Some(refusal),
                Err(fault) => return Err(fault),
            }
        }
        if reading.scripts.is_empty() {
            return Err(reading.refusal.unwrap_or(Fault::Garbled));
        }
        let mut found = stream::iter(listed.into_values())
            .map(|line| async move { Ok((line.tx_hash, locate(session, &line, old).await?)) })
            .buffered(IN_FLIGHT);
        while let Some((txid, located)) = found.try_next().await? {
            reading
                .transactions
                .extend(located.map(|located| (txid, located)));
        }
        Ok(reading)
    }

    fn inclusion(&self, txid: &Txid) -> Option<Inclusion> {
        self.transactions.get(txid).map(|(_, inclusion)| *inclusion)
    }

    /// How it falls short of `merged`, or of what it was asked.
    pub fn shortfall(self, merged: &Ledger) -> Option<Fault> {
        let mut inclusions = self.transactions.values().map(|(_, inclusion)| *inclusion);
        let hides = |(txid, transaction, place): (&Txid, &Transaction, Place)| {
            place
                .height()
                .is_some_and(|height| height < self.tip.height)
                && !self.transactions.contains_key(txid)
                && merged.concerns(transaction, &self.scripts)
        };
        if inclusions.any(|inclusion| inclusion == Inclusion::Unproved) {
            Some(Fault::Unproved)
        } else if merged.entries().any(hides) {
            Some(Fault::Omits)
        } else {
            self.refusal
        }
    }
}

/// `None` if it has left the mempool since it was listed.
async fn locate(
    session: &Session<'_>,
    listed: &Listed,
    old: &Ledger,
) -> Result<Option<(Arc<Transaction>, Inclusion)>, Fault> {
    let transaction = match old.transactions.get(&listed.tx_hash) {
        Some(seen) if seen.place.height() == listed.height() && session.may_have(seen.place) => {
            let transaction = Arc::new(seen.transaction.clone());
            return Ok(Some((transaction, Inclusion::Proved(seen.place))));
        }
        Some(seen) => Arc::new(seen.transaction.clone()),
        None => match session.transaction(listed.tx_hash).await {
            Err(Fault::Refused { .. }) if listed.height().is_none() => return Ok(None),
            fetched => fetched?,
        },
    };
    let inclusion = session.inclusion(&transaction, listed).await?;
    Ok(Some((transaction, inclusion)))
}

/// The highest tip that is proved. If none is, the lowest, since any could be an exaggeration.
pub fn best_tip<'a>(tips: impl Iterator<Item = &'a Arc<Tip>> + Clone) -> Option<Arc<Tip>> {
    let proved = tips.clone().filter(|tip| tip.is_proved);
    let best = proved.max_by_key(|tip| tip.height);
    best.or(tips.min_by_key(|tip| tip.height)).cloned()
}

/// The ledger after `old`, from the servers that are on `best`'s chain, out of `configured` in all.
///
/// A proof counts from any one server. A block that is too old to prove needs a majority and no
/// dissent. An unconfirmed transaction needs no dissent, since it costs nothing to invent.
pub fn merge(old: &Ledger, best: &Tip, readings: &[Reading], configured: usize) -> Ledger {
    let has_majority = readings.len() * 2 > configured;
    let mut ledger = Ledger {
        height: best.height,
        recent: best.hashes(),
        accounts: old.accounts.clone(),
        ..Ledger::default()
    };
    let listed: BTreeMap<&Txid, &Transaction> = (readings.iter())
        .flat_map(|reading| &reading.transactions)
        .map(|(txid, (transaction, _))| (txid, &**transaction))
        .collect();
    for (&txid, &transaction) in &listed {
        let said: Vec<_> = readings
            .iter()
            .map(|reading| reading.inclusion(txid))
            .collect();
        let is_unanimous = said.iter().all(|inclusion| *inclusion == said[0]);
        let block = said.iter().find_map(|inclusion| match (*inclusion)? {
            Inclusion::Proved(place) => Some(place),
            Inclusion::Cheap(place) if has_majority && is_unanimous => Some(place),
            _ => None,
        });
        if block.is_some() || said.iter().all(Option::is_some) {
            ledger.insert(transaction.clone(), block.unwrap_or(Place::Mempool));
        }
    }

    // What nobody was able to speak for stays as it was.
    let read: HashSet<_> = (readings.iter())
        .flat_map(|reading| reading.scripts.iter().cloned())
        .collect();
    for (txid, transaction, place) in old.entries() {
        let is_settled = old.depth(place.height()) >= SETTLED_DEPTH;
        let stays = (is_settled && !has_majority)
            || (place != Place::Mempool && !old.concerns(transaction, &read));
        if stays && !ledger.transactions.contains_key(txid) {
            ledger.insert(transaction.clone(), place);
        }
    }
    ledger.drop_displaced();
    ledger
}

#[cfg(test)]
mod tests {
    use bitcoin::constants::genesis_block;
    use bitcoin::{Network, OutPoint};

    use super::*;
    use crate::testing::{block, coin, script, spend};

    fn tip(height: u32, is_proved: bool) -> Arc<Tip> {
        Arc::new(Tip {
            height,
            headers: [(height, genesis_block(Network::Regtest).header)].into(),
            is_proved,
        })
    }

    fn reading(shown: &[(&Transaction, Inclusion)]) -> Reading {
        let entry = |&(transaction, inclusion): &(&Transaction, _)| {
            (
                transaction.compute_txid(),
                (Arc::new(transaction.clone()), inclusion),
            )
        };
        Reading {
            tip: tip(100, true),
            scripts: [script(1)].into(),
            transactions: shown.iter().map(entry).collect(),
            refusal: None,
        }
    }

    fn merged(old: &Ledger, readings: &[Reading], configured: usize) -> Ledger {
        merge(old, &tip(100, true), readings, configured)
    }

    fn incoming() -> Transaction {
        spend(&[coin(9)], &[(script(1), 5_000)])
    }

    #[test]
    fn a_proof_counts_from_one_server_and_a_bare_claim_from_none() {
        use Inclusion::*;
        let incoming = incoming();
        for (first, second, configured, confirmations) in [
            (None, Some(Proved(block(98))), 5, 3),
            (Some(Unproved), Some(Unproved), 2, 0),
            (Some(Cheap(block(1))), None, 2, 0),
            (Some(Cheap(block(1))), Some(Cheap(block(1))), 4, 0),
            (Some(Cheap(block(1))), Some(Cheap(block(1))), 3, 100),
        ] {
            let readings =
                [first, second].map(|said| reading(said.map(|said| (&incoming, said)).as_slice()));
            let ledger = merged(&Ledger::default(), &readings, configured);
            let found = ledger.confirmations(&incoming.compute_txid());
            assert_eq!(found.unwrap_or(0), confirmations);
        }
    }

    #[test]
    fn one_server_cannot_freeze_a_coin_by_inventing_its_spend() {
        let incoming = incoming();
        let invented = spend(
            &[OutPoint::new(incoming.compute_txid(), 0)],
            &[(script(2), 1)],
        );
        let paid = (&incoming, Inclusion::Proved(block(90)));
        let spent = (&invented, Inclusion::Unproved);
        for (second, is_spent) in [(vec![paid], false), (vec![paid, spent], true)] {
            let readings = [reading(&[paid, spent]), reading(&second)];
            let ledger = merged(&Ledger::default(), &readings, 2);
            assert_eq!(ledger.coins(&script(1))[0].spend.is_some(), is_spent);
        }
    }

    #[test]
    fn a_settled_payment_is_forgotten_only_on_the_word_of_a_majority_that_read_its_script() {
        let old = merged(
            &Ledger::default(),
            &[reading(&[(&incoming(), Inclusion::Proved(block(90)))])],
            1,
        );
        let refusing = Reading {
            scripts: [script(2)].into(),
            ..reading(&[])
        };
        assert_eq!(merged(&old, &[refusing], 1).coins(&script(1)).len(), 1);
        assert_eq!(merged(&old, &[reading(&[])], 2).coins(&script(1)).len(), 1);
        assert_eq!(merged(&old, &[reading(&[])], 1).coins(&script(1)).len(), 0);
        assert!(matches!(reading(&[]).shortfall(&old), Some(Fault::Omits)));
    }

    #[test]
    fn a_height_that_is_not_proved_does_not_lead() {
        let height = |tips: [Arc<Tip>; 2]| best_tip(tips.iter()).unwrap().height;
        assert_eq!(height([tip(900, false), tip(100, true)]), 100);
        assert_eq!(height([tip(900, false), tip(100, false)]), 100);
        assert_eq!(height([tip(99, true), tip(100, true)]), 100);
    }
}
