//! A mint, and the instructions that move its tokens.

use gloam_interface::token::{is_poolable_mint, is_token_program};
use solana_sdk::instruction::{AccountMeta, Instruction};
use solana_sdk::pubkey::Pubkey;
use spl_associated_token_account_interface::address::get_associated_token_address_with_program_id;
use spl_associated_token_account_interface::instruction::create_associated_token_account_idempotent;
use spl_token_2022_interface::extension::transfer_fee::{TransferFee, TransferFeeConfig};
use spl_token_2022_interface::extension::{
    BaseStateWithExtensions, ExtensionType, StateWithExtensions, transfer_hook,
};
use spl_token_2022_interface::instruction::TokenInstruction;
use spl_token_2022_interface::state as layout;

use super::extensions::{End, Extensions};
use crate::programs::TOKEN_2022_PROGRAM;
use crate::rpc::Account;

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
        if !is_token_program(account.owner.as_array()) {
            return None;
        }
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
                && !takes_fee(&mint, 0)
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

pub(super) fn close_account(
    program: &Pubkey,
    account: &Pubkey,
    to: &Pubkey,
    owner: &Pubkey,
) -> Instruction {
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

pub(super) fn transfer_checked(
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

/// Whether a transfer pays a fee in this epoch, or will in a later one.
pub(super) fn takes_fee(state: &StateWithExtensions<layout::Mint>, epoch: u64) -> bool {
    let charges = |fee: &TransferFee| {
        u16::from(fee.transfer_fee_basis_points) > 0 && u64::from(fee.maximum_fee) > 0
    };
    let config = state.get_extension::<TransferFeeConfig>();
    config.is_ok_and(|it| charges(it.get_epoch_fee(epoch)) || charges(&it.newer_transfer_fee))
}
