//! The account's coins, balance and history.

use std::collections::{BTreeMap, HashMap, HashSet};

use bitcoin::{Address, Amount, OutPoint, ScriptBuf, SignedAmount, TxOut, Txid};

use super::keys::KeyPath;
use super::scripts::Account;
use crate::ledger::{Ledger, Place, inputs};
use crate::outgoing::{self, Outgoing, OutgoingStatus};
use crate::scheme::Scheme;

const COINBASE_MATURITY: u32 = 100;

#[derive(Default)]
pub struct Balance {
    /// Confirmed, or the change of our own payments.
    pub spendable: Amount,
    pub pending: Amount,
}

/// A transaction as the account's history shows it.
pub struct Entry {
    pub txid: Txid,
    /// What came in or, if negative, what others were paid. It leaves out the fee.
    pub amount: SignedAmount,
    pub fee: Option<Amount>,
    pub recipient: Option<Address>,
    pub confirmations: u32,
    pub time: Option<u32>,
}

/// The account at one moment.
pub struct Book<'a> {
    pub(super) account: &'a Account,
    pub(super) ledger: Ledger,
    /// How many scripts of each of Gloam's own keychains are used.
    used: [u32; 2],
    pub(super) own: HashMap<OutPoint, OwnCoin>,
}

pub(super) struct OwnCoin {
    pub output: TxOut,
    pub height: Option<u32>,
    pub path: KeyPath,
}

impl Account {
    /// The account as the ledger shows it, with our transactions that the network does not have yet.
    /// Of two that conflict, the later in `outgoing` stands.
    pub fn book<'a>(
        &'a self,
        ledger: &Ledger,
        outgoing: impl IntoIterator<Item = &'a Outgoing>,
    ) -> Book<'a> {
        let outgoing: Vec<_> = outgoing.into_iter().collect();
        let statuses = outgoing::statuses(&outgoing, ledger);
        let mut ledger = ledger.clone();
        for (outgoing, status) in outgoing.into_iter().zip(statuses) {
            if status == OutgoingStatus::Absent {
                ledger.drop_rivals_of(&outgoing.transaction);
                ledger.insert(outgoing.transaction.clone(), Place::Mempool);
            }
        }
        Book::new(self, ledger)
    }
}

impl<'a> Book<'a> {
    /// How far past the last used script a back end watches at most, between restores.
    const WIDEST_GAP: u32 = 200;

    fn new(account: &'a Account, ledger: Ledger) -> Self {
        let usage = account.usage(&ledger, Self::WIDEST_GAP);
        let paths = account.paths(&usage);
        // Only a server that makes things up has a coin larger than all that exist.
        let outputs = ledger
            .outputs()
            .filter(|(_, output, _)| output.value <= Amount::MAX_MONEY);
        let own = outputs.filter_map(|(outpoint, output, height)| {
            let coin = OwnCoin {
                path: *paths.get(&output.script_pubkey)?,
                output: output.clone(),
                height,
            };
            Some((outpoint, coin))
        });
        Self {
            own: own.collect(),
            used: usage[&Scheme::Bip84],
            account,
            ledger,
        }
    }

    /// The first address after the last one that was paid.
    pub fn receive_address(&self) -> Address {
        Address::from_script(&self.first_unused(0), self.account.chain)
            .expect("P2WPKH has an address")
    }

    /// Where change, claims and refunds go.
    pub fn change_script(&self) -> ScriptBuf {
        self.first_unused(1)
    }

    pub fn balance(&self) -> Balance {
        let mut balance = Balance::default();
        for (outpoint, value) in self.unspent() {
            let part = if self.is_spendable(&outpoint) {
                &mut balance.spendable
            } else {
                &mut balance.pending
            };
            *part = part.checked_add(value).unwrap_or(Amount::MAX);
        }
        balance
    }

    /// What is unspent on each account of the phrase that Gloam does not pay into.
    pub fn on_other_accounts(&self) -> BTreeMap<Scheme, Amount> {
        let mut sums = BTreeMap::<Scheme, Amount>::new();
        for (outpoint, value) in self.unspent() {
            let sum = sums.entry(self.own[&outpoint].path.scheme).or_default();
            *sum = sum.checked_add(value).unwrap_or(Amount::MAX);
        }
        sums.remove(&Scheme::Bip84);
        sums
    }

    /// The transactions that spend the change of a version of `outgoing`, and theirs in turn.
    pub fn descendants(&self, outgoing: &Outgoing) -> HashSet<Txid> {
        self.ledger
            .descendants(outgoing.versions().map(|(txid, _)| txid).collect())
    }

    /// The book as it would be if nothing had spent the coins of `outgoing`.
    pub fn without(&self, outgoing: &Outgoing) -> Self {
        let mut ledger = self.ledger.clone();
        ledger.drop_rivals_of(&outgoing.transaction);
        Self::new(self.account, ledger)
    }

    pub fn history(&self) -> Vec<Entry> {
        let sats = |output: &TxOut| i128::from(output.value.to_sat());
        let amount = |sats: i128| {
            SignedAmount::from_sat(sats.clamp(-i128::from(i64::MAX), i64::MAX.into()) as i64)
        };
        let whole = self.ledger.transactions.iter().filter_map(|(&txid, seen)| {
            let spent: Vec<_> = seen
                .transaction
                .input
                .iter()
                .filter_map(|input| self.own.get(&input.previous_output))
                .collect();
            let outputs = (0..).zip(&seen.transaction.output);
            let (kept, paid): (Vec<_>, Vec<_>) =
                outputs.partition(|(vout, _)| self.own.contains_key(&OutPoint::new(txid, *vout)));
            let [kept_sats, paid_sats] = [&kept, &paid]
                .map(|outputs| outputs.iter().map(|(_, output)| sats(output)).sum::<i128>());
            let spent_sats: i128 = spent.iter().map(|coin| sats(&coin.output)).sum();
            let fee = (spent.len() == seen.transaction.input.len())
                .then(|| spent_sats - kept_sats - paid_sats);
            let recipient = paid.first().filter(|_| !spent.is_empty());
            (!spent.is_empty() || !kept.is_empty()).then(|| Entry {
                txid,
                amount: amount(kept_sats - spent_sats + fee.unwrap_or(0)),
                fee: fee
                    .and_then(|fee| fee.try_into().ok())
                    .map(Amount::from_sat),
                recipient: recipient.and_then(|(_, output)| {
                    Address::from_script(&output.script_pubkey, self.account.chain).ok()
                }),
                confirmations: self.ledger.depth(seen.place.height()),
                time: if let Place::Block { time, .. } = seen.place {
                    Some(time)
                } else {
                    None
                },
            })
        });
        let mut bare = BTreeMap::<_, i128>::new();
        for (outpoint, OwnCoin { output, height, .. }) in self
            .own
            .iter()
            .filter(|(outpoint, _)| self.is_bare(outpoint))
        {
            *bare
                .entry((outpoint.txid, self.ledger.depth(*height)))
                .or_default() += sats(output);
        }
        let bare = bare.into_iter().map(|((txid, confirmations), sats)| Entry {
            txid,
            amount: amount(sats),
            fee: None,
            recipient: None,
            confirmations,
            time: None,
        });
        whole.chain(bare).collect()
    }

    fn first_unused(&self, keychain: usize) -> ScriptBuf {
        let mut scripts = self
            .account
            .first(Scheme::Bip84, keychain, self.used[keychain] + 1);
        scripts.pop().expect("there is one more than is used")
    }

    pub(super) fn unspent(&self) -> BTreeMap<OutPoint, Amount> {
        let spenders = self.ledger.spenders();
        let is_spent =
            |coin: &OutPoint| spenders.contains_key(coin) || self.ledger.gone.contains(coin);
        let coins = self.own.iter().filter(|(outpoint, _)| !is_spent(outpoint));
        coins
            .map(|(outpoint, coin)| (*outpoint, coin.output.value))
            .collect()
    }

    /// `None` unless all that the transaction spends is ours.
    pub(super) fn fee_of(&self, txid: &Txid) -> Option<Amount> {
        let transaction = &self.ledger.transactions.get(txid)?.transaction;
        let spent = inputs(transaction).try_fold(Amount::ZERO, |sum, input| {
            sum.checked_add(self.own.get(&input)?.output.value)
        })?;
        (transaction.output.iter()).try_fold(spent, |left, output| left.checked_sub(output.value))
    }

    /// Someone else's unconfirmed transaction can be replaced, and so can a claim or a refund.
    pub(super) fn is_spendable(&self, outpoint: &OutPoint) -> bool {
        let depth = self.ledger.depth(self.own[outpoint].height);
        match self
            .ledger
            .transactions
            .get(&outpoint.txid)
            .map(|seen| &seen.transaction)
        {
            Some(transaction) if transaction.is_coinbase() => depth >= COINBASE_MATURITY,
            Some(transaction) if depth == 0 => transaction
                .input
                .iter()
                .all(|input| self.own.contains_key(&input.previous_output)),
            _ => true,
        }
    }

    fn is_bare(&self, outpoint: &OutPoint) -> bool {
        !self.ledger.transactions.contains_key(&outpoint.txid)
    }
}
