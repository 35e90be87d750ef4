//! The wallet as a maker: it answers strangers' offers, which cost them nothing to make.

use gloam_swap::message::Message;
use gloam_swap::timing::MAKER_LOCK_WINDOW;
use gloam_swap::{Offer, Side};

use super::job::Swaps;
use super::records::SwapRecord;
use crate::error::{Result, SwapError};
use crate::system::Time;
use crate::view::SwapState;

/// One of the wallet's swaps that is under way.
pub struct Commitment {
    pub offer: Offer,
    /// The wallet's own side.
    pub side: Side,
    pub has_locked: bool,
    /// Whether the other side has locked its funds. Until then the swap has cost it nothing.
    pub is_matched: bool,
}

impl Swaps<'_> {
    pub fn commitments(&self) -> Result<Vec<Commitment>> {
        let mut records = self.records()?;
        records.retain(|record| record.state.is_active());
        records
            .sort_by_key(|record| (!record.memory.has_locked, record.created, record.id.clone()));
        let commitments = records.iter().filter_map(|record| {
            Some(Commitment {
                offer: record.offer()?,
                side: record.side,
                has_locked: record.memory.has_locked,
                is_matched: record.is_matched(),
            })
        });
        Ok(commitments.collect())
    }

    pub fn reply_to(&self, offer: &Offer) -> Result<Option<String>> {
        let id = hex::encode(offer.id());
        let Some(record) = self.context.chain_store()?.get::<SwapRecord>(&id)? else {
            return Ok(None);
        };
        if !record.state.is_active() || record.memory.is_abandoned {
            return Err(SwapError::Replayed(id).into());
        }
        Ok(record.agreement.reply)
    }

    pub async fn answer_offer(&self, offer: Offer) -> Result<String> {
        let market = self.market().await?;
        let mut record = self.answer(&market, Message::Offer(offer), false).await?;
        record.is_maker = true;
        record.is_by_hand = false;
        record.lock_by = Some(Time(market.now.chain_time + MAKER_LOCK_WINDOW));
        record.agreed_height = Some(market.now.height);
        record.memory.is_started = true;
        record.enter(SwapState::LockingBtc, self.context.now());
        self.save_agreed(&market, &mut record).await?;
        Ok(record.agreement.reply.unwrap_or_default())
    }
}
