//! SPL Token and Token-2022: mints, holdings and transfers.

mod extensions;
mod mint;
mod scale;
mod state;
mod terms;

use solana_sdk::instruction::Instruction;
use solana_sdk::pubkey::Pubkey;

pub use self::mint::Mint;
pub use self::scale::Scale;
pub use self::state::{BARE_ACCOUNT_LEN, Holding, HoldingState};
pub use self::terms::{Barrier, MintTerms};
pub use crate::programs::{MEMO_PROGRAM, TOKEN_2022_PROGRAM, TOKEN_PROGRAM};

pub const WRAPPED_SOL: Pubkey =
    Pubkey::from_str_const("So11111111111111111111111111111111111111112");

/// A memo that anyone can read.
pub fn public_memo(text: &str) -> Instruction {
    Instruction {
        program_id: MEMO_PROGRAM,
        accounts: Vec::new(),
        data: text.into(),
    }
}
