//! What one server can prove of a swap's lock, at a cost that strangers' payments to it do not raise.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};

use async_trait::async_trait;
use bitcoin::{Transaction, Txid};
use futures::future::join_all;

use super::known::{Inclusion, Listed};
use super::server::Server;
use super::session::Session;
use crate::fault::{BackendError, Fault};
use crate::ledger::{Ledger, Place};
use crate::mutex::held;
use crate::witness::{LockQuery, Sighting, Witness};

/// A history up to this long is read whole. Of a longer one, only this many more are read at a time.
const SHORT_HISTORY: usize = 20;

#[async_trait]
impl Witness for Server {
    fn name(&self) -> String {
        self.describe()
    }

    async fn sight(&self, query: &LockQuery) -> Result<Sighting, BackendError> {
        let sighting = async { sight(&Session::open(self).await?, query).await };
        sighting.await.map_err(|fault| self.error(fault))
    }
}

async fn sight(session: &Session<'_>, query: &LockQuery) -> Result<Sighting, Fault> {
    if !session.tip.is_proved {
        return Err(Fault::Unproved);
    }
    let (mut lines, refusal) = candidates(session, query).await?;
    for script in &query.beside {
        let history = refused_as_none(session.history(script).await)?.unwrap_or_default();
        lines.extend(
            history
                .iter()
                .filter(|line| query.known.contains(&line.tx_hash)),
        );
    }
    let lines: BTreeMap<Txid, Listed> =
        lines.into_iter().map(|line| (line.tx_hash, line)).collect();

    let mut fetched = Vec::new();
    let transactions = join_all(lines.keys().map(|&txid| session.transaction(txid))).await;
    for (line, transaction) in lines.values().zip(transactions) {
        fetched.extend(refused_as_none(transaction)?.map(|transaction| (line, transaction)));
    }
    let paying = fetched
        .iter()
        .filter(|(_, transaction)| query.is_paid_by(transaction));
    let paying: HashSet<Txid> = paying.map(|(line, _)| line.tx_hash).collect();
    fetched.retain(|(line, transaction)| {
        paying.contains(&line.tx_hash)
            || parents(transaction)
                .any(|txid| paying.contains(&txid) || query.known.contains(&txid))
    });

    let mut sighting = Sighting {
        ledger: Ledger {
            height: session.tip.height,
            recent: session.tip.hashes(),
            ..Ledger::default()
        },
        shortfall: refusal,
    };
    for (line, transaction) in fetched {
        let place = match session.inclusion(&transaction, line).await? {
            Inclusion::Proved(place) => place,
            Inclusion::Unconfirmed => Place::Mempool,
            Inclusion::Unproved | Inclusion::Cheap(_) => {
                sighting.shortfall = Some(Fault::Unproved);
                Place::Mempool
            }
        };
        sighting.ledger.insert((*transaction).clone(), place);
    }
    Ok(sighting)
}

/// The lines of the lock's history that may matter, and the server's refusal if it gave no history.
async fn candidates(
    session: &Session<'_>,
    query: &LockQuery,
) -> Result<(Vec<Listed>, Option<Fault>), Fault> {
    let (history, refusal) = match session.history(&query.script).await {
        Ok(history) if history.len() <= SHORT_HISTORY => return Ok((history.to_vec(), None)),
        Ok(history) => (history, None),
        Err(refusal @ Fault::Refused { .. }) => (Default::default(), Some(refusal)),
        Err(fault) => return Err(fault),
    };
    let unspent = refused_as_none(session.unspent(&query.script).await)?.unwrap_or_default();
    let mut lines: Vec<Listed> = unspent.to_vec();
    lines.retain(|coin| coin.value >= query.least);
    lines.sort_by_key(|coin| {
        let is_other = coin.value != query.amount;
        (
            is_other,
            Reverse(coin.value),
            coin.height().unwrap_or(u32::MAX),
        )
    });
    lines.truncate(SHORT_HISTORY);

    let fetched = &held(&session.server.known).transactions;
    let is_spent = |txid: Txid| unspent.iter().all(|coin| coin.tx_hash != txid);
    let mut spenders_sought = HashSet::new();
    let mut spenders_found = HashSet::new();
    for line in history.iter() {
        let transaction = fetched.get(&line.tx_hash);
        let is_known = query.known.contains(&line.tx_hash);
        let is_lock = transaction.is_some_and(|transaction| query.is_lock(transaction));
        if is_lock && is_spent(line.tx_hash) {
            spenders_sought.insert(line.tx_hash);
        }
        let spent: Vec<_> = (transaction.into_iter().flat_map(|spender| parents(spender)))
            .filter(|txid| spenders_sought.contains(txid))
            .collect();
        if is_known || is_lock || !spent.is_empty() {
            lines.push(*line);
        }
        spenders_found.extend(spent);
    }
    // Only the history can say what spent a lock, or find one that was spent before it was seen.
    let has_lock =
        lines.iter().any(|coin| coin.value == query.amount) || !spenders_sought.is_empty();
    if spenders_sought != spenders_found || (query.may_be_spent && !has_lock) {
        let newest = history.iter().rev();
        let unread = newest.filter(|line| !fetched.contains_key(&line.tx_hash));
        lines.extend(unread.take(SHORT_HISTORY));
    }
    Ok((lines, refusal))
}

fn parents(transaction: &Transaction) -> impl Iterator<Item = Txid> {
    (transaction.input.iter()).map(|input| input.previous_output.txid)
}

/// Turns a refusal into `None`, so that it fails nothing else.
fn refused_as_none<T>(answer: Result<T, Fault>) -> Result<Option<T>, Fault> {
    match answer {
        Err(Fault::Refused { .. }) => Ok(None),
        answer => answer.map(Some),
    }
}
