//! Why an asset cannot be found, or a token cannot move.

use gloam_solana::token::Barrier;
use solana_sdk::pubkey::Pubkey;

use crate::money::Money;

#[derive(Debug, thiserror::Error)]
pub enum AssetError {
    #[error(
        "This network has no asset called “{name:.44}”. Use {known}, or a token's mint address."
    )]
    Unknown { name: String, known: String },
    #[error("{0} is not a token's mint on this network.")]
    NotAMint(Pubkey),
    #[error("The pool holds no token with the mint {0}.")]
    NotPooled(Pubkey),
    #[error(
        "The network's settings give {name} {expected} decimals, but the chain says {actual}. One of them is wrong."
    )]
    Decimals {
        name: String,
        expected: u8,
        actual: u8,
    },
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Obstacle {
    #[error("This token's issuer has paused all its transfers. Try again once they have resumed.")]
    Paused,
    #[error(
        "This token is non-transferable: its issuer made it so that it never leaves its account."
    )]
    NonTransferable,
    #[error(
        "This token has a transfer fee, so Gloam cannot promise what the recipient gets, and does not move it."
    )]
    Fee,
    #[error(
        "This token has a transfer hook, which runs its issuer's program on each transfer. Gloam cannot promise what that does, and does not move it."
    )]
    Hook,
    #[error("This token has an extension that Gloam does not know, so Gloam does not move it.")]
    Unknown,
    #[error("The pool cannot hold this token safely, because it has {0}.")]
    NotPoolable(&'static str),
    #[error(
        "This token's issuer changes what its amounts mean within a minute. Nothing was sent. Try again after that."
    )]
    ScaleChanging,
    #[error(
        "This token's issuer has changed what its amounts mean since the review, so nothing was sent. Review it again."
    )]
    ScaleChanged,
    #[error(
        "What this token's amounts mean now could not be read without naming it to the endpoint, so nothing was sent. Check that you hold it shielded, and send it by a relayer or withdraw it."
    )]
    ScaleUnread,
    #[error(
        "The endpoint denies that one of the pool's tokens exists, which could be a test of what you are sending. Nothing was sent. Try again, or use another endpoint."
    )]
    MintWithheld,

    #[error(
        "The token's issuer has frozen {frozen} of the public balance, which leaves {available} to spend. Only the issuer can thaw it."
    )]
    Frozen { frozen: Money, available: Money },
    #[error(
        "Your account for {0} is frozen, or would be opened frozen, so it can take none. Only the token's issuer can thaw it."
    )]
    CannotTake(String),
    #[error(
        "The public balance is spread over more token accounts than one transaction can take from. Move at most {0} at a time."
    )]
    Scattered(Money),
    #[error(
        "Your account for this token has its CPI guard on, which stops the pool's program from taking a deposit. Turn it off with the tool that turned it on. A public send still works."
    )]
    CpiGuard,

    #[error(
        "The recipient's account for this token is frozen. Only the token's issuer can thaw it."
    )]
    RecipientFrozen,
    #[error(
        "The recipient has no account for this token, and a new one is frozen until the token's issuer thaws it. They must get one from the issuer first."
    )]
    RecipientOpensFrozen,
    #[error(
        "The recipient's account for this token now belongs to someone else, who would get the funds. Ask for another address."
    )]
    RecipientReassigned,
    #[error(
        "The recipient's account for this token exists but is not initialised, so it takes nothing. Ask for another address."
    )]
    RecipientUninitialised,
    #[error(
        "The recipient's account for this token takes only confidential transfers, which Gloam does not make."
    )]
    RecipientConfidential,
    #[error("The recipient's account for this token requires a memo. Add one, and send again.")]
    MemoMissing,
    #[error(
        "The recipient's account for this token requires a memo, and a withdrawal cannot carry one. Withdraw to another address, and send from there."
    )]
    MemoImpossible,

    #[error(
        "The token's issuer has frozen the pool's vault for it, so none can enter or leave the pool until it is thawed. Shielded sends that you submit yourself still work."
    )]
    VaultFrozen,
    #[error(
        "A new account for this token is frozen until its issuer thaws it, and the pool has no vault for it yet. So it cannot be deposited."
    )]
    VaultOpensFrozen,
}

impl From<Barrier> for Obstacle {
    fn from(barrier: Barrier) -> Self {
        match barrier {
            Barrier::Paused => Self::Paused,
            Barrier::NonTransferable => Self::NonTransferable,
            Barrier::Fee => Self::Fee,
            Barrier::Hook => Self::Hook,
            Barrier::Unknown => Self::Unknown,
        }
    }
}
