//! Deciding which notes and how much public SOL pay for a plan. No I/O.

use std::cmp::Reverse;

use super::costs::{Costs, Race};
use super::plan::{Kind, Plan, Step, Submitter};
use super::select;
use crate::error::{PayError, Result, Shortage};
use crate::money::{Asset, Lamports, SOL, Units, Wanted, cost, narrow};
use crate::network::Network;
use crate::store::records::OwnNote;

/// A merge costs SOL. Where a token has no price, its note is dust if it is no more than one part in
/// this many, both of a whole token and of the balance.
const TOKEN_DUST_PARTS: u64 = 10_000;
/// Where it has a rough one, no note is dust that is more than one part in this many of the balance.
const PRICED_DUST_PARTS: u64 = 100;

/// What the wallet has of one asset in the pool.
pub struct Shielded {
    pub notes: Vec<OwnNote>,
    /// Whether a payment is under way, which may free more.
    pub is_waiting: bool,
    pub is_pool_full: bool,
}

/// What the public address has, and the least that an account may hold.
#[derive(Clone, Copy)]
pub struct PublicSol {
    pub balance: Lamports,
    pub rent: Lamports,
}

impl Wanted {
    /// The amount that is meant, when `available` is the most that there is.
    pub fn of(self, available: Units, asset: &Asset) -> Result<Units, PayError> {
        match self {
            Self::Exactly(amount) => Ok(amount),
            Self::Max if available.is_zero() => Err(PayError::NothingToMove(asset.name.clone())),
            Self::Max => Ok(available),
        }
    }
}

impl Plan {
    /// Settles the amount and the steps of a spend.
    pub fn take_notes(&mut self, wanted: Wanted, held: Shielded, network: &Network) -> Result<()> {
        let notes = held.notes;
        let dust = self.dust_limit(network, select::total(&notes)?)?;
        if held.is_pool_full {
            return self.take_whole_notes(wanted, notes, dust);
        }
        let (fee, account_fee) = self.relayer_rates();
        let worth_spending = select::most(select::without_dust(notes.clone(), dust), fee)?;
        self.amount = wanted.of(worth_spending.excess_over(account_fee), &self.asset)?;
        let Some(selected) = select::select(notes.clone(), self.need()?)? else {
            let available = select::most(notes, fee)?.excess_over(account_fee);
            let hint = match (held.is_waiting, fee) {
                (true, _) => Shortage::NotesHeld,
                (false, Units::ZERO) => Shortage::Plain,
                (false, _) => Shortage::AfterFee,
            };
            let [available, wanted] = [available, self.amount].map(|it| self.asset.money(it));
            return Err(PayError::ShieldedFunds {
                available,
                wanted,
                hint,
            }
            .into());
        };
        if self.is_max {
            self.warn_of_dust(&notes, &selected)?;
        }
        self.steps = vec![Step::Merge; select::merges_needed(&selected)];
        self.steps.push(Step::Pay);
        Ok(())
    }

    /// Plans an exit from a full pool. With no room for change, notes leave two at a time, and each
    /// pair must be worth its fee.
    fn take_whole_notes(
        &mut self,
        wanted: Wanted,
        mut notes: Vec<OwnNote>,
        dust: Units,
    ) -> Result<()> {
        let (fee, account_fee) = self.relayer_rates();
        let least = (fee + account_fee)?.max(dust);
        notes.sort_by_key(|note| Reverse(note.amount));
        let mut spent = Vec::new();
        self.steps.clear();
        for pair in notes.chunks(2) {
            if select::total(pair)? > least {
                self.steps.push(Step::Exit(select::leaves(pair)));
                spent.extend_from_slice(pair);
            }
        }
        let available = select::total(&spent)?.excess_over(self.relayer_fees()?);
        self.amount = wanted.of(available, &self.asset)?;
        self.is_max = true;
        if !matches!(self.kind, Kind::Withdraw(_)) || self.amount != available {
            return Err(PayError::PoolFull.into());
        }
        self.warn_of_dust(&notes, &spent)
    }

    /// Which of the spendable `notes` a step spends, or `None` for a merge that is no longer needed.
    pub fn notes_for(&self, step: usize, mut notes: Vec<OwnNote>) -> Result<Option<Vec<OwnNote>>> {
        if let Step::Exit(leaves) = &self.steps[step] {
            notes.retain(|note| leaves.contains(&note.leaf));
            if notes.len() != leaves.len() {
                return Err(PayError::Stale.into());
            }
            return Ok(Some(notes));
        }
        let mut selected = select::select(notes, self.need()?)?.ok_or(PayError::Stale)?;
        let merges_left = self.steps.len() - 1 - step;
        match select::merges_needed(&selected) {
            needed if needed > merges_left => Err(PayError::Stale.into()),
            0 => Ok((merges_left == 0).then_some(selected)),
            needed => Ok(Some(selected.split_off(needed))),
        }
    }

    /// Settles the amount, if it comes out of the public SOL. The plan is raced only if the balance
    /// covers all that a race might cost, so a payment of the maximum never is.
    pub fn take_sol(&mut self, wanted: Wanted, sol: PublicSol, race: Option<Race>) -> Result<()> {
        if self.moves_public_sol() {
            let available = sol.balance.excess_over(self.total_fees()?);
            self.amount = wanted.of(available.as_units(), &self.asset)?;
        }
        self.change_costs(|costs| costs.race = race);
        if self.public_sol()? > sol.balance.excess_over(sol.rent) {
            self.change_costs(|costs| costs.race = None);
        }
        Ok(())
    }

    /// Returns the public SOL that the plan leaves, which must be nothing or at least the rent.
    pub fn leave_sol(&mut self, sol: PublicSol) -> Result<PublicSol> {
        let PublicSol {
            balance: available,
            rent,
        } = sol;
        let wanted = self.public_sol()?;
        let refusal = match (available.checked_sub(wanted), self.moves_public_sol()) {
            (Some(left), is_moved) if left >= rent || (is_moved && left.is_zero()) => {
                self.change_costs(|costs| costs.drains = left.is_zero());
                return Ok(PublicSol {
                    balance: left,
                    rent,
                });
            }
            (Some(left), true) => PayError::Remainder {
                left,
                minimum: rent,
            },
            (None, true) => PayError::FundsWithFees { available, wanted },
            (_, false) => PayError::FeeFunds {
                available,
                wanted: (wanted + rent)?,
            },
        };
        Err(refusal.into())
    }

    fn change_costs(&mut self, change: impl FnOnce(&mut Costs)) {
        if let Submitter::Own(costs) = &mut self.submitter {
            change(costs);
        }
    }

    /// What the notes must cover, and what each spend costs them on top.
    fn need(&self) -> Result<select::Need> {
        let (fee, account_fee) = self.relayer_rates();
        let amount = (self.amount + account_fee)?;
        Ok(select::Need { amount, fee })
    }

    /// A note of this much or less is not worth the merge that the public address would pay for.
    /// A relayer's fee needs no such limit, since it comes out of the notes.
    fn dust_limit(&self, network: &Network, Units(balance): Units) -> Result<Units> {
        let Submitter::Own(costs) = &self.submitter else {
            return Ok(Units::ZERO);
        };
        let merge = (cost(costs.bid(false))? + costs.nullifier_rent)?;
        if self.asset.mint == SOL {
            return Ok(merge.as_units());
        }
        // The caps on a relayer's fee are worth about the same, which is all the price there is.
        let [in_sol, in_token] =
            [SOL, self.asset.mint].map(|mint| network.relayer_cap(&mint).get());
        if in_sol > 0 && in_token > 0 {
            let priced = u128::from(merge.get()) * u128::from(in_token) / u128::from(in_sol);
            return Ok(Units(narrow(
                priced.min((balance / PRICED_DUST_PARTS).into()),
            )?));
        }
        let whole_token = self.asset.parse("1").map_or(balance, Units::get);
        Ok(Units(balance.min(whole_token) / TOKEN_DUST_PARTS))
    }

    /// Says what a payment of the maximum leaves of the notes.
    fn warn_of_dust(&mut self, notes: &[OwnNote], spent: &[OwnNote]) -> Result<()> {
        let left = select::total(notes)?.excess_over(select::total(spent)?);
        let left = self.asset.money(left);
        let likely = if self.asset.mint == SOL {
            ""
        } else {
            "likely "
        };
        self.warnings.extend(match notes.len() - spent.len() {
    0 => None,
    1 => Some(format!("One note of {left} is left out, since it {likely}costs more to spend than it holds.")),
    count => Some(format!("{count} notes of {left} in all are left out, since they {likely}cost more to spend than they hold.")),
});
        Ok(())
    }
}
