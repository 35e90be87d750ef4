//! How much more the maker can take on. Nothing here does I/O.
//!
//! An offer costs a taker nothing. So until a taker has locked, its swap counts against limits of its
//! own, and never against those that paying takers need.

use bitcoin::Amount;
use gloam_swap::{Offer, Side};
use gloam_wallet::Commitment;

/// Offers to sell BTC that wait for their lock. Each is one script to watch, for twenty minutes.
const MAX_WAITING_OFFERS: usize = 200;
/// What the maker leaves aside for fees and rent.
const RESERVE: Funds = Funds {
    btc: Amount::from_sat(100_000),
    lamports: 50_000_000,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Funds {
    pub btc: Amount,
    pub lamports: u64,
}

pub struct Limits {
    pub max_locked: Funds,
    pub max_unfunded_btc: Amount,
    pub max_swaps: usize,
}

impl Limits {
    /// The most that one more swap may have the maker give, of either asset.
    pub fn room(&self, balance: Funds, swaps: &[Commitment]) -> Funds {
        if swaps.iter().filter(|swap| swap.is_matched).count() >= self.max_swaps {
            return Funds::default();
        }
        Funds {
            btc: self.room_for_btc(balance.btc, swaps),
            lamports: self.room_for_sol(balance.lamports, swaps),
        }
    }

    /// The maker locks first here, so it is promised from the offer on.
    fn room_for_btc(&self, balance: Amount, swaps: &[Commitment]) -> Amount {
        let selling = || swaps.iter().filter(|swap| swap.side == Side::SellBtc);
        let unfunded = selling().filter(|swap| !swap.is_matched);
        if unfunded.clone().count() >= self.max_swaps {
            return Amount::ZERO;
        }
        let btc = |swap: &Commitment| Amount::from_sat(swap.offer.sats);
        let promised = selling().filter(|swap| !swap.has_locked).map(btc);
        btc_left(self.max_locked.btc, selling().map(btc))
            .min(btc_left(self.max_unfunded_btc, unfunded.map(btc)))
            .min(btc_left(balance, promised.chain([RESERVE.btc])))
    }

    /// The taker locks first here, so nothing is set aside until it has.
    fn room_for_sol(&self, balance: u64, swaps: &[Commitment]) -> u64 {
        let buying = || swaps.iter().filter(|swap| swap.side == Side::SellSol);
        let lamports = |swap: &Commitment| swap.offer.lamports;
        if buying().filter(|swap| !swap.is_matched).count() >= MAX_WAITING_OFFERS {
            return 0;
        }
        let matched = buying().filter(|swap| swap.is_matched);
        let promised = matched
            .clone()
            .filter(|swap| !swap.has_locked)
            .map(lamports);
        lamports_left(self.max_locked.lamports, matched.map(lamports))
            .min(lamports_left(balance, promised.chain([RESERVE.lamports])))
    }

    /// Whether this offer's escrow fits beside those ahead of it in `swaps`. More takers may have
    /// locked than there was room for, and the later ones wait for the earlier to end.
    pub fn may_fund(&self, offer: &Offer, swaps: &[Commitment]) -> bool {
        let ahead = swaps.iter().take_while(|swap| swap.offer != *offer);
        let ahead = ahead.filter(|swap| swap.side == Side::SellSol && swap.is_matched);
        let total = ahead
            .map(|swap| swap.offer.lamports)
            .try_fold(offer.lamports, u64::checked_add);
        total.is_some_and(|total| total <= self.max_locked.lamports)
    }
}

/// What is left of `limit` after `uses`, or nothing.
fn btc_left(limit: Amount, mut uses: impl Iterator<Item = Amount>) -> Amount {
    uses.try_fold(limit, Amount::checked_sub)
        .unwrap_or_default()
}

/// What is left of `limit` after `uses`, or nothing.
fn lamports_left(limit: u64, uses: impl Iterator<Item = u64>) -> u64 {
    uses.fold(limit, u64::saturating_sub)
}

#[cfg(test)]
mod tests {
    use gloam_swap::Party;
    use gloam_swap::keys::SwapKeys;

    use super::*;

    const SOL: u64 = 1_000_000_000;
    const RICH: Funds = Funds {
        btc: Amount::from_sat(1 << 50),
        lamports: 1 << 50,
    };
    const LIMITS: Limits = Limits {
        max_locked: Funds {
            btc: Amount::from_sat(1_000),
            lamports: 5 * SOL,
        },
        max_unfunded_btc: Amount::from_sat(250),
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
                (room.btc.to_sat(), room.lamports),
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
