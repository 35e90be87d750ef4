//! The account's coins, balance and history.

use std::collections::{BTreeMap, HashMap, HashSet};

use bitcoin::{Address, Amount, OutPoint, ScriptBuf, SignedAmount, TxOut, Txid};

use super::Account;
use crate::ledger::{Ledger, Place};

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
    /// Each keychain's scripts up to and including its first fresh one.
    pub(super) scripts: [Vec<ScriptBuf>; 2],
    pub(super) own: HashMap<OutPoint, (TxOut, Option<u32>)>,
}

impl<'a> Book<'a> {
    /// No back end watches further than this past the last used script.
    const WIDEST_GAP: u32 = 200;

    pub(super) fn new(account: &'a Account, ledger: Ledger) -> Self {
        let paid = ledger
            .outputs()
            .map(|(_, output, _)| &output.script_pubkey)
            .collect();
        let scripts = [0, 1].map(|keychain| {
            account.first(
                keychain,
                account.used(keychain, &paid, Self::WIDEST_GAP) + 1,
            )
        });
        let all: HashSet<_> = scripts.iter().flatten().collect();
        let own = ledger
            .outputs()
            .filter(|(_, output, _)| all.contains(&output.script_pubkey));
        let own = own
            .map(|(outpoint, output, height)| (outpoint, (output.clone(), height)))
            .collect();
        Self {
            account,
            ledger,
            scripts,
            own,
        }
    }

    /// The first address after the last one that was paid.
    pub fn receive_address(&self) -> Address {
        Address::from_script(&self.fresh(0), self.account.chain).expect("P2WPKH has an address")
    }

    /// Where change, claims and refunds go.
    pub fn change_script(&self) -> ScriptBuf {
        self.fresh(1)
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

    pub fn history(&self) -> Vec<Entry> {
        let sats = |output: &TxOut| i128::from(output.value.to_sat());
        let amount = |sats: i128| {
            SignedAmount::from_sat(sats.clamp(-i128::from(i64::MAX), i64::MAX.into()) as i64)
        };
        let whole = self.ledger.transactions.iter().filter_map(|(&txid, seen)| {
            let inputs: Vec<_> = seen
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
            let spent_sats: i128 = inputs.iter().map(|(output, _)| sats(output)).sum();
            let fee = (inputs.len() == seen.transaction.input.len())
                .then(|| spent_sats - kept_sats - paid_sats);
            let recipient = paid.first().filter(|_| !inputs.is_empty());
            (!inputs.is_empty() || !kept.is_empty()).then(|| Entry {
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
        for (outpoint, (output, height)) in self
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

    fn fresh(&self, keychain: usize) -> ScriptBuf {
        self.scripts[keychain]
            .last()
            .cloned()
            .expect("there is always one more than is used")
    }

    pub(super) fn unspent(&self) -> impl Iterator<Item = (OutPoint, Amount)> {
        let inputs = self
            .ledger
            .transactions
            .values()
            .flat_map(|seen| &seen.transaction.input);
        let spent: HashSet<OutPoint> = inputs
            .map(|input| input.previous_output)
            .chain(self.ledger.gone.iter().copied())
            .collect();
        self.own
            .iter()
            .filter(move |(outpoint, _)| !spent.contains(outpoint))
            .map(|(outpoint, (output, _))| (*outpoint, output.value))
    }

    /// Someone else's unconfirmed transaction can be replaced, and so can a claim or a refund.
    pub(super) fn is_spendable(&self, outpoint: &OutPoint) -> bool {
        let depth = self.ledger.depth(self.own[outpoint].1);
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

    pub(super) fn is_bare(&self, outpoint: &OutPoint) -> bool {
        !self.ledger.transactions.contains_key(&outpoint.txid)
    }
}
