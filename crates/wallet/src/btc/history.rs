//! Bitcoin in the balances and the history.

use bitcoin::Address;
use gloam_bitcoin::{Entry, Fate};

use super::records::{BitcoinPayment, Purpose};
use super::{BTC, BTC_DECIMALS, Stored, btc};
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
        let entries = stored.book(self.account()?).history();
        let mut lines: Vec<_> = entries.iter().map(|entry| line(entry, &stored)).collect();
        for (payment, fate) in stored.fates() {
            let is_listed = entries.iter().any(|entry| payment.has_version(entry.txid));
            if matches!(payment.purpose, Purpose::Send(_)) && !is_listed {
                lines.extend(self.displaced_line(&stored, payment, fate));
            }
        }
        Ok(lines)
    }

    /// A send whose coins another transaction has, for now or for good.
    fn displaced_line(
        &self,
        stored: &Stored,
        payment: &BitcoinPayment,
        fate: Fate,
    ) -> Option<HistoryEntry> {
        let is_cancelled = stored.fates().iter().any(|(other, fate)| {
            other.cancels() == Some(&payment.id)
                && matches!(fate, Fate::Seen { .. } | Fate::Absent if !other.is_refused)
        });
        let (status, message) = match fate {
            Fate::Displaced { confirmations: 1.. } if is_cancelled => {
                (Status::Failed, "You cancelled it, so it was never paid.")
            }
            Fate::Displaced { confirmations: 1.. } => (
                Status::Failed,
                "Another transaction from this wallet's phrase spent the same coins first, or replaced the payment whose change this one spent. It was never paid.",
            ),
            Fate::Displaced { .. } | Fate::Absent if !payment.is_closed => (
                Status::Pending,
                "Another transaction is replacing it. Until that one confirms, this one can still be paid.",
            ),
            _ => return None,
        };
        let paid = payment.paid();
        let to = Address::from_script(&paid.script_pubkey, self.network.bitcoin_chain);
        Some(HistoryEntry {
            status,
            address: to.ok().map(|to| to.to_string()),
            time: Some(payment.time),
            signature: Some(payment.outgoing.txid().to_string()),
            message: Some(message.into()),
            ..HistoryEntry::new(
                payment.id.clone(),
                EntryKind::Send,
                BTC.into(),
                btc(paid.value),
            )
        })
    }
}

fn line(entry: &Entry, stored: &Stored) -> HistoryEntry {
    let made = stored
        .payments
        .iter()
        .find(|payment| payment.has_version(entry.txid));
    let kind = if entry.amount.is_positive() {
        EntryKind::Receive
    } else {
        EntryKind::Send
    };
    let message = made.and_then(|payment| match payment.purpose {
        Purpose::Cancel { swap: None, .. } => {
            Some("This cancels a payment. Only its fee leaves the wallet.")
        }
        Purpose::Cancel { .. } => {
            Some("This takes a swap's lock back. Only its fee leaves the wallet.")
        }
        Purpose::Boost { .. } => {
            Some("This hurries a swap's lock. Only its fee leaves the wallet.")
        }
        _ => None,
    });
    HistoryEntry {
        message: message.map(Into::into),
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
