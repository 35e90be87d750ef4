//! Why a token cannot go where it is sent, decided from its mint and the accounts at both ends.

use gloam_solana::rpc::Account;
use gloam_solana::token::{Barrier, HoldingState, MintTerms};
use solana_sdk::pubkey::Pubkey;
use solana_system_interface::program::ID as SYSTEM_PROGRAM;
use spl_token_2022_interface::extension::ExtensionType;

use crate::error::Obstacle;
use crate::money::{Lamports, lamports_in};

/// A way for a token to move from one token account to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transfer {
    Send { has_memo: bool },
    Deposit,
    Withdrawal,
}

/// The account that a transfer pays into, when it can.
#[derive(Debug, PartialEq, Eq)]
pub enum Target {
    Open {
        needs_memo: bool,
    },
    /// The account must be opened first. Anyone may have paid lamports to its address already.
    Unopened {
        lamports: Lamports,
    },
}

impl Transfer {
    /// Refuses a token that cannot move in this way, whatever the accounts.
    pub fn check_mint(self, terms: &MintTerms) -> Result<(), Obstacle> {
        match (self, terms.barrier) {
            (_, Some(barrier @ (Barrier::Paused | Barrier::NonTransferable))) => {
                Err(barrier.into())
            }
            (Self::Deposit, _) if !terms.mint.poolable => {
                Err(Obstacle::NotPoolable(unpoolable_extension(terms)))
            }
            // What the pool has let in, no check of the wallet's may hold back.
            (Self::Withdrawal, _) | (_, None) => Ok(()),
            (_, Some(barrier)) => Err(barrier.into()),
        }
    }

    /// Judges what the chain has at `owner`'s associated token account. A deposit's is the pool's.
    pub fn check_target(
        self,
        terms: &MintTerms,
        owner: &Pubkey,
        account: Option<&Account>,
    ) -> Result<Target, Obstacle> {
        let is_deposit = self == Self::Deposit;
        let Some(opened) = account.filter(|account| account.owner != SYSTEM_PROGRAM) else {
            return match (terms.opens_frozen, is_deposit) {
                (true, true) => Err(Obstacle::VaultOpensFrozen),
                (true, false) => Err(Obstacle::RecipientOpensFrozen),
                (false, _) => Ok(Target::Unopened {
                    lamports: lamports_in(account),
                }),
            };
        };
        let state = HoldingState::read(terms.mint.account_of(owner), opened)
            .ok_or(Obstacle::RecipientUninitialised)?;
        match self {
            _ if state.holding.owner != *owner => Err(Obstacle::RecipientReassigned),
            Self::Deposit if state.holding.frozen => Err(Obstacle::VaultFrozen),
            _ if state.holding.frozen => Err(Obstacle::RecipientFrozen),
            _ if state.is_confidential_only => Err(Obstacle::RecipientConfidential),
            Self::Send { has_memo: false } if state.needs_memo => Err(Obstacle::MemoMissing),
            // The token program looks for the memo among the calls that the pool's program made.
            Self::Withdrawal if state.needs_memo => Err(Obstacle::MemoImpossible),
            _ => Ok(Target::Open {
                needs_memo: state.needs_memo,
            }),
        }
    }
}

/// The pool refuses these even while they are switched off, since their issuer can switch them on.
fn unpoolable_extension(terms: &MintTerms) -> &'static str {
    let name = |extension: &ExtensionType| match extension {
        ExtensionType::TransferFeeConfig => Some("a transfer fee"),
        ExtensionType::TransferHook => Some("a transfer hook"),
        ExtensionType::PermanentDelegate => Some("a permanent delegate, who could empty the vault"),
        ExtensionType::ConfidentialMintBurn => Some("confidential minting"),
        _ => None,
    };
    let named = terms.extensions.iter().find_map(name);
    named.unwrap_or("an extension that the pool does not know")
}

#[cfg(test)]
mod tests {
    use crate::error::Obstacle::*;
    use ExtensionType as Kind;

    use super::*;
    use crate::token::testing::{MINT, OWNER, account, mint_with, token_account, with_byte};

    const SEND: Transfer = Transfer::Send { has_memo: false };

    fn terms(extensions: &[(u16, Vec<u8>)]) -> MintTerms {
        MintTerms::read(MINT, &mint_with(extensions), usize::MAX, 10).unwrap()
    }

    /// A transfer fee of `older` basis points, and of `newer` from that epoch on.
    fn fee(older: u16, newer: u16, epoch: u64) -> Vec<u8> {
        let rate =
            |epoch: u64, bps: u16| [&epoch.to_le_bytes()[..], &[9; 8], &bps.to_le_bytes()].concat();
        [vec![0; 72], rate(0, older), rate(epoch, newer)].concat()
    }

    #[test]
    fn each_extension_of_a_mint_works_or_is_refused_for_its_reason() {
        let works = || [None, None, None];
        let unpooled = |send, reason| [send, Some(NotPoolable(reason)), None];
        let taxed = |send| unpooled(send, "a transfer fee");
        let hooked = |send| unpooled(send, "a transfer hook");
        let new = |send| unpooled(send, "an extension that the pool does not know");
        let seizable = unpooled(None, "a permanent delegate, who could empty the vault");
        let stuck = [NonTransferable, NonTransferable, NonTransferable].map(Some);
        // What a send, a deposit and a withdrawal meet.
        for (kind, value, expected) in [
            (Kind::MintCloseAuthority as u16, vec![1; 32], works()),
            (Kind::ConfidentialTransferMint as u16, vec![1; 65], works()),
            (Kind::DefaultAccountState as u16, vec![2], works()),
            (Kind::InterestBearingConfig as u16, vec![0; 52], works()),
            (Kind::ScaledUiAmount as u16, vec![0; 56], works()),
            (Kind::MetadataPointer as u16, vec![1; 64], works()),
            (Kind::TokenMetadata as u16, vec![0xff; 900], works()),
            (Kind::GroupPointer as u16, vec![1; 64], works()),
            (Kind::TokenGroup as u16, vec![1; 80], works()),
            (Kind::GroupMemberPointer as u16, vec![1; 64], works()),
            (Kind::TokenGroupMember as u16, vec![1; 72], works()),
            (Kind::Pausable as u16, vec![0; 33], works()),
            (
                Kind::Pausable as u16,
                vec![1; 33],
                [Paused, Paused, Paused].map(Some),
            ),
            (Kind::NonTransferable as u16, vec![], stuck),
            (
                Kind::TransferFeeConfig as u16,
                fee(5, 5, 0),
                taxed(Some(Fee)),
            ),
            (
                Kind::TransferFeeConfig as u16,
                fee(0, 5, 11),
                taxed(Some(Fee)),
            ),
            (
                Kind::TransferFeeConfig as u16,
                fee(5, 0, 11),
                taxed(Some(Fee)),
            ),
            (Kind::TransferFeeConfig as u16, fee(5, 0, 10), taxed(None)),
            (
                Kind::ConfidentialTransferFeeConfig as u16,
                vec![0; 129],
                new(None),
            ),
            (Kind::TransferHook as u16, vec![1; 64], hooked(Some(Hook))),
            (Kind::TransferHook as u16, vec![0; 64], hooked(None)),
            (Kind::PermanentDelegate as u16, vec![1; 32], seizable),
            (
                Kind::ConfidentialMintBurn as u16,
                vec![0; 196],
                unpooled(None, "confidential minting"),
            ),
            (28, vec![1; 32], new(None)),
            (999, vec![], new(Some(Unknown))),
        ] {
            let terms = terms(&[(kind, value)]);
            let met = [SEND, Transfer::Deposit, Transfer::Withdrawal]
                .map(|transfer| transfer.check_mint(&terms).err());
            assert_eq!(met, expected, "extension {kind}");
        }
    }

    #[test]
    fn each_state_of_the_account_that_is_paid_works_or_is_refused_for_its_reason() {
        use Transfer::{Deposit, Withdrawal};
        let plain = terms(&[]);
        let vetted = terms(&[(Kind::DefaultAccountState as u16, vec![2])]);
        let with = |kind: Kind, value| Some(token_account(0, &[(kind as u16, value)]));
        let usual = || token_account(0, &[]);
        let frozen = || Some(with_byte(usual(), 108, 2));
        let memo = || with(Kind::MemoTransfer, vec![1]);
        let confidential = |takes_public| {
            let mut value = vec![0; 295];
            value[262] = takes_public;
            with(Kind::ConfidentialTransferAccount, value)
        };
        let open = || Ok(Target::Open { needs_memo: false });
        let unopened = |lamports| {
            Ok(Target::Unopened {
                lamports: Lamports(lamports),
            })
        };
        let with_memo = Transfer::Send { has_memo: true };
        let rows = [
            (SEND, &plain, None, unopened(0)),
            (
                SEND,
                &plain,
                Some(account(SYSTEM_PROGRAM, &[])),
                unopened(7),
            ),
            (SEND, &plain, Some(usual()), open()),
            (SEND, &plain, with(Kind::CpiGuard, vec![1]), open()),
            (SEND, &plain, Some(with_byte(usual(), 72, 1)), open()),
            (SEND, &plain, frozen(), Err(RecipientFrozen)),
            (Withdrawal, &plain, frozen(), Err(RecipientFrozen)),
            (Deposit, &plain, frozen(), Err(VaultFrozen)),
            (SEND, &vetted, Some(usual()), open()),
            (SEND, &vetted, None, Err(RecipientOpensFrozen)),
            (Withdrawal, &vetted, None, Err(RecipientOpensFrozen)),
            (Deposit, &vetted, None, Err(VaultOpensFrozen)),
            (
                SEND,
                &plain,
                Some(with_byte(usual(), 32, 0)),
                Err(RecipientReassigned),
            ),
            (
                SEND,
                &plain,
                Some(with_byte(usual(), 108, 0)),
                Err(RecipientUninitialised),
            ),
            (SEND, &plain, with(Kind::MemoTransfer, vec![0]), open()),
            (SEND, &plain, memo(), Err(MemoMissing)),
            (
                with_memo,
                &plain,
                memo(),
                Ok(Target::Open { needs_memo: true }),
            ),
            (Withdrawal, &plain, memo(), Err(MemoImpossible)),
            (SEND, &plain, confidential(1), open()),
            (SEND, &plain, confidential(0), Err(RecipientConfidential)),
        ];
        for (row, (transfer, terms, account, expected)) in rows.into_iter().enumerate() {
            let met = transfer.check_target(terms, &OWNER, account.as_ref());
            assert_eq!(met, expected, "row {row}");
        }
    }
}
