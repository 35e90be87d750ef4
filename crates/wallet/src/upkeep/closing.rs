//! Closing the public address's token accounts: empty ones for their rent, and those of wrapped SOL
//! to unwrap it. Closing pays only the wallet, and cannot happen twice, so it needs no outbox.

use std::collections::{BTreeSet, HashSet};
use std::time::Duration;

use futures::future::join_all;
use gloam_solana::sender::{Bid, Outcome};
use gloam_solana::token::{
    BARE_ACCOUNT_LEN, HoldingState, MintTerms, TOKEN_2022_PROGRAM, WRAPPED_SOL,
};
use solana_sdk::instruction::Instruction;
use solana_sdk::pubkey::Pubkey;

use super::job::{Upkeeper, upkeep_fees};
use crate::context::Connection;
use crate::error::{EmptyAccounts, LeftOpen, PayError, Result, UpkeepError};
use crate::money::{Balances, Lamports, cost};
use crate::store::Scope;
use crate::store::records::PublicState;
use crate::token::token_accounts;
use crate::view::{ClosingProposal, PaymentResult, Status};

/// Each takes 39 bytes, so this many leave room for what a route adds.
const ACCOUNTS_PER_TRANSACTION: usize = 20;
/// About the compute units of closing that many, to size the priority fee.
const UNITS: u32 = 70_000;
/// How many transactions are under way at once, which stays within a public endpoint's limits.
const AT_ONCE: usize = 4;

pub struct ClosingPlan {
    scope: Scope,
    kind: Kind,
    accounts: Vec<Pubkey>,
    /// How many were reviewed, and so paid for.
    transactions: usize,
    bid: Bid,
    /// What an account that unwraps another's SOL borrows for the length of its transaction.
    bare_rent: Lamports,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Empty,
    Wrapped,
}

impl Kind {
    fn takes(self, account: &HoldingState) -> bool {
        match self {
            Self::Empty => account.holding.amount == 0 && account.is_closable,
            Self::Wrapped => account.is_wrapped_sol && account.unwrapped() > 0,
        }
    }
}

impl Upkeeper<'_> {
    pub async fn propose_closing_accounts(&self) -> Result<(ClosingProposal, ClosingPlan)> {
        self.context.secrets()?;
        let solana = self.context.connect().await?;
        let stored: PublicState = solana.store.one()?;
        let seen_empty = stored.holdings.iter().filter(|it| it.amount == 0);
        let mints: Vec<_> = seen_empty.map(|it| it.mint).collect();
        let mut empty = token_accounts(&solana, &self.context.public_address(), &mints).await?;
        empty.retain(|account| account.holding.amount == 0);
        let (mut accounts, stuck): (Vec<_>, Vec<_>) =
            empty.into_iter().partition(|it| Kind::Empty.takes(it));
        let vetted = vetted_mints(&solana, &accounts).await?;
        let closable = accounts.len();
        accounts.retain(|it| it.holding.frozen || !vetted.contains(&it.holding.mint));

        let left_open = LeftOpen {
            foreign: stuck.len(),
            thawed: closable - accounts.len(),
        };
        if accounts.is_empty() {
            return Err(UpkeepError::NothingToClose(left_open).into());
        }
        let summary = format!("Close {}", EmptyAccounts(accounts.len()));
        self.propose_closing(
            &solana,
            Kind::Empty,
            &accounts,
            summary,
            left_open.reasons(),
        )
        .await
    }

    pub async fn propose_unwrap(&self) -> Result<(ClosingProposal, ClosingPlan)> {
        self.context.secrets()?;
        let solana = self.context.connect().await?;
        let mut accounts =
            token_accounts(&solana, &self.context.public_address(), &[WRAPPED_SOL]).await?;
        accounts.retain(|account| Kind::Wrapped.takes(account));
        if accounts.is_empty() {
            return Err(UpkeepError::NothingWrapped.into());
        }
        let wrapped = Lamports::sum(accounts.iter().map(|it| Lamports(it.holding.amount)))?;
        let summary = format!("Unwrap {wrapped}");
        self.propose_closing(&solana, Kind::Wrapped, &accounts, summary, Vec::new())
            .await
    }

    async fn propose_closing(
        &self,
        solana: &Connection,
        kind: Kind,
        accounts: &[HoldingState],
        summary: String,
        warnings: Vec<String>,
    ) -> Result<(ClosingProposal, ClosingPlan)> {
        let own = self.context.public_address();
        let bid = solana.plain_bid(&[own], UNITS).await?;
        let bare_rent = if accounts.iter().all(|account| account.is_closable) {
            Lamports::ZERO
        } else {
            solana.rpc.rent_for(BARE_ACCOUNT_LEN).await?
        };
        // Each transaction brings back more than it costs, so only the first need funds.
        let count = transactions(accounts, &own, bare_rent).len();
        let first_fees = (cost(bid)? * count.min(AT_ONCE))?;
        let needed = (first_fees + bare_rent)?;
        solana.require_fee_funds(&own, needed).await?;

        let returned = accounts.iter().map(|it| Lamports(it.unwrapped()));
        let plan = ClosingPlan {
            scope: solana.store.scope,
            kind,
            accounts: accounts.iter().map(|it| it.holding.address).collect(),
            transactions: count,
            bid,
            bare_rent,
        };
        let proposal = ClosingProposal {
            id: String::new(),
            summary,
            accounts: accounts.len() as u32,
            transactions: count as u32,
            returned: Lamports::sum(returned)?.in_sol(),
            fees: upkeep_fees(bid, count, Lamports::ZERO)?,
            warnings,
        };
        Ok((proposal, plan))
    }

    pub async fn execute(&self, plan: &ClosingPlan) -> Result<PaymentResult> {
        let (turn, solana) = self.context.begin_paying(plan.scope).await?;
        // One account that has been paid since the review would fail its whole transaction.
        let own = self.context.public_address();
        let mut accounts = HoldingState::at(&solana.rpc, &own, &plan.accounts).await?;
        accounts.retain(|account| plan.kind.takes(account));
        let transactions = transactions(&accounts, &own, plan.bare_rent);
        if transactions.is_empty() || transactions.len() > plan.transactions {
            return Err(PayError::Stale.into());
        }

        let signer = self.context.signer()?;
        let mut signatures = Vec::new();
        let mut setbacks = Vec::new();
        let mut errors = Vec::new();
        for group in transactions.chunks(AT_ONCE) {
            let sent = group
                .iter()
                .map(|it| solana.land_unsaved(signer, it, plan.bid));
            let landed_before = signatures.len();
            for ending in join_all(sent).await {
                match ending {
                    Ok(ending) if matches!(ending.outcome, Outcome::Confirmed) => {
                        signatures.push(ending.signature.to_string());
                    }
                    Ok(ending) => setbacks.push(setback(&ending.outcome)),
                    Err(error) => errors.push(error),
                }
            }
            if signatures.len() == landed_before {
                break;
            }
        }
        drop(turn);
        if signatures.is_empty() && setbacks.is_empty() {
            return Err(errors.swap_remove(0));
        }
        setbacks.extend(
            errors
                .iter()
                .map(|error| (Status::Failed, error.to_string())),
        );

        // The outcome stands whether or not this works.
        let _ = tokio::time::timeout(Duration::from_secs(10), self.syncer.public_balances()).await;
        self.context.changed();
        let worst = setbacks.iter().max_by_key(|it| it.0 == Status::Unknown);
        let mut message = None;
        if let Some((_, cause)) = worst {
            let landed = signatures.len();
            let all = transactions.len();
            message = Some(format!(
                "Only {landed} of {all} transactions are confirmed. {cause} What has not come back is still in its token account, and it is safe to try again."
            ));
        }
        Ok(PaymentResult {
            status: worst.map_or(Status::Confirmed, |&(status, _)| status),
            message,
            signatures,
            code: None,
        })
    }
}

/// The mints of these accounts whose new accounts are frozen until their issuer thaws them.
async fn vetted_mints(solana: &Connection, accounts: &[HoldingState]) -> Result<HashSet<Pubkey>> {
    let extended = accounts
        .iter()
        .filter(|it| it.program == TOKEN_2022_PROGRAM);
    let mints: BTreeSet<_> = extended.map(|account| account.holding.mint).collect();
    let all = MintTerms::all(&solana.rpc, &Vec::from_iter(mints)).await?;
    let vetted = all.iter().filter(|terms| terms.opens_frozen);
    Ok(vetted.map(|terms| terms.mint.address).collect())
}

/// The instructions of each transaction. Wrapped SOL that takes more than a closing goes by itself.
fn transactions(
    accounts: &[HoldingState],
    own: &Pubkey,
    bare_rent: Lamports,
) -> Vec<Vec<Instruction>> {
    let (closable, others): (Vec<_>, Vec<_>) = accounts.iter().partition(|it| it.is_closable);
    let closings = closable
        .chunks(ACCOUNTS_PER_TRANSACTION)
        .map(|chunk| chunk.iter().map(|account| account.close(own)).collect());
    let passages = others
        .iter()
        .map(|account| account.unwrap(own, bare_rent.get()));
    closings.chain(passages).collect()
}

fn setback(outcome: &Outcome) -> (Status, String) {
    match outcome {
        Outcome::Failed(failure) => (Status::Failed, format!("One failed: {failure}.")),
        Outcome::Expired => (Status::Expired, "One did not land in time.".into()),
        _ => (Status::Unknown, "One's outcome is not known.".into()),
    }
}

#[cfg(test)]
mod tests {
    use gloam_solana::sender::{MAX_TRANSACTION_BYTES, Order};
    use spl_token_2022_interface::extension::ExtensionType;

    use super::*;
    use crate::token::testing::{OWNER, token_account, with_byte};

    fn read(account: &gloam_solana::rpc::Account) -> HoldingState {
        HoldingState::read(Pubkey::new_unique(), account).unwrap()
    }

    #[test]
    fn only_what_the_token_program_would_close_is_taken() {
        let usual = |amount| token_account(amount, &[]);
        let with = |kind: ExtensionType, value| token_account(0, &[(kind as u16, value)]);
        let others_to_close = |account| with_byte(account, 129, 1);
        let wrapped = |amount| with_byte(usual(amount), 109, 1);
        // Whether it is closed as empty, and whether it is unwrapped.
        let rows = [
            (usual(0), [true, false]),
            (usual(1), [false, false]),
            (with_byte(usual(0), 108, 2), [true, false]),
            (others_to_close(usual(0)), [false, false]),
            (
                with(ExtensionType::TransferFeeAmount, vec![0; 8]),
                [true, false],
            ),
            (
                with(ExtensionType::TransferFeeAmount, vec![1; 8]),
                [false, false],
            ),
            (
                with(ExtensionType::ConfidentialTransferAccount, vec![0; 295]),
                [true, false],
            ),
            (
                with(ExtensionType::ConfidentialTransferAccount, vec![1; 295]),
                [false, false],
            ),
            (
                with(ExtensionType::ConfidentialTransferFeeAmount, vec![1; 64]),
                [false, false],
            ),
            (wrapped(5), [false, true]),
            (others_to_close(wrapped(5)), [false, true]),
            (others_to_close(wrapped(0)), [false, false]),
        ];
        for (row, (account, expected)) in rows.iter().enumerate() {
            let taken = [Kind::Empty, Kind::Wrapped].map(|kind| kind.takes(&read(account)));
            assert_eq!(taken, *expected, "row {row}");
        }
    }

    #[test]
    fn a_thousand_accounts_go_in_fifty_transactions_that_fit() {
        let empty = token_account(0, &[]);
        let mut accounts: Vec<_> = (0..1_000).map(|_| read(&empty)).collect();
        accounts[0].program = gloam_solana::token::TOKEN_PROGRAM;
        let transactions = transactions(&accounts, &OWNER, Lamports::ZERO);
        assert_eq!(transactions.len(), 50);
        let largest = Order::new(&transactions[0]).unsigned(&OWNER).unwrap();
        assert!(largest.len() + 114 <= MAX_TRANSACTION_BYTES);
    }
}
