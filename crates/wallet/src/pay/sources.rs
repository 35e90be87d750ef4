//! Which of the public address's token accounts pay an amount.

use std::cmp::Reverse;

use gloam_solana::token::{Holding, HoldingState};

use crate::error::{Obstacle, PayError, Result};
use crate::money::{Asset, Overflow, Units, Wanted};
use crate::token::Transfer;

/// No transaction has room for more.
pub const MAX_SOURCES: usize = 24;

/// The accounts that a payment takes from, and what it takes from each.
pub struct Sources {
    /// A deposit gathers the rest into the first, and takes the whole from there.
    pub holdings: Vec<Holding>,
    /// Whether the first demands a memo before a transfer into it.
    pub first_needs_memo: bool,
    pub amount: Units,
    pub warnings: Vec<String>,
}

/// Takes from at most `room` of these accounts for one token, the largest first.
pub fn choose(
    accounts: &[HoldingState],
    asset: &Asset,
    wanted: Wanted,
    transfer: Transfer,
    room: usize,
) -> Result<Sources> {
    let (frozen, mut free): (Vec<_>, Vec<_>) = accounts.iter().partition(|it| it.holding.frozen);
    let frozen = total(&frozen)?;
    let available = total(&free)?;
    let least = wanted.exact().unwrap_or(Units(1));
    if least > available && !frozen.is_zero() {
        let [frozen, available] = [frozen, available].map(|units| asset.money(units));
        return Err(Obstacle::Frozen { frozen, available }.into());
    }
    let amount = wanted.of(available, asset)?;
    if amount > available {
        let [available, wanted] = [available, amount].map(|units| asset.money(units));
        return Err(PayError::PublicFunds { available, wanted }.into());
    }

    free.sort_by_key(|it| Reverse(it.holding.amount));
    if transfer == Transfer::Deposit {
        // The pool's program takes from the first, so that one must let it, and let the rest in.
        let can_gather = |it: &&HoldingState| {
            !it.has_cpi_guard && (!it.is_confidential_only || Units(it.holding.amount) >= amount)
        };
        let first = free.iter().position(can_gather);
        let first = first.ok_or_else(|| match free.iter().find(|it| !it.has_cpi_guard) {
            Some(open) => Obstacle::Scattered(asset.money(Units(open.holding.amount))),
            None => Obstacle::CpiGuard,
        })?;
        free[..=first].rotate_right(1);
    }
    free.truncate(room);
    let in_reach = total(&free)?.min(amount);
    if in_reach < least {
        return Err(Obstacle::Scattered(asset.money(in_reach)).into());
    }

    let mut holdings = Vec::new();
    let mut missing = in_reach.get();
    for account in &free {
        let amount = account.holding.amount.min(missing);
        holdings.push(Holding {
            amount,
            ..account.holding.clone()
        });
        missing -= amount;
        if missing == 0 {
            break;
        }
    }
    let mut warnings = Vec::new();
    if wanted == Wanted::Max && !frozen.is_zero() {
        let frozen = asset.money(frozen);
        warnings.push(format!(
            "This leaves {frozen}, which the token's issuer has frozen."
        ));
    }
    if in_reach < amount {
        let left = asset.money(amount.excess_over(in_reach));
        warnings.push(format!(
            "This leaves {left}, in more token accounts than one transaction can take from."
        ));
    }
    Ok(Sources {
        holdings,
        first_needs_memo: free.first().is_some_and(|first| first.needs_memo),
        amount: in_reach,
        warnings,
    })
}

fn total(accounts: &[&HoldingState]) -> Result<Units, Overflow> {
    Units::sum(accounts.iter().map(|it| Units(it.holding.amount)))
}

#[cfg(test)]
mod tests {
    use crate::money::Wanted::Max;
    use spl_token_2022_interface::extension::ExtensionType as Kind;

    use super::*;
    use crate::token::testing::{MINT, token_account, with_byte};

    #[test]
    fn each_state_of_the_accounts_that_pay_works_or_is_refused_for_its_reason() {
        let usual = |amount| token_account(amount, &[]);
        let frozen = |amount| with_byte(usual(amount), 108, 2);
        let delegated = |amount| with_byte(usual(amount), 72, 1);
        let guarded = |amount| token_account(amount, &[(Kind::CpiGuard as u16, vec![1])]);
        let confidential = |amount| {
            token_account(
                amount,
                &[(Kind::ConfidentialTransferAccount as u16, vec![0; 295])],
            )
        };
        let send = Transfer::Send { has_memo: false };
        let deposit = Transfer::Deposit;
        let exactly = |units| Wanted::Exactly(Units(units));
        // What is taken from each account, then the warnings; or else the refusal.
        for (accounts, transfer, wanted, expected) in [
            (vec![usual(2), usual(5)], send, exactly(6), "[5, 1] []"),
            (
                vec![usual(2), usual(5)],
                send,
                exactly(8),
                "has 0.000000007 SOL to spend",
            ),
            (vec![], send, Max, "no SOL to move"),
            (vec![delegated(5)], deposit, Max, "[5] []"),
            (
                vec![frozen(5)],
                send,
                exactly(1),
                "has frozen 0.000000005 SOL",
            ),
            (vec![frozen(5)], deposit, Max, "has frozen 0.000000005 SOL"),
            (vec![frozen(5), usual(2)], send, exactly(2), "[2] []"),
            (
                vec![frozen(5), usual(2)],
                send,
                Max,
                "[2] [\"This leaves 0.000000005 SOL, which",
            ),
            (vec![guarded(5)], send, Max, "[5] []"),
            (vec![guarded(5)], deposit, Max, "CPI guard"),
            (vec![guarded(5), usual(0)], deposit, Max, "[0, 5] []"),
            (vec![confidential(5)], deposit, Max, "[5] []"),
            (vec![confidential(5), usual(1)], deposit, Max, "[1, 5] []"),
            (
                vec![confidential(5), confidential(1)],
                deposit,
                Max,
                "at most 0.000000005 SOL",
            ),
            (
                vec![usual(1), usual(2), usual(3)],
                send,
                exactly(6),
                "at most 0.000000005 SOL",
            ),
            (
                vec![usual(1), usual(2), usual(3)],
                send,
                Max,
                "[3, 2] [\"This leaves 0.000000001",
            ),
        ] {
            let read = |account| HoldingState::read(MINT, account).unwrap();
            let accounts: Vec<_> = accounts.iter().map(read).collect();
            let chosen = match choose(&accounts, &Asset::sol(), wanted, transfer, 2) {
                Ok(sources) => {
                    let taken: Vec<_> = sources.holdings.iter().map(|it| it.amount).collect();
                    assert_eq!(taken.iter().sum::<u64>(), sources.amount.get());
                    format!("{taken:?} {:?}", sources.warnings)
                }
                Err(error) => error.to_string(),
            };
            assert!(chosen.contains(expected), "{chosen} lacks {expected}");
        }
    }
}
