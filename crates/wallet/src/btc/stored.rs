//! What the store holds of Bitcoin.

use std::collections::BTreeSet;

use bitcoin::ScriptBuf;
use gloam_bitcoin::{Account, Book, Ledger, OutgoingStatus};

use super::records::{BitcoinPayment, BitcoinState, Purpose};
use crate::error::Result;
use crate::store::Store;
use crate::system::Time;

pub(crate) struct Stored {
    pub store: Store,
    pub ledger: Ledger,
    pub height_since: Time,
    /// The swaps' scripts that the ledger covers.
    pub locks: BTreeSet<ScriptBuf>,
    pub payments: Vec<BitcoinPayment>,
}

impl Stored {
    pub fn load(store: &Store) -> Result<Self> {
        store.read(|tables| {
            let BitcoinState {
                ledger,
                height_since,
                locks,
                ..
            } = tables.one()?;
            Ok(Self {
                store: store.clone(),
                ledger,
                height_since,
                locks,
                payments: tables.all()?,
            })
        })
    }

    pub(crate) fn save_payment(&mut self, payment: BitcoinPayment) -> Result<()> {
        self.store.put(&payment)?;
        self.payments.retain(|other| other.id != payment.id);
        self.payments.push(payment);
        Ok(())
    }

    /// Changes a payment as the store has it now. A claim is signed without the turn to spend, so
    /// the copy here may be an older version.
    pub(crate) fn edit_payment(
        &mut self,
        id: &str,
        edit: impl FnOnce(&mut BitcoinPayment),
    ) -> Result<()> {
        let edited = self.store.write(|tables| {
            let mut payment = tables.get::<BitcoinPayment>(id)?;
            if let Some(payment) = &mut payment {
                edit(payment);
                tables.put(payment)?;
            }
            Ok(payment)
        })?;
        self.payments.retain(|other| other.id != id);
        self.payments.extend(edited);
        Ok(())
    }

    pub fn book<'a>(&'a self, account: &'a Account) -> Book<'a> {
        let mut open: Vec<_> = self.open().collect();
        // A cancellation comes after what it cancels, even within one second.
        open.sort_by_key(|payment| (payment.cancels().is_some(), payment.time));
        account.book(
            &self.ledger,
            open.into_iter().map(|payment| &payment.outgoing),
        )
    }

    pub fn open(&self) -> impl Iterator<Item = &BitcoinPayment> {
        self.payments.iter().filter(|payment| !payment.is_closed)
    }

    /// The payments that were signed for a swap.
    pub fn of_swap(&self, id: &str) -> impl Iterator<Item = &BitcoinPayment> {
        self.payments.iter().filter(move |it| it.swap() == Some(id))
    }

    pub fn payment(&self, id: &str) -> Option<&BitcoinPayment> {
        self.payments.iter().find(|payment| payment.id == id)
    }

    /// Each payment, and what has become of it.
    pub fn statuses(&self) -> Vec<(&BitcoinPayment, OutgoingStatus)> {
        let outgoing: Vec<_> = self
            .payments
            .iter()
            .map(|payment| &payment.outgoing)
            .collect();
        let statuses = gloam_bitcoin::statuses(&outgoing, &self.ledger);
        self.payments.iter().zip(statuses).collect()
    }

    pub fn with_status(&self, id: &str) -> Option<(&BitcoinPayment, OutgoingStatus)> {
        self.statuses()
            .into_iter()
            .find(|(payment, _)| payment.id == id)
    }

    /// The open payment that takes this one back, if there is one.
    pub fn cancellation_of(&self, id: &str) -> Option<&BitcoinPayment> {
        self.open().find(|payment| payment.cancels() == Some(id))
    }

    /// The send that has this transaction among its versions.
    pub fn send_named(&self, txid: &str) -> Option<&BitcoinPayment> {
        let txid = txid.trim().parse().ok()?;
        let mut sends = self
            .payments
            .iter()
            .filter(|payment| matches!(payment.purpose, Purpose::Send(_)));
        sends.find(|payment| payment.has_version(txid))
    }
}
