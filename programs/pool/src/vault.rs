//! Moves funds. SOL sits in the pool's own account, and tokens in its associated token accounts.

use gloam_interface::pool::{POOL_SEED, Pool, PoolError};
use gloam_interface::token::{
    ASSOCIATED_TOKEN_PROGRAM, account_amount, is_poolable_mint, is_token_program, mint_decimals,
};
use gloam_runtime::{find_address, refuse, require};
use pinocchio::cpi::{Seed, Signer, invoke_signed};
use pinocchio::error::ProgramError;
use pinocchio::instruction::{InstructionAccount, InstructionView};
use pinocchio::{AccountView, ProgramResult};

const TRANSFER_CHECKED: u8 = 12;

pub fn pay_sol(pool: &AccountView, to: &AccountView, lamports: u64) -> ProgramResult {
    require(pool.address() != to.address(), PoolError::VaultMismatch)?;
    // A view is only a pointer to its account, so these copies change the accounts themselves.
    let (mut pool, mut to) = (*pool, *to);
    let left = pool.lamports().checked_sub(lamports);
    pool.set_lamports(left.ok_or(ProgramError::InsufficientFunds)?);
    let received = to.lamports().checked_add(lamports);
    to.set_lamports(received.ok_or(ProgramError::ArithmeticOverflow)?);
    Ok(())
}

pub struct TokenVault<'a> {
    mint: &'a AccountView,
    vault: &'a AccountView,
    program: &'a AccountView,
}

impl<'a> TokenVault<'a> {
    #[inline(never)]
    pub fn open(pool: &AccountView, accounts: &'a [AccountView]) -> Result<Self, ProgramError> {
        let [mint, vault, program] = accounts else {
            return Err(refuse(PoolError::Malformed));
        };
        let program_id = program.address();
        let is_token = is_token_program(program_id.as_array()) && mint.owned_by(program_id);
        require(is_token, PoolError::UnsupportedMint)?;
        let seeds = [pool.address(), program_id, mint.address()].map(|seed| seed.as_ref());
        let (address, _) = find_address(&seeds, &ASSOCIATED_TOKEN_PROGRAM)?;
        let is_vault = *vault.address() == address && vault.owned_by(program_id);
        require(is_vault, PoolError::WrongVault)?;
        Ok(Self {
            mint,
            vault,
            program,
        })
    }

    pub fn mint(&self) -> &'a [u8; 32] {
        self.mint.address().as_array()
    }

    /// The mint is checked on the way in only, so that no check can ever hold funds back.
    pub fn take(&self, source: &AccountView, owner: &AccountView, amount: u64) -> ProgramResult {
        require(
            is_poolable_mint(&self.mint.try_borrow()?),
            PoolError::UnsupportedMint,
        )?;
        let expected = self.balance()?.checked_add(amount);
        self.transfer(&[source, self.vault, owner], amount, None)?;
        require(Some(self.balance()?) == expected, PoolError::VaultMismatch)
    }

    #[inline(never)]
    pub fn pay(&self, pool: &AccountView, to: &AccountView, amount: u64) -> ProgramResult {
        let (key_hash, bump) = Pool::read(&pool.try_borrow()?)
            .map(|state| (state.key_hash, [state.bump]))
            .ok_or(refuse(PoolError::WrongPool))?;
        let seeds = [POOL_SEED, &key_hash, &bump].map(Seed::from);
        let expected = self.balance()?.checked_sub(amount);
        self.transfer(&[self.vault, to, pool], amount, Some(&Signer::from(&seeds)))?;
        require(Some(self.balance()?) == expected, PoolError::VaultMismatch)
    }

    fn balance(&self) -> Result<u64, ProgramError> {
        account_amount(&self.vault.try_borrow()?).ok_or(refuse(PoolError::WrongVault))
    }

    #[inline(always)]
    fn transfer(
        &self,
        &[from, to, authority]: &[&AccountView; 3],
        amount: u64,
        signer: Option<&Signer>,
    ) -> ProgramResult {
        let decimals =
            mint_decimals(&self.mint.try_borrow()?).ok_or(refuse(PoolError::UnsupportedMint))?;
        let mut data = [TRANSFER_CHECKED; 10];
        data[1..9].copy_from_slice(&amount.to_le_bytes());
        data[9] = decimals;
        let instruction = InstructionView {
            program_id: self.program.address(),
            accounts: &[
                InstructionAccount::writable(from.address()),
                InstructionAccount::readonly(self.mint.address()),
                InstructionAccount::writable(to.address()),
                InstructionAccount::readonly_signer(authority.address()),
            ],
            data: &data,
        };
        let signers = signer.map_or(&[][..], core::slice::from_ref);
        invoke_signed(&instruction, &[from, self.mint, to, authority], signers)
    }
}
