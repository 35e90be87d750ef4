//! SPL Token and Token-2022: mints, holdings and transfers.

mod extensions;
mod scale;
mod state;
mod terms;

use gloam_interface::token::{self, is_poolable_mint, is_token_program};
use serde::{Deserialize, Serialize};
use serde_with::{DisplayFromStr, serde_as};
use solana_sdk::instruction::{AccountMeta, Instruction};
use solana_sdk::pubkey::Pubkey;
use spl_associated_token_account_interface::address::get_associated_token_address_with_program_id;
use spl_associated_token_account_interface::instruction::create_associated_token_account_idempotent;
use spl_token_2022_interface::extension::{ExtensionType, StateWithExtensions, transfer_hook};
use spl_token_2022_interface::instruction::TokenInstruction;
use spl_token_2022_interface::state as layout;

use self::extensions::{End, Extensions};
pub use self::scale::Scale;
pub use self::state::{BARE_ACCOUNT_LEN, HoldingState};
pub use self::terms::{Barrier, MintTerms};
use crate::rpc::{Account, Rpc, RpcError};

pub const TOKEN_PROGRAM: Pubkey = Pubkey::new_from_array(token::TOKEN_PROGRAM);
pub const TOKEN_2022_PROGRAM: Pubkey = Pubkey::new_from_array(token::TOKEN_2022_PROGRAM);
pub const WRAPPED_SOL: Pubkey =
    Pubkey::from_str_const("So11111111111111111111111111111111111111112");
pub const MEMO_PROGRAM: Pubkey =
    Pubkey::from_str_const("MemoSq4gqABAXKb96qnH8TysNcWxMyWCqXgDLGmfcHr");

#[derive(Clone, Copy, Debug)]
pub struct Mint {
    pub address: Pubkey,
    pub program: Pubkey,
    pub decimals: u8,
    /// Whether the pool takes it.
    pub poolable: bool,
    /// Whether a plain transfer delivers its whole amount: no fee is taken and no hook runs.
    pub plain_transfers: bool,
    /// The size of an associated token account for it.
    pub account_len: usize,
}

impl Mint {
    pub fn read(address: Pubkey, account: &Account) -> Option<Self> {
        is_token_program(account.owner.as_array()).then_some(())?;
        let mint = StateWithExtensions::<layout::Mint>::unpack(account.data()).ok()?;
        let listed = Extensions::list(account.data());
        let mut extensions = ExtensionType::get_required_init_account_extensions(&listed.known);
        if account.owner == TOKEN_2022_PROGRAM {
            extensions.push(ExtensionType::ImmutableOwner);
        }
        Some(Self {
            address,
            program: account.owner,
            decimals: mint.base.decimals,
            poolable: is_poolable_mint(account.data()),
            plain_transfers: !listed.has_unknown
                && listed.end != End::Cut
                && !terms::takes_fee(&mint, 0)
                && transfer_hook::get_program_id(&mint).is_none(),
            account_len: ExtensionType::try_calculate_account_len::<layout::Account>(&extensions)
                .ok()?,
        })
    }

    /// The owner's associated token account.
    pub fn account_of(&self, owner: &Pubkey) -> Pubkey {
        get_associated_token_address_with_program_id(owner, &self.address, &self.program)
    }

    /// Creates the owner's associated token account, unless it exists.
    pub fn open_account(&self, payer: &Pubkey, owner: &Pubkey) -> Instruction {
        create_associated_token_account_idempotent(payer, owner, &self.address, &self.program)
    }

    /// Closes an empty token account, and returns its rent to its owner.
    pub fn close_account(&self, account: &Pubkey, owner: &Pubkey) -> Instruction {
        close_account(&self.program, account, owner, owner)
    }

    pub fn transfer(&self, from: &Pubkey, to: &Pubkey, owner: &Pubkey, amount: u64) -> Instruction {
        let accounts = [from, &self.address, to, owner];
        transfer_checked(&self.program, accounts, amount, self.decimals)
    }
}

fn close_account(program: &Pubkey, account: &Pubkey, to: &Pubkey, owner: &Pubkey) -> Instruction {
    Instruction {
        program_id: *program,
        accounts: vec![
            AccountMeta::new(*account, false),
            AccountMeta::new(*to, false),
            AccountMeta::new_readonly(*owner, true),
        ],
        data: TokenInstruction::CloseAccount.pack(),
    }
}

fn transfer_checked(
    program: &Pubkey,
    [from, mint, to, owner]: [&Pubkey; 4],
    amount: u64,
    decimals: u8,
) -> Instruction {
    Instruction {
        program_id: *program,
        accounts: vec![
            AccountMeta::new(*from, false),
            AccountMeta::new_readonly(*mint, false),
            AccountMeta::new(*to, false),
            AccountMeta::new_readonly(*owner, true),
        ],
        data: TokenInstruction::TransferChecked { amount, decimals }.pack(),
    }
}

/// A token account.
#[serde_as]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Holding {
    #[serde_as(as = "DisplayFromStr")]
    pub address: Pubkey,
    #[serde_as(as = "DisplayFromStr")]
    pub mint: Pubkey,
    #[serde_as(as = "DisplayFromStr")]
    pub owner: Pubkey,
    pub amount: u64,
    pub frozen: bool,
}

impl Holding {
    pub fn read(address: Pubkey, account: &Account) -> Option<Self> {
        HoldingState::read(address, account).map(|state| state.holding)
    }

    /// All of an owner's token accounts, under both programs, in order of address.
    pub async fn all(rpc: &Rpc, owner: &Pubkey) -> Result<Vec<Self>, RpcError> {
        let all = HoldingState::all(rpc, owner).await?;
        Ok(all.into_iter().map(|state| state.holding).collect())
    }
}

/// A memo that anyone can read.
pub fn public_memo(text: &str) -> Instruction {
    Instruction {
        program_id: MEMO_PROGRAM,
        accounts: Vec::new(),
        data: text.into(),
    }
}
