//! What an offer and its reply fix, and whether they are safe to agree to.

use bitcoin::secp256k1::PublicKey;
use bitcoin::{Amount, FeeRate};
use gloam_interface::{Address, Digest, escrow};
use serde::{Deserialize, Serialize};

use crate::script::{self, Lock};
use crate::timing::*;

const MIN_BTC: Amount = Amount::from_sat(10_000);
/// A refund may cost at most this fraction of the BTC, which leaves room to bump it.
const MAX_REFUND_SHARE: u64 = 20;
/// Well above what an account must hold, so that a payout can always open one.
pub const MIN_LAMPORTS: u64 = 10_000_000;
/// The largest advance, which is all that a SOL seller risks beyond fees.
pub const MAX_ADVANCE: u64 = 3_000_000;
pub const MAX_CLAIM_FEE: u64 = 3_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Side {
    SellBtc,
    SellSol,
}

impl Side {
    pub fn other(self) -> Self {
        match self {
            Self::SellBtc => Self::SellSol,
            Self::SellSol => Self::SellBtc,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Party {
    /// Claims or refunds the BTC.
    pub key: PublicKey,
    /// Funds the escrow, or is paid by it.
    pub solana: Address,
    /// How the SOL is to be claimed, which the BTC seller alone sets.
    pub claim: Option<Claim>,
}

/// How the BTC seller is paid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Claim {
    pub hash: Digest,
    /// Part of the SOL, paid when the escrow is funded, so that a buyer with none can claim the rest
    /// without trusting anyone with the secret.
    pub advance: u64,
    /// Part of the SOL, for whoever submits the claim.
    pub fee: u64,
    /// The pool, and the hash of the deposit to make into it.
    pub deposit: Option<(Address, Digest)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Offer {
    /// Stands for both chains and the escrow program.
    pub venue: [u8; 8],
    pub sats: u64,
    pub lamports: u64,
    pub expires: i64,
    pub deadline: i64,
    pub refund_height: u32,
    pub party: Party,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum TermsError {
    #[error("This swap is for another network, or another escrow program.")]
    Venue,
    #[error(
        "This computer's clock is {0} minutes ahead of Solana's. Set it right, and try again. If it is right, Solana has halted or the endpoint is behind."
    )]
    Clock(i64),
    #[error("This offer has expired. Ask for a new one.")]
    Expired,
    #[error(
        "This swap's SOL deadline is too near to finish safely, or too far ahead. Ask for a new offer."
    )]
    Deadline,
    #[error(
        "This swap's BTC refund would come less than 24 hours after its SOL deadline, so the BTC seller could take both. Ask for a new offer."
    )]
    ShortGap,
    #[error("This swap would lock the BTC for more than {REFUND_BLOCKS} blocks.")]
    LongLock,
    #[error("This amount of BTC is so small that fees would eat its refund. At today's fees the least is {} BTC.", .0.display_in(bitcoin::Denomination::Bitcoin))]
    FewSats(Amount),
    #[error("The least that can be swapped is 0.01 SOL.")]
    FewLamports,
    #[error("This swap asks for more BTC than exists.")]
    ManySats,
    #[error("This swap asks for too much SOL in advance, or as a fee.")]
    Extras,
    #[error("Both messages are from the same side of the swap, or from the same wallet.")]
    SameSide,
}

/// What a wallet sees when it is asked to agree.
pub struct Now {
    pub venue: [u8; 8],
    /// Solana's clock, and this computer's.
    pub chain_time: i64,
    pub wall_time: i64,
    pub height: u32,
    pub fee_rate: FeeRate,
}

impl Party {
    pub fn side(&self) -> Side {
        if self.claim.is_some() {
            Side::SellBtc
        } else {
            Side::SellSol
        }
    }

    fn check(&self) -> Result<(), TermsError> {
        let is_modest = self
            .claim
            .is_none_or(|claim| claim.advance <= MAX_ADVANCE && claim.fee <= MAX_CLAIM_FEE);
        if !is_modest {
            return Err(TermsError::Extras);
        }
        Ok(())
    }
}

impl Offer {
    pub fn new(now: &Now, sats: u64, lamports: u64, party: Party) -> Self {
        let time = now.chain_time.max(now.wall_time);
        Self {
            venue: now.venue,
            sats,
            lamports,
            expires: time + OFFER_LIFETIME,
            deadline: time + DEADLINE,
            refund_height: now.height.saturating_add(REFUND_BLOCKS),
            party,
        }
    }

    /// Checks an offer's terms. Both sides do, and the offerer again when the reply comes.
    pub fn check(&self, now: &Now) -> Result<(), TermsError> {
        let time = now.chain_time.max(now.wall_time);
        let ahead = now.wall_time.saturating_sub(now.chain_time);
        let least = least_sats(now.fee_rate);
        let rules = [
            (self.venue == now.venue, TermsError::Venue),
            (ahead <= CLOCK_TOLERANCE, TermsError::Clock(ahead / 60)),
            (now.chain_time < self.expires, TermsError::Expired),
            (
                (LOCK_MARGIN..=DEADLINE + CLOCK_TOLERANCE).contains(&(self.deadline - time)),
                TermsError::Deadline,
            ),
            (
                has_gap(
                    self.refund_height,
                    self.deadline,
                    now.height,
                    now.chain_time,
                ),
                TermsError::ShortGap,
            ),
            (
                self.refund_height.saturating_sub(now.height) <= REFUND_BLOCKS + HEIGHT_TOLERANCE,
                TermsError::LongLock,
            ),
            (self.sats >= least.to_sat(), TermsError::FewSats(least)),
            (
                self.sats <= Amount::MAX_MONEY.to_sat(),
                TermsError::ManySats,
            ),
            (self.lamports >= MIN_LAMPORTS, TermsError::FewLamports),
        ];
        for (holds, error) in rules {
            if !holds {
                return Err(error);
            }
        }
        self.party.check()
    }
}

pub fn least_sats(fee_rate: FeeRate) -> Amount {
    // A fee is at most a thousandth of the largest amount, so this cannot overflow.
    (script::spend_fee(fee_rate) * MAX_REFUND_SHARE).max(MIN_BTC)
}

/// A whole swap. Both sides work out the same script and escrow from it, so neither has to believe
/// the other about them.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    pub offer: Offer,
    pub btc_seller: Party,
    pub sol_seller: Party,
    pub claim: Claim,
}

impl Terms {
    pub fn new(offer: Offer, reply: Party) -> Result<Self, TermsError> {
        let (btc_seller, sol_seller, claim) = match (offer.party.claim, reply.claim) {
            _ if offer.party.key == reply.key || offer.party.solana == reply.solana => {
                return Err(TermsError::SameSide);
            }
            (Some(claim), None) => (offer.party, reply, claim),
            (None, Some(claim)) => (reply, offer.party, claim),
            _ => return Err(TermsError::SameSide),
        };
        btc_seller.check()?;
        if offer.lamports < MIN_LAMPORTS {
            return Err(TermsError::FewLamports);
        }
        Ok(Self {
            offer,
            btc_seller,
            sol_seller,
            claim,
        })
    }

    pub fn lock(&self) -> Lock {
        Lock {
            hash: self.claim.hash,
            claim_key: self.sol_seller.key,
            refund_key: self.btc_seller.key,
            refund_height: self.offer.refund_height,
        }
    }

    pub fn escrow(&self) -> escrow::Terms {
        let (pool, deposit_hash) = self.claim.deposit.unwrap_or_default();
        escrow::Terms {
            hash: self.claim.hash,
            funder: self.sol_seller.solana,
            recipient: self.btc_seller.solana,
            pool,
            deposit_hash,
            amount: (self.offer.lamports - self.claim.advance - self.claim.fee).into(),
            fee: self.claim.fee.into(),
            deadline: self.offer.deadline.unsigned_abs().into(),
        }
    }

    /// Nobody knew the script before this height.
    pub fn first_height(&self) -> u32 {
        self.offer
            .refund_height
            .saturating_sub(REFUND_BLOCKS + 2 * HEIGHT_TOLERANCE)
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;
    use crate::keys::SwapKeys;

    pub const NOW: Now = Now {
        venue: [1; 8],
        chain_time: 1_000_000,
        wall_time: 1_000_000,
        height: 5_000,
        fee_rate: FeeRate::from_sat_per_kwu(2_500),
    };

    pub fn party(side: Side) -> Party {
        let keys = SwapKeys::derive(b"seed", &[side as u8; 16]);
        let claim = Claim {
            hash: keys.hash(),
            advance: 0,
            fee: 0,
            deposit: None,
        };
        Party {
            key: keys.public(),
            solana: [side as u8; 32],
            claim: (side == Side::SellBtc).then_some(claim),
        }
    }

    pub fn offer() -> Offer {
        Offer::new(&NOW, 1_000_000, 5_000_000_000, party(Side::SellBtc))
    }

    #[test]
    fn unsafe_offers_are_refused_by_name() {
        assert_eq!(offer().check(&NOW), Ok(()));
        type Change = fn(&mut Offer);
        let changes: [(Change, TermsError); 9] = [
            (|offer| offer.venue[0] = 0, TermsError::Venue),
            (|offer| offer.expires = NOW.wall_time, TermsError::Expired),
            (|offer| offer.deadline -= 5 * 3_600, TermsError::Deadline),
            (|offer| offer.deadline += 2 * 3_600, TermsError::Deadline),
            (|offer| offer.refund_height -= 91, TermsError::ShortGap),
            (|offer| offer.refund_height += 7, TermsError::LongLock),
            (
                |offer| offer.sats = 20_000,
                TermsError::FewSats(least_sats(NOW.fee_rate)),
            ),
            (|offer| offer.lamports = 1, TermsError::FewLamports),
            (
                |offer| offer.party.claim.as_mut().unwrap().advance = offer.lamports,
                TermsError::Extras,
            ),
        ];
        for (change, error) in changes {
            let mut offer = offer();
            change(&mut offer);
            assert_eq!(offer.check(&NOW), Err(error));
        }
    }

    #[test]
    fn a_clock_that_is_hours_ahead_is_named() {
        let now = Now {
            wall_time: NOW.chain_time + 5 * 3_600,
            ..NOW
        };
        assert_eq!(offer().check(&now), Err(TermsError::Clock(300)));
    }

    #[test]
    fn a_reply_must_come_from_the_other_side() {
        assert!(Terms::new(offer(), party(Side::SellSol)).is_ok());
        let twin = Party {
            claim: offer().party.claim,
            ..party(Side::SellSol)
        };
        assert_eq!(Terms::new(offer(), twin).err(), Some(TermsError::SameSide));
    }
}
