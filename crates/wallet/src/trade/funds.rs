//! The wallet's accounts that a trade uses.

use gloam_solana::Rpc;
use gloam_solana::rpc::Account;
use gloam_solana::token::Mint;
use solana_sdk::pubkey::Pubkey;
use spl_token_2022_interface::extension::StateWithExtensions;
use spl_token_2022_interface::state::Account as TokenAccount;

use crate::error::Result;
use crate::money::{Balances, Lamports, Overflow, Units, lamports_in};
use crate::token::wrapped_account;

/// The wallet's accounts that a trade uses, at one moment.
pub struct Funds {
    owner: Pubkey,
    accounts: Vec<(Pubkey, Account)>,
}

impl Funds {
    pub async fn read(rpc: &Rpc, owner: Pubkey, addresses: &[Pubkey]) -> Result<Self> {
        Ok(Self::new(owner, addresses, rpc.accounts(addresses).await?))
    }

    pub(super) fn new(owner: Pubkey, addresses: &[Pubkey], accounts: Vec<Option<Account>>) -> Self {
        let found = (addresses.iter().zip(accounts))
            .filter_map(|(address, account)| Some((*address, account?)));
        Self {
            owner,
            accounts: found.collect(),
        }
    }

    pub(super) fn account(&self, address: &Pubkey) -> Option<&Account> {
        let found = self.accounts.iter().find(|(known, _)| known == address);
        found.map(|(_, account)| account)
    }

    pub fn lamports(&self, address: &Pubkey) -> Lamports {
        lamports_in(self.account(address))
    }

    /// The wallet's SOL, with whatever is in the account for wrapped SOL, which a trade closes.
    pub fn sol(&self) -> Result<Lamports, Overflow> {
        self.lamports(&self.owner) + self.lamports(&wrapped_account(&self.owner))
    }

    pub fn token(&self, mint: &Mint) -> Option<TokenAccount> {
        let account = self.account(&mint.account_of(&self.owner))?;
        let state = StateWithExtensions::<TokenAccount>::unpack(account.data()).ok()?;
        (account.owner == mint.program).then_some(state.base)
    }

    pub fn units(&self, mint: &Mint) -> Units {
        Units(self.token(mint).map_or(0, |token| token.amount))
    }

    /// What it takes to open the accounts for those of `mints` that have none.
    pub async fn rent(&self, rpc: &Rpc, mints: Vec<Mint>) -> Result<Lamports> {
        let mut total = Lamports::ZERO;
        for mint in mints {
            if self.token(&mint).is_none() {
                let held = self.lamports(&mint.account_of(&self.owner));
                total = (total + rpc.rent_for(mint.account_len).await?.excess_over(held))?;
            }
        }
        Ok(total)
    }

    pub(super) fn is_same(&self, other: &Self, mints: &[Mint]) -> bool {
        self.sol() == other.sol()
            && mints
                .iter()
                .all(|mint| self.token(mint) == other.token(mint))
    }
}
