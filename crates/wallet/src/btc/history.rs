//! Bitcoin in the balances and the history.

use std::collections::{HashMap, HashSet};

use bitcoin::Address;
use gloam_bitcoin::{Entry, OutgoingStatus};

use super::records::{BitcoinPayment, Purpose};
use super::wallet::BitcoinWallet;
use crate::error::Result;
use crate::money::{BTC, BTC_DECIMALS, btc};
use crate::view::{Balance, EntryKind, HistoryEntry, Status};

impl BitcoinWallet<'_> {
    pub fn balance(&self) -> Result<Balance> {
        let balance = self.stored()?.book(self.account()?).balance();
        Ok(Balance {
            asset: BTC.into(),
            mint: None,
            decimals: BTC_DECIMALS,
            public: btc(balance.spendable),
            frozen: "0".into(),
            raw: false,
            shielded: "0".into(),
            pending: btc(balance.pending),
            metadata: None,
            launch: None,
            staked: None,
            folded: false,
        })
    }

    pub fn history(&self) -> Result<Vec<HistoryEntry>> {
        if self.context.is_watch_only() {
            return Ok(Vec::new());
        }
        let stored = self.stored()?;
        let mut by_version = HashMap::new();
        for payment in &stored.payments {
            by_version.extend(payment.outgoing.versions().map(|(txid, _)| (txid, payment)));
        }
        let mut lines = Vec::new();
        let mut listed = HashSet::new();
        for entry in stored.book(self.account()?).history() {
            let made = by_version.get(&entry.txid).copied();
            listed.extend(made.map(|payment| &payment.id));
            lines.push(line(&entry, made));
        }

        let statuses = stored.statuses();
        let won = statuses
            .iter()
            .filter(|(_, status)| matches!(status, OutgoingStatus::Seen { .. }));
        let cancelled: HashSet<&str> = won.filter_map(|(payment, _)| payment.cancels()).collect();
        for &(payment, status) in &statuses {
            if matches!(payment.purpose, Purpose::Send(_)) && !listed.contains(&payment.id) {
                lines.extend(self.displaced_line(
                    payment,
                    status,
                    cancelled.contains(payment.id.as_str()),
                ));
            }
        }
        Ok(lines)
    }

    /// A send whose coins another transaction has, for now or for good.
    fn displaced_line(
        &self,
        payment: &BitcoinPayment,
        status: OutgoingStatus,
        is_cancelled: bool,
    ) -> Option<HistoryEntry> {
        let (status, message) = match status {
            OutgoingStatus::Displaced { confirmations: 1.. } if is_cancelled => {
                (Status::Failed, "You cancelled it, so it was never paid.")
            }
            OutgoingStatus::Displaced { confirmations: 1.. } => (
                Status::Failed,
                "Another transaction from this wallet's phrase spent the same coins first, or replaced the payment whose change this one spent. It was never paid.",
            ),
            OutgoingStatus::Displaced { .. } | OutgoingStatus::Absent if !payment.is_closed => (
                Status::Pending,
                "Another transaction is replacing it. Until that one confirms, this one can still be paid.",
            ),
            _ => return None,
        };
        let paid = payment.paid();
        let to = Address::from_script(&paid.script_pubkey, self.context.network.bitcoin_chain);
        Some(HistoryEntry {
            status,
            address: to.ok().map(|to| to.to_string()),
            time: Some(payment.time.unix()),
            signature: Some(payment.outgoing.txid().to_string()),
            message: Some(message.into()),
            cancelled: is_cancelled && status == Status::Failed,
            ..HistoryEntry::new(
                payment.id.clone(),
                EntryKind::Send,
                BTC.into(),
                btc(paid.value),
            )
        })
    }
}

fn line(entry: &Entry, made: Option<&BitcoinPayment>) -> HistoryEntry {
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
            .or(made.map(|payment| payment.time.unix())),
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
