//! Making sure that a second try at a payment cannot be paid beside the first.
//!
//! A back end that refuses a transaction, or that falls silent, has it all the same, and can pass it
//! on at any time.

use std::collections::HashSet;

use bitcoin::Amount;
use gloam_bitcoin::{Outgoing, OutgoingStatus, Payee};

use super::records::{BitcoinPayment, Purpose};
use super::stored::Stored;

impl BitcoinPayment {
    /// Whether it is a send of this amount to this payee. The maximum matches any amount.
    fn pays(&self, payee: &Payee) -> bool {
        let paid: Option<Amount> = self.outgoing.paid_to(&payee.script);
        matches!(self.purpose, Purpose::Send(_))
            && paid.is_some_and(|paid| payee.amount.is_none_or(|amount| amount == paid))
    }
}

impl Stored {
    /// The refused payments that could still be mined. The next payment spends a coin of each.
    pub fn refused(&self) -> Vec<&Outgoing> {
        let statuses = self.statuses().into_iter();
        let refused = statuses
            .filter(|(payment, status)| payment.is_refused && *status == OutgoingStatus::Absent);
        refused.map(|(payment, _)| &payment.outgoing).collect()
    }

    /// The same payment, if it is open and the network has not shown it. A second try replaces it.
    pub fn undelivered(&self, payee: &Payee) -> Option<&BitcoinPayment> {
        let mut waiting = self.waiting(payee).into_iter();
        waiting.find_map(|(payment, status)| (status == OutgoingStatus::Absent).then_some(payment))
    }

    /// The same payment, wherever it is open and in no block.
    pub fn waiting(&self, payee: &Payee) -> Vec<(&BitcoinPayment, OutgoingStatus)> {
        let mut statuses = self.statuses();
        statuses.retain(|(payment, status)| {
            !payment.is_closed && status.is_undecided() && payment.pays(payee)
        });
        statuses
    }

    /// The same payment, if the user was told that it was refused and a new one could be paid beside it.
    pub fn revived(&self, payee: &Payee) -> Option<(&BitcoinPayment, OutgoingStatus)> {
        let has_retry = || !self.waiting(payee).is_empty();
        self.statuses().into_iter().find(|(payment, status)| {
            let may_be_paid = || match status {
                OutgoingStatus::Seen { .. } => true,
                // Another payment has its coin for now, so a new one cannot conflict with it.
                OutgoingStatus::Displaced { confirmations: 0 } => !has_retry(),
                OutgoingStatus::Absent => self.are_all_taken(payment) && !has_retry(),
                _ => false,
            };
            payment.is_refused && payment.pays(payee) && may_be_paid()
        })
    }

    /// Whether open payments, which the network may not have shown, spend all of this one's coins
    /// or replace the transactions that made them.
    fn are_all_taken(&self, payment: &BitcoinPayment) -> bool {
        let taken: HashSet<_> = self
            .open()
            .flat_map(|other| other.outgoing.inputs())
            .collect();
        let is_replaced = |txid| {
            self.open().any(|parent| {
                parent.has_version(txid)
                    && (parent.outgoing.txid() != txid
                        || self.cancellation_of(&parent.id).is_some())
            })
        };
        payment
            .outgoing
            .inputs()
            .all(|input| taken.contains(&input) || is_replaced(input.txid))
    }
}
