//! How much more the maker can take on. Nothing here does I/O.
//!
//! An offer costs a taker nothing. So until a taker has locked, its swap counts against limits of its
//! own, and never against those that paying takers need.

use gloam_swap::{Offer, Side};
use gloam_wallet::Commitment;

/// Offers to sell BTC that wait for their lock. Each is one script to watch, for twenty minutes.
const MAX_WAITING_OFFERS: usize = 200;
/// What the maker leaves aside for fees and rent.
const RESERVE: Funds = Funds {
    sats: 100_000,
    lamports: 50_000_000,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Funds {
    pub sats: u64,
    pub lamports: u64,
}

pub struct Limits {
    pub max_locked: Funds,
    pub max_unfunded_sats: u64,
    pub max_swaps: usize,
}

impl Limits {
    /// The most that one more swap may have the maker give, of either asset.
    pub fn room(&self, balance: Funds, swaps: &[Commitment]) -> Funds {
        if swaps.iter().filter(|swap| swap.is_matched).count() >= self.max_swaps {
            return Funds::default();
        }
        Funds {
            sats: self.room_for_btc(balance.sats, swaps),
            lamports: self.room_for_sol(balance.lamports, swaps),
        }
    }

    /// The maker locks first here, so it is promised from the offer on.
    fn room_for_btc(&self, balance: u64, swaps: &[Commitment]) -> u64 {
        let selling = || swaps.iter().filter(|swap| swap.side == Side::SellBtc);
        let sats = |swap: &Commitment| swap.offer.sats;
        let unfunded = selling().filter(|swap| !swap.is_matched);
        if unfunded.clone().count() >= self.max_swaps {
            return 0;
        }
        let promised: u64 = selling().filter(|swap| !swap.has_locked).map(sats).sum();
        (self
            .max_locked
            .sats
            .saturating_sub(selling().map(sats).sum()))
        .min(
            self.max_unfunded_sats
                .saturating_sub(unfunded.map(sats).sum()),
        )
        .min(
            balance
                .saturating_sub(promised)
                .saturating_sub(RESERVE.sats),
        )
    }

    /// The taker locks first here, so nothing is set aside until it has.
    fn room_for_sol(&self, balance: u64, swaps: &[Commitment]) -> u64 {
        let buying = || swaps.iter().filter(|swap| swap.side == Side::SellSol);
        let lamports = |swap: &Commitment| swap.offer.lamports;
        if buying().filter(|swap| !swap.is_matched).count() >= MAX_WAITING_OFFERS {
            return 0;
        }
        let matched = buying().filter(|swap| swap.is_matched);
        let promised: u64 = matched
            .clone()
            .filter(|swap| !swap.has_locked)
            .map(lamports)
            .sum();
        (self
            .max_locked
            .lamports
            .saturating_sub(matched.map(lamports).sum()))
        .min(
            balance
                .saturating_sub(promised)
                .saturating_sub(RESERVE.lamports),
        )
    }

    /// Whether this offer's escrow fits beside those ahead of it in `swaps`. More takers may have
    /// locked than there was room for, and the later ones wait for the earlier to end.
    pub fn may_fund(&self, offer: &Offer, swaps: &[Commitment]) -> bool {
        let ahead = swaps.iter().take_while(|swap| swap.offer != *offer);
        let ahead = ahead.filter(|swap| swap.side == Side::SellSol && swap.is_matched);
        let lamports = ahead.fold(offer.lamports, |sum, swap| {
            sum.saturating_add(swap.offer.lamports)
        });
        lamports <= self.max_locked.lamports
    }
}

#[cfg(test)]
mod tests {
    use gloam_swap::Party;
    use gloam_swap::keys::SwapKeys;

    use super::*;

    const SOL: u64 = 1_000_000_000;
    const RICH: Funds = Funds {
        sats: 1 << 50,
        lamports: 1 << 50,
    };
    const LIMITS: Limits = Limits {
        max_locked: Funds {
            sats: 1_000,
            lamports: 5 * SOL,
        },
        max_unfunded_sats: 250,
        max_swaps: 3,
    };

    /// Swaps of 100 sats for 2 SOL each.
    fn swaps(count: usize, side: Side, is_matched: bool) -> Vec<Commitment> {
        let party = Party {
            key: SwapKeys::derive(b"seed", &[0; 16]).public(),
            solana: [0; 32],
            claim: None,
        };
        let swap = |number| Commitment {
            offer: Offer {
                venue: [0; 8],
                sats: 100,
                lamports: 2 * SOL,
                expires: number as i64,
                deadline: 0,
                refund_height: 0,
                party,
            },
            side,
            has_locked: false,
            is_matched,
        };
        (0..count).map(swap).collect()
    }

    #[test]
    fn free_offers_take_no_room_from_takers_who_lock() {
        for (count, side, is_matched, sats, sol) in [
            (50, Side::SellSol, false, 250, 5),
            (MAX_WAITING_OFFERS, Side::SellSol, false, 250, 0),
            (2, Side::SellSol, true, 250, 1),
            (3, Side::SellSol, true, 0, 0),
            (2, Side::SellBtc, false, 50, 5),
            (3, Side::SellBtc, false, 0, 5),
        ] {
            let room = LIMITS.room(RICH, &swaps(count, side, is_matched));
            assert_eq!(
                (room.sats, room.lamports),
                (sats, sol * SOL),
                "{count} {side:?} {is_matched}"
            );
        }
    }

    #[test]
    fn more_locks_than_there_is_room_for_are_funded_in_turn() {
        let swaps = swaps(3, Side::SellSol, true);
        let funded: Vec<_> = swaps
            .iter()
            .map(|swap| LIMITS.may_fund(&swap.offer, &swaps))
            .collect();
        assert_eq!(funded, [true, true, false]);
    }
}
