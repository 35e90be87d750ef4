//! What the public address bids to land a payment.

use gloam_solana::sender::Bid;

use crate::money::Lamports;
use crate::view::Speed;

/// Every speed, in the order of their declaration, by which [`Costs::bids`] is indexed.
pub const SPEEDS: [Speed; 3] = [Speed::Slow, Speed::Normal, Speed::Fast];

#[derive(Clone, Copy, Default)]
pub struct Costs {
    /// What each transaction bids, by speed.
    pub bids: [Bid; 3],
    pub speed: Speed,
    pub race: Option<Race>,
    /// The rent of each spend's two nullifiers.
    pub nullifier_rent: Lamports,
    /// Whether the public balance is to end at exactly zero.
    pub drains: bool,
}

/// In a race, each step's first try goes by every route at once.
#[derive(Clone, Copy)]
pub struct Race {
    /// What opening the nonce account takes, if it is not open.
    pub nonce_rent: Option<Lamports>,
}

impl Costs {
    /// The most that a transaction pays at this speed.
    pub fn bid_at(&self, speed: Speed) -> Bid {
        let bid = self.bids[speed as usize];
        self.race.map_or(bid, |_| bid.raced())
    }

    pub fn bid(&self, may_race: bool) -> Bid {
        match (self.drains, may_race) {
            (true, _) => self.bids[self.speed as usize].exact(),
            (false, true) => self.bid_at(self.speed),
            (false, false) => self.bids[self.speed as usize],
        }
    }
}
