//! What is subscribed to for live updates, and how a refusal is put.

use gloam_solana::live::{Refusal, Topic};
use gloam_solana::token::{TOKEN_2022_PROGRAM, TOKEN_PROGRAM};
use solana_sdk::pubkey::Pubkey;

/// What announces a change in an address's SOL or tokens.
pub(crate) fn public_topics(owner: Pubkey) -> impl Iterator<Item = Topic> {
    let tokens =
        [TOKEN_PROGRAM, TOKEN_2022_PROGRAM].map(|program| Topic::Tokens { program, owner });
    tokens.into_iter().chain([Topic::Account(owner)])
}

pub(crate) fn explain_refusal(refusal: &Refusal) -> String {
    format!(
        "{refusal}. Funds are not affected, but changes may show later. Check its URL, its key and your plan."
    )
}
