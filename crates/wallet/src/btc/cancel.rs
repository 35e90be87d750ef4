//! Taking back a payment that is in no block, by spending its coins to this wallet.

use bitcoin::FeeRate;
use gloam_bitcoin::Account;

use super::records::{BitcoinPayment, Purpose};
use super::stored::Stored;
use crate::error::Result;
use crate::system::Time;

impl Stored {
    /// The cancellation of `payment`, or a dearer version of the one that it has.
    pub fn cancel(
        &self,
        account: &Account,
        payment: &BitcoinPayment,
        rate: FeeRate,
        now: Time,
    ) -> Result<BitcoinPayment> {
        let book = self.book(account);
        let outgoing = match self.cancellation_of(&payment.id) {
            None => book.take_back(&payment.outgoing, rate)?,
            Some(old) if !book.descendants(&old.outgoing).is_empty() => {
                return Err(gloam_bitcoin::PayError::HasChild.into());
            }
            Some(old) => {
                let next = book.take_back(&old.outgoing, rate.max(old.outgoing.next_rate()))?;
                old.outgoing.replaced_by(next)
            }
        };
        let purpose = Purpose::Cancel {
            of: payment.id.clone(),
            swap: payment.swap().map(Into::into),
        };
        Ok(BitcoinPayment::new(
            format!("cancel/{}", payment.id),
            purpose,
            outgoing,
            now,
        ))
    }
}
