//! Why a swap cannot be agreed or cannot go on.

use std::sync::Arc;

use gloam_bitcoin::BackendError;
use gloam_solana::sender::PrepareError;
use gloam_swap::message::MessageError;
use gloam_swap::terms::TermsError;

use super::pay::joined;
use crate::money::{Lamports, Money};
use crate::service::ServiceError;
use crate::view::{Price, Problem};

#[derive(Debug, thiserror::Error)]
pub enum SwapError {
    #[error(transparent)]
    Message(#[from] MessageError),
    #[error(transparent)]
    Terms(#[from] TermsError),
    #[error("A swap gives BTC for SOL, or SOL for BTC.")]
    Assets,
    #[error("Only SOL that is bought can be paid into the pool.")]
    NothingToShield,
    #[error("This message has been used already, for the swap {0}. A swap's messages work once.")]
    Replayed(String),
    #[error("This is a reply to an offer that this wallet did not make, or no longer has.")]
    UnknownOffer,
    #[error("This swap pays into a pool that is not this network's.")]
    OtherPool,
    #[error(
        "The public balance has {available} that other swaps do not need, and this one needs {needed} with its fees and rent."
    )]
    Funds {
        available: Lamports,
        needed: Lamports,
    },
    #[error("There is no swap with that id, or more than one starts with it.")]
    UnknownSwap,
    #[error("This swap cannot be {0} now.")]
    TooLate(Change),
    #[error("The swap has no rescue file until both sides have agreed.")]
    NoRescueYet,
    #[error("This is not a rescue file, or it is damaged.")]
    NotARescueFile,
    #[error("This rescue file does not open with this wallet's phrase, or it is damaged.")]
    OtherWallet,
    #[error("This rescue file is from a newer Gloam.")]
    RescueTooNew,
    #[error("The maker {0}. Nothing was locked.")]
    Maker(#[from] ServiceError),
    #[error("This network has no such maker, or it is not trading in that direction.")]
    NoQuote,
    #[error("This maker takes from {} to {} {asset}.", .price.min, .price.max)]
    OutsideQuote { price: Price, asset: &'static str },
    #[error("The maker's reply is not for the terms that it quoted. Nothing was locked.")]
    BadReply,
    #[error(
        "The public balance has too little SOL to pay the fee of the swap's next step. Add a little to the public address."
    )]
    NoFeeSol,
    #[error("Solana would refuse the swap's next step: {0}. The wallet keeps trying.")]
    Refused(PrepareError),
    #[error(
        "This swap needs {needed} with its fees, and the wallet has {available} to spend. Add the difference, and it goes on. Nothing is locked."
    )]
    Short { available: Money, needed: Money },
    #[error("No Bitcoin back end has taken the {0}: {reasons}. The wallet keeps trying.", reasons = joined(refusals(.1), "; "))]
    NotTaken(&'static str, Delivery),
    #[error("{}", .0.message)]
    Unsynced(Problem),
    #[error(
        "The swap is waiting until more than half of its Solana endpoints answer, and all of those agree. If you trust the rest, remove the one that is wrong in Settings."
    )]
    Disputed,
    #[error(
        "The Solana endpoint no longer shows the escrow, or how it ended. The wallet keeps asking. Add another endpoint in Settings."
    )]
    EscrowMissing,
    #[error(
        "The maker {0}. Nothing is locked. The swap is saved, and the wallet asks the maker again while it runs swaps."
    )]
    NoReply(ServiceError),
    #[error(
        "Bitcoin's fees have risen so far that the lock would cost over a tenth of the amount. The wallet waits for them to fall. Nothing is locked."
    )]
    LockFee,
    #[error("This swap has the same hash as an earlier one, so its secret may already be known.")]
    UsedHash,
    #[error(
        "A swap is under way on this network, and it needs the wallet to stay here until it ends."
    )]
    Active,
    #[error("No escrow program is deployed on this network, so there are no swaps here.")]
    NoEscrow,
}

/// How the Bitcoin back ends took a transaction.
pub type Delivery = Arc<[Result<(), BackendError>]>;

pub fn refusals(replies: &[Result<(), BackendError>]) -> impl Iterator<Item = &BackendError> {
    replies.iter().filter_map(|reply| reply.as_ref().err())
}

/// What the user can do to a swap.
#[derive(Debug, thiserror::Error)]
pub enum Change {
    #[error("started")]
    Start,
    #[error("cancelled")]
    Cancel,
    #[error("bumped")]
    Bump,
}
