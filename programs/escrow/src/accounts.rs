//! The accounts that every instruction starts with, and what can be done with them.

use gloam_interface::escrow::{Escrow, EscrowError, Status, Terms, VAULT_SEED};
use gloam_runtime::{find_address, refuse, require};
use pinocchio::cpi::{Seed, Signer};
use pinocchio::error::ProgramError;
use pinocchio::sysvars::Sysvar;
use pinocchio::sysvars::clock::Clock;
use pinocchio::{AccountView, Address, ProgramResult};
use pinocchio_system::instructions::Transfer;

pub struct Accounts<'a> {
    pub program: &'a Address,
    pub signer: &'a mut AccountView,
    pub escrow: &'a mut AccountView,
    pub vault: &'a AccountView,
    pub system: &'a AccountView,
    pub rest: &'a [AccountView],
    vault_bump: [u8; 1],
}

impl<'a> Accounts<'a> {
    pub fn unpack(
        program: &'a Address,
        accounts: &'a mut [AccountView],
    ) -> Result<Self, ProgramError> {
        let [signer, escrow, vault, system, rest @ ..] = accounts else {
            return Err(refuse(EscrowError::Malformed));
        };
        if !signer.is_signer() {
            return Err(ProgramError::MissingRequiredSignature);
        }
        let (address, bump) = find_address(
            &[VAULT_SEED, escrow.address().as_ref(), &[]],
            program.as_array(),
        )?;
        expect(vault, address.as_array())?;
        Ok(Self {
            program,
            signer,
            escrow,
            vault,
            system,
            rest,
            vault_bump: [bump],
        })
    }

    /// Anyone can hand the program an account, but only `fund` writes a version into one.
    pub fn state(&self) -> Result<Escrow, ProgramError> {
        require(self.escrow.owned_by(self.program), EscrowError::NotOpen)?;
        Escrow::read(&self.escrow.try_borrow()?)
            .copied()
            .ok_or(refuse(EscrowError::NotOpen))
    }

    /// The terms of an escrow that still holds its funds.
    pub fn open_terms(&self) -> Result<Terms, ProgramError> {
        let state = self.state()?;
        require(state.status() == Some(Status::Funded), EscrowError::NotOpen)?;
        Ok(state.terms)
    }

    pub fn save(&mut self, state: &Escrow) -> ProgramResult {
        self.escrow
            .try_borrow_mut()?
            .copy_from_slice(bytemuck::bytes_of(state));
        Ok(())
    }

    #[inline(always)]
    pub fn as_vault(&self, call: impl FnOnce(&[Signer]) -> ProgramResult) -> ProgramResult {
        let seeds = [VAULT_SEED, self.escrow.address().as_ref(), &self.vault_bump].map(Seed::from);
        call(&[Signer::from(&seeds)])
    }

    #[inline(never)]
    pub fn pay(&self, to: &AccountView, lamports: u64) -> ProgramResult {
        if lamports == 0 {
            return Ok(());
        }
        self.as_vault(|signers| {
            Transfer {
                from: self.vault,
                to,
                lamports,
            }
            .invoke_signed(signers)
        })
    }

    /// Lamports that a stranger sent to the vault could be too few for it to keep, which would fail
    /// the payout. They join the rent instead.
    pub fn empty_vault(&self) -> ProgramResult {
        self.pay(self.escrow, self.vault.lamports())
    }
}

pub fn expect(account: &AccountView, address: &[u8; 32]) -> ProgramResult {
    require(
        account.address().as_array() == address,
        EscrowError::WrongAccount,
    )
}

pub fn is_past(terms: &Terms) -> Result<bool, ProgramError> {
    Ok(u64::try_from(Clock::get()?.unix_timestamp).unwrap_or(0) >= terms.deadline.get())
}
