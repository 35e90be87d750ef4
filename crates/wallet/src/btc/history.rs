//! Bitcoin in the balances and the history.

use gloam_bitcoin::{Entry, Fate};

use super::records::{BitcoinPayment, Purpose};
use super::{BTC, BTC_DECIMALS, btc};
use crate::view::{Balance, EntryKind, HistoryEntry, Status};
use crate::{Result, Wallet};

impl Wallet {
    pub(crate) fn bitcoin_balance(&self) -> Result<Balance> {
        let balance = self.stored_bitcoin()?.book(self.account()?).balance();
        Ok(Balance {
            asset: BTC.into(),
            mint: None,
            decimals: BTC_DECIMALS,
            public: btc(balance.spendable),
            shielded: "0".into(),
            pending: btc(balance.pending),
            metadata: None,
            launch: None,
        })
    }

    pub(crate) fn bitcoin_history(&self) -> Result<Vec<HistoryEntry>> {
        if self.is_watch_only() {
            return Ok(Vec::new());
        }
        let stored = self.stored_bitcoin()?;
        let made = |entry: &Entry| {
            stored.payments.iter().find(|payment| {
                payment
                    .outgoing
                    .versions()
                    .any(|(txid, _)| txid == entry.txid)
            })
        };
        let seen = stored
            .book(self.account()?)
            .history()
            .into_iter()
            .map(|entry| line(&entry, made(&entry)));

        let displaced = stored.payments.iter().filter(|payment| {
            matches!(
                payment.outgoing.fate(&stored.ledger),
                Fate::Displaced { confirmations: 1.. }
            )
        });
        let failed = displaced.filter(|payment| matches!(payment.purpose, Purpose::Send(_))).filter_map(|payment| {
            let output = payment.outgoing.paid_to(&payment.payee()?.script)?;
            Some(HistoryEntry {
                status: Status::Failed,
                time: Some(payment.time),
                message: Some("Another transaction from this wallet's phrase spent the same coins first, so this one was never paid.".into()),
                ..HistoryEntry::new(payment.id.clone(), EntryKind::Send, BTC.into(), btc(output))
            })
        });
        Ok(seen.chain(failed).collect())
    }
}

fn line(entry: &Entry, made: Option<&BitcoinPayment>) -> HistoryEntry {
    let kind = if entry.amount.is_positive() {
        EntryKind::Receive
    } else {
        EntryKind::Send
    };
    HistoryEntry {
        address: entry.recipient.as_ref().map(ToString::to_string),
        status: if entry.confirmations > 0 {
            Status::Confirmed
        } else {
            Status::Pending
        },
        fee: entry.fee.map(btc),
        time: entry
            .time
            .map(i64::from)
            .or(made.map(|payment| payment.time)),
        signature: Some(entry.txid.to_string()),
        confirmations: Some(entry.confirmations),
        can_bump: entry.confirmations == 0
            && made.is_some_and(|payment| matches!(payment.purpose, Purpose::Send(_))),
        swap: made.and_then(BitcoinPayment::swap).map(Into::into),
        ..HistoryEntry::new(
            entry.txid.to_string(),
            kind,
            BTC.into(),
            btc(entry.amount.unsigned_abs()),
        )
    }
}
