//! The transaction that the wallet builds around a swap.

use std::collections::BTreeSet;

use gloam_solana::sender::Order;
use gloam_solana::token::{Mint, TOKEN_PROGRAM, WRAPPED_SOL};
use gloam_solana::{Rpc, lookup};
use solana_sdk::instruction::Instruction;
use solana_sdk::message::AddressLookupTableAccount;
use solana_sdk::pubkey::Pubkey;
use solana_system_interface::instruction::transfer;
use spl_token_2022_interface::instruction::{
    AuthorityType, approve, close_account, revoke, set_authority, sync_native,
};

use super::check::Leg;
use super::funds::Funds;
use super::token::Tradable;
use crate::error::Result;
use crate::money::{Lamports, Units, narrow};
use crate::token::wrapped_account;

const TOKEN: &str = "a mint belongs to a token program";

/// One swap or, for a round trip, two.
pub struct Trade {
    pub owner: Pubkey,
    pub give: Tradable,
    pub amount: Units,
    pub get: Tradable,
    pub quoted: Units,
    pub least: Units,
    pub legs: Vec<Leg>,
    /// The tokens whose accounts in the wallet it uses: its two ends, and any on its way.
    pub mints: Vec<Mint>,
    /// The wallet's address, and then its account for each of `mints`.
    pub accounts: Vec<Pubkey>,
    tables: Vec<AddressLookupTableAccount>,
}

impl Trade {
    /// The trade whose `legs` lead from `give` to `get`.
    pub async fn new(rpc: &Rpc, give: &Tradable, get: &Tradable, legs: Vec<Leg>) -> Result<Self> {
        let first = legs[0].swap;
        let last = legs[legs.len() - 1].swap;
        let owner = first.authority;
        let steps = legs.iter().flat_map(|leg| &leg.steps);
        let passed: BTreeSet<_> = steps
            .map(|step| step.swap_info.output_mint)
            .chain([first.destination_mint])
            .filter(|mint| ![give.mint.address, get.mint.address].contains(mint))
            .collect();
        let passed = Vec::from_iter(passed);
        let tables = BTreeSet::from_iter(legs.iter().flat_map(|leg| leg.tables.clone()));
        let tables = lookup::load(rpc, &Vec::from_iter(tables)).await?;

        let found = rpc.accounts(&passed).await?;
        let written = written(&legs);
        let passed = (passed.into_iter().zip(found))
            .filter_map(|(address, account)| Mint::read(address, &account?))
            .filter(|mint| written.contains(&mint.account_of(&owner)));
        let mut mints: Vec<_> = [give.mint, get.mint].into_iter().chain(passed).collect();
        mints.dedup_by_key(|mint| mint.address);
        let accounts = mints.iter().map(|mint| mint.account_of(&owner));
        Ok(Self {
            owner,
            give: give.clone(),
            amount: Units(first.amount),
            get: get.clone(),
            quoted: Units(last.quoted),
            least: Units(last.least()),
            accounts: [owner].into_iter().chain(accounts).collect(),
            legs,
            mints,
            tables,
        })
    }

    /// How much SOL it gives, apart from costs.
    pub fn sol_given(&self) -> Lamports {
        if self.give.is_sol() {
            return self.amount.as_lamports();
        }
        Lamports::ZERO
    }

    /// Every account that its swaps may change.
    pub fn written(&self) -> Vec<Pubkey> {
        written(&self.legs)
    }

    /// The worst change to the wallet's holding of a token that was agreed to.
    pub fn agreed(&self, mint: &Pubkey) -> i128 {
        let mut change = 0;
        if self.get.mint.address == *mint {
            change += i128::from(self.least.get());
        }
        if self.give.mint.address == *mint {
            change -= i128::from(self.amount.get());
        }
        change
    }

    /// All that moves funds: opening accounts, wrapping, the swaps and unwrapping.
    pub fn moves(&self, funds: &Funds) -> Vec<Instruction> {
        let owner = self.owner;
        let wrapped = wrapped_account(&self.owner);
        let missing = self.mints.iter().filter(|mint| funds.token(mint).is_none());
        let mut moves: Vec<_> = missing
            .map(|mint| mint.open_account(&owner, &owner))
            .collect();
        if self.give.is_sol() {
            moves.push(transfer(&owner, &wrapped, self.amount.get()));
            moves.push(sync_native(&TOKEN_PROGRAM, &wrapped).expect(TOKEN));
        }
        moves.extend(self.legs.iter().map(|leg| leg.instruction.clone()));
        if self.accounts.contains(&wrapped) {
            moves.push(close_account(&TOKEN_PROGRAM, &wrapped, &owner, &owner, &[]).expect(TOKEN));
        }
        moves
    }

    /// The moves, and then guards, since a venue can behave in a simulation and not on chain.
    /// `costs` is the fees and rent without the tip, which is paid after the guards.
    ///
    /// Each account gets back the delegate that it had, or none, which only its owner can do. Its
    /// close authority is set to what it was, which fails if that has passed to anyone else. Then each
    /// balance is sent to itself, at the least that was agreed: that moves nothing, and fails unless
    /// the wallet can still spend as much.
    pub fn instructions(&self, funds: &Funds, costs: Lamports) -> Result<Vec<Instruction>> {
        let owner = &self.owner;
        let mut instructions = self.moves(funds);
        let floor = |held: u64, change: i128| narrow((i128::from(held) + change).max(0) as u128);
        for mint in self.kept_mints() {
            let account = mint.account_of(owner);
            let was = funds.token(mint).unwrap_or_default();
            let restore = match Option::<Pubkey>::from(was.delegate) {
                Some(delegate) => approve(
                    &mint.program,
                    &account,
                    &delegate,
                    owner,
                    &[],
                    was.delegated_amount,
                ),
                None => revoke(&mint.program, &account, owner, &[]),
            };
            instructions.push(restore.expect(TOKEN));
            // A close authority that is someone else's already is beyond the wallet's signature.
            let closer = Option::<Pubkey>::from(was.close_authority);
            if closer.is_none_or(|closer| closer == *owner) {
                let kind = AuthorityType::CloseAccount;
                let keep =
                    set_authority(&mint.program, &account, closer.as_ref(), kind, owner, &[]);
                instructions.push(keep.expect(TOKEN));
            }
            let floor = floor(funds.units(mint).get(), self.agreed(&mint.address))?;
            instructions.push(mint.transfer(&account, &account, owner, floor));
        }
        let change = self.agreed(&WRAPPED_SOL) - i128::from(costs.get());
        instructions.push(transfer(owner, owner, floor(funds.sol()?.get(), change)?));
        Ok(instructions)
    }

    /// Those of `mints` whose accounts outlast the trade.
    pub fn kept_mints(&self) -> impl Iterator<Item = &Mint> {
        self.mints.iter().filter(|mint| mint.address != WRAPPED_SOL)
    }

    pub fn order<'a>(&'a self, instructions: &'a [Instruction]) -> Order<'a> {
        Order {
            instructions,
            tables: &self.tables,
            keep_static: &self.accounts,
        }
    }
}

fn written(legs: &[Leg]) -> Vec<Pubkey> {
    let accounts = legs.iter().flat_map(|leg| &leg.instruction.accounts);
    let written = accounts.filter(|meta| meta.is_writable);
    Vec::from_iter(BTreeSet::from_iter(written.map(|meta| meta.pubkey)))
}
