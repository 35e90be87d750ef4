//! What swaps hold the rest of the wallet to: its chain, its funds, and the scripts that it watches.

use std::collections::BTreeMap;

use bitcoin::{Amount, ScriptBuf};
use gloam_swap::Side;

use super::records::SwapRecord;
use crate::btc::Stored;
use crate::context::{Context, Reservations, Reserved};
use crate::error::Result;
use crate::money::{Lamports, Overflow};
use crate::view::SwapState;

pub struct SwapReservations;

impl Reservations for SwapReservations {
    fn has_active_swap(&self, context: &Context) -> Result<bool> {
        let records: Vec<SwapRecord> = context.chain_store()?.all()?;
        Ok(records.iter().any(|record| record.state.is_active()))
    }

    fn funds(&self, context: &Context) -> Result<Reserved> {
        reserved_by(&context.chain_store()?.all()?)
    }
}

pub fn reserved_by(records: &[SwapRecord]) -> Result<Reserved> {
    let mut reserved = Reserved::default();
    for record in records {
        reserved.needs_fees |= record.reply.is_some() && record.state.is_active();
        let is_to_lock =
            record.is_unstaked() && record.state != SwapState::Offered && !record.is_free_offer();
        match (record.offer().filter(|_| is_to_lock), record.side) {
            (Some(offer), Side::SellBtc) => {
                let sum = reserved.bitcoin.checked_add(Amount::from_sat(offer.sats));
                reserved.bitcoin = sum.ok_or(Overflow)?;
            }
            (Some(offer), Side::SellSol) => {
                reserved.lamports = (reserved.lamports + Lamports(offer.lamports))?
            }
            (None, _) => {}
        }
    }
    Ok(reserved)
}

/// The scripts that a sync has to cover, each with a height from before it was known.
pub(crate) fn watched_locks(bitcoin: &Stored) -> Result<BTreeMap<ScriptBuf, u32>> {
    let records: Vec<SwapRecord> = bitcoin.store.all()?;
    let watched = records.iter().filter(|record| record.watches_lock(bitcoin));
    let locks = watched.filter_map(|record| {
        let terms = record.terms()?;
        Some((
            terms.lock().script_pubkey(),
            record.agreed_height.unwrap_or(terms.first_height()),
        ))
    });
    Ok(locks.collect())
}
