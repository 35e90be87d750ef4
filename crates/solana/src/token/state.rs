//! The state of a token account: what it lets in and out, and whether it can be closed.

use gloam_interface::token::is_token_program;
use serde::{Deserialize, Serialize};
use serde_with::{DisplayFromStr, serde_as};
use solana_sdk::instruction::{AccountMeta, Instruction};
use solana_sdk::program_pack::Pack;
use solana_sdk::pubkey::Pubkey;
use solana_system_interface::instruction::{create_account_with_seed, transfer};
use spl_token_2022_interface::extension::confidential_transfer::ConfidentialTransferAccount;
use spl_token_2022_interface::extension::confidential_transfer_fee::ConfidentialTransferFeeAmount;
use spl_token_2022_interface::extension::cpi_guard::CpiGuard;
use spl_token_2022_interface::extension::memo_transfer::memo_required;
use spl_token_2022_interface::extension::transfer_fee::TransferFeeAmount;
use spl_token_2022_interface::extension::{BaseStateWithExtensions, StateWithExtensions};
use spl_token_2022_interface::instruction::TokenInstruction;
use spl_token_2022_interface::{native_mint, state};

use super::mint::{close_account, transfer_checked};
use crate::programs::{TOKEN_2022_PROGRAM, TOKEN_PROGRAM};
use crate::rpc::{Account, Rpc, RpcError};

/// The size of a token account with no extensions.
pub const BARE_ACCOUNT_LEN: usize = state::Account::LEN;

#[derive(Clone, Debug)]
pub struct HoldingState {
    pub holding: Holding,
    pub program: Pubkey,
    /// The account's rent, and any SOL that it wraps.
    pub lamports: u64,
    pub is_wrapped_sol: bool,
    /// Whether a transfer into it must follow a memo.
    pub needs_memo: bool,
    /// Whether the account refuses all but confidential transfers into it.
    pub is_confidential_only: bool,
    /// Whether its owner has barred programs from moving its tokens.
    pub has_cpi_guard: bool,
    /// Whether its owner can close it once it is empty. Someone else may have that right, and
    /// withheld fees or a confidential balance keep it open.
    pub is_closable: bool,
}

impl HoldingState {
    pub fn read(address: Pubkey, account: &Account) -> Option<Self> {
        if !is_token_program(account.owner.as_array()) {
            return None;
        }
        let state = StateWithExtensions::<state::Account>::unpack(account.data()).ok()?;
        let base = state.base;
        let confidential = state.get_extension::<ConfidentialTransferAccount>().ok();
        let fees = state.get_extension::<TransferFeeAmount>().ok();
        let confidential_fees = state.get_extension::<ConfidentialTransferFeeAmount>().ok();
        let guard = state.get_extension::<CpiGuard>();
        Some(Self {
            holding: Holding {
                address,
                mint: base.mint,
                owner: base.owner,
                amount: base.amount,
                frozen: base.is_frozen(),
            },
            program: account.owner,
            lamports: account.lamports,
            is_wrapped_sol: base.is_native(),
            needs_memo: memo_required(&state),
            is_confidential_only: confidential
                .is_some_and(|it| it.non_confidential_transfer_allowed().is_err()),
            has_cpi_guard: guard.is_ok_and(|guard| guard.lock_cpi.into()),
            is_closable: base.close_authority.unwrap_or(base.owner) == base.owner
                && confidential.is_none_or(|it| it.closable().is_ok())
                && fees.is_none_or(|it| it.closable().is_ok())
                && confidential_fees.is_none_or(|it| it.closable().is_ok()),
        })
    }

    /// All of an owner's token accounts, under both programs, in order of address.
    pub async fn all(rpc: &Rpc, owner: &Pubkey) -> Result<Vec<Self>, RpcError> {
        let (classic, extended) = futures::try_join!(
            rpc.token_accounts(owner, &TOKEN_PROGRAM),
            rpc.token_accounts(owner, &TOKEN_2022_PROGRAM),
        )?;
        let accounts = classic.into_iter().chain(extended);
        let read = accounts.filter_map(|keyed| Self::read(keyed.pubkey, &keyed.account));
        let mut all: Vec<_> = read.filter(|it| it.holding.owner == *owner).collect();
        all.sort_by_key(|it| it.holding.address);
        all.dedup_by_key(|it| it.holding.address);
        Ok(all)
    }

    /// Reads the owner's token accounts that are among these addresses.
    pub async fn at(
        rpc: &Rpc,
        owner: &Pubkey,
        addresses: &[Pubkey],
    ) -> Result<Vec<Self>, RpcError> {
        let accounts = addresses.iter().zip(rpc.accounts(addresses).await?);
        let read = accounts.filter_map(|(&address, account)| Self::read(address, &account?));
        Ok(read.filter(|it| it.holding.owner == *owner).collect())
    }

    /// Closes the account, and pays all of its lamports to `to`.
    pub fn close(&self, to: &Pubkey) -> Instruction {
        let Holding { address, owner, .. } = &self.holding;
        close_account(&self.program, address, to, owner)
    }

    /// The lamports that [`HoldingState::unwrap`] frees.
    pub fn unwrapped(&self) -> u64 {
        if self.is_closable {
            self.lamports
        } else {
            self.holding.amount
        }
    }

    /// Pays the SOL that the account wraps to `to`. Closing an account unwraps it. If its owner may
    /// not close this one, the SOL passes through a new one, to which the owner lends `bare_rent`.
    pub fn unwrap(&self, to: &Pubkey, bare_rent: u64) -> Vec<Instruction> {
        if self.is_closable {
            return vec![self.close(to)];
        }
        let Holding {
            address,
            mint,
            owner,
            amount,
            ..
        } = self.holding;
        let program = self.program;
        // Whoever could foresee the address could block it, by paying into it first.
        let seed = format!("{:032x}", rand::random::<u128>());
        let passage = Pubkey::create_with_seed(&owner, &seed, &program)
            .expect("the seed has 32 bytes, and the program is a token program");
        let len = BARE_ACCOUNT_LEN as u64;
        let mut instructions = vec![
            create_account_with_seed(&owner, &passage, &owner, &seed, bare_rent, len, &program),
            Instruction {
                program_id: program,
                accounts: vec![
                    AccountMeta::new(passage, false),
                    AccountMeta::new_readonly(mint, false),
                ],
                data: TokenInstruction::InitializeAccount3 { owner }.pack(),
            },
            transfer_checked(
                &program,
                [&address, &mint, &passage, &owner],
                amount,
                native_mint::DECIMALS,
            ),
            close_account(&program, &passage, &owner, &owner),
        ];
        instructions.extend((*to != owner).then(|| transfer(&owner, to, amount)));
        instructions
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
