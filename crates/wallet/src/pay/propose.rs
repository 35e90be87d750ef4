//! Turning a request into a plan: every check that can be made before signing.

use std::cmp::Reverse;

use gloam_net::Circuit;
use gloam_notes::Memo;
use gloam_solana::Rpc;
use gloam_solana::fees::LAMPORTS_PER_SIGNATURE;
use solana_sdk::pubkey::Pubkey;

use super::job::Payer;
use super::plan::{Costs, Plan, Route, Step};
use super::{closed, select};
use crate::context::Connection;
use crate::error::{PayError, Result};
use crate::input::{Recipient, RecipientError, Wanted};
use crate::money::{Asset, SOL};
use crate::network::Network;
use crate::outbox::{open_payments, spendable_notes};
use crate::store::records::OwnNote;
use crate::view::{Action, PaymentRequest, Proposal, Via};

/// A merge costs SOL. Where a token has no price, its note is dust if it is no more than one part in
/// this many, both of a whole token and of the balance.
const TOKEN_DUST_PARTS: u64 = 10_000;
/// Where it has a rough one, no note is dust that is more than one part in this many of the balance.
const PRICED_DUST_PARTS: u64 = 100;

impl Payer<'_> {
    pub async fn propose(
        &self,
        request: &PaymentRequest,
        references: Vec<Pubkey>,
    ) -> Result<(Proposal, Plan)> {
        let route = self.route(request)?;
        let memo = request.memo.clone().filter(|memo| !memo.is_empty());
        if let Some(memo) = &memo {
            (request.action == Action::Send)
                .then_some(())
                .ok_or(PayError::MemoNotAllowed)?;
            Memo::new(memo)?;
        }
        if !matches!(route, Route::Public(_)) {
            self.context.network.key.check().await?;
        }
        let solana = self.context.connect().await?;
        let is_relayed = match (request.via, route.spends_notes()) {
            (Some(Via::Relayer), false) => return Err(PayError::NotRelayable.into()),
            (None, true) => !solana.network.relayers.is_empty(),
            (via, _) => via == Some(Via::Relayer),
        };
        // What is asked about a relayed spend must not be seen to come from the public address.
        let rpc = &if is_relayed {
            solana.rpc.on(Circuit::OneOff)
        } else {
            solana.rpc.clone()
        };

        // Whatever an earlier run left is finished first, so that its notes are free or spent.
        let resumed = self.outbox.resume(&solana).await?;
        let tip = match route {
            Route::Public(_) if resumed.is_none() => None,
            Route::Public(_) => self.pool.sync(&solana).await.ok(),
            _ => Some(self.pool.sync(&solana).await?),
        };
        if let Some(resumed) = resumed {
            self.outbox.settle(&solana, resumed, tip).await?;
        }
        let (slot, is_full) = tip.map_or((0, false), |tip| (tip.slot, tip.is_full));

        if is_full && matches!(route, Route::Deposit) {
            return Err(PayError::PoolFull.into());
        }
        // Asking about the mint would tell the endpoint what a private payment is in. A relayer's
        // fee shows that anyway.
        let (asset, terms) = if matches!(route, Route::Shielded(_)) && !is_relayed {
            let asset = solana
                .store
                .read(|tables| self.context.assets(tables))?
                .find(&request.asset, &self.context.network)?;
            (self.mints.refresh_privately(&solana, asset).await?, None)
        } else {
            self.context.network.find_asset(&request.asset, rpc).await?
        };
        if let Some(terms) = &terms {
            self.mints.keep_scale(solana.store.scope, terms)?;
        }
        asset.check_steady()?;
        let wanted = asset.wanted(&request.amount)?;
        let mut plan = Plan {
            scope: solana.store.scope,
            asset,
            mint: terms.as_ref().map(|terms| terms.mint),
            amount: 0,
            route,
            memo,
            references,
            sources: Vec::new(),
            needs_memos: false,
            steps: vec![Step::Pay],
            costs: Costs::default(),
            relayers: Vec::new(),
            is_max: matches!(wanted, Wanted::Max),
            slot,
            warnings: Vec::new(),
            ready: Default::default(),
        };

        if let Wanted::Exactly(amount) = wanted {
            plan.amount = amount;
        }
        self.outbox
            .refuse_repeat(solana.store.scope, &self.plan_terms(&plan))?;

        let rent = rpc.rent(0).await?;
        let mut least = 0;
        if let Some(to) = route.public_recipient() {
            let lamports = self
                .check_recipient(rpc, &mut plan, &to, request.allow_off_curve)
                .await?;
            least = if terms.is_none() {
                rent.saturating_sub(lamports)
            } else {
                0
            };
        }
        if let Some(terms) = &terms {
            self.check_token(&solana, rpc, &mut plan, terms).await?;
        }
        if is_relayed {
            plan.relayers = self
                .relayers(&solana, &plan.asset, plan.costs.account_rent.is_some())
                .await?;
        }
        let takes_tokens = plan.mint.is_some() && !route.spends_notes();
        if takes_tokens {
            self.choose_sources(&solana, &mut plan, wanted).await?;
        }
        if !is_relayed {
            self.price(&solana, &mut plan, request.speed.unwrap_or_default())
                .await?;
        }
        if route.spends_notes() {
            plan.costs.nullifier_rent = rent.saturating_mul(2);
            self.choose_notes(&solana, &mut plan, wanted, is_full)?;
        }
        let mut balance = None;
        if !is_relayed {
            let lamports = *balance.insert(rpc.lamports(&self.context.public_address()).await?);
            if plan.moves_public_sol() {
                plan.amount = wanted.of(lamports.saturating_sub(plan.total_fees()), &plan.asset)?;
            }
            self.plan_race(&solana, &mut plan, lamports.saturating_sub(rent))
                .await?;
        }
        if plan.amount < least {
            return Err(PayError::BelowMinimum {
                minimum: plan.asset.show(least),
            }
            .into());
        }
        let left = balance
            .map(|balance| sol_left(&plan, balance, rent))
            .transpose()?;
        plan.costs.drains = left == Some(0);
        if takes_tokens {
            self.rehearse_transfer(&solana, &plan).await?;
        }

        let proposal = self.review(&solana, &plan, left.unwrap_or(u64::MAX), rent)?;
        Ok((proposal, plan))
    }

    fn route(&self, request: &PaymentRequest) -> Result<Route, RecipientError> {
        let own = self.context.public_address();
        let to = request
            .to
            .as_deref()
            .map(|to| Recipient::parse(to, self.context.network.realm));
        match (request.action, to) {
            (Action::Deposit, _) => Ok(Route::Deposit),
            (_, Some(Err(error))) => Err(error),
            (Action::Withdraw, None) => Ok(Route::Withdraw(own)),
            (Action::Withdraw, Some(Ok(Recipient::Solana(to)))) => Ok(Route::Withdraw(to)),
            (Action::Withdraw, Some(Ok(Recipient::Shielded(_)))) => {
                Err(RecipientError::ShieldedWithdrawal)
            }
            (Action::Send, None) => Err(RecipientError::Missing),
            (Action::Send, Some(Ok(Recipient::Shielded(to)))) => Ok(Route::Shielded(to)),
            (Action::Send, Some(Ok(Recipient::Solana(to)))) if to == own => {
                Err(RecipientError::OwnAddress)
            }
            (Action::Send, Some(Ok(Recipient::Solana(to)))) => Ok(Route::Public(to)),
        }
    }

    /// Checks that the recipient is a wallet, and returns the lamports that it has.
    async fn check_recipient(
        &self,
        rpc: &Rpc,
        plan: &mut Plan,
        to: &Pubkey,
        allow_off_curve: bool,
    ) -> Result<u64> {
        let account = rpc.account(to).await?.value;
        Recipient::check_wallet(to, account.as_ref(), allow_off_curve)?;
        if account.is_none() && *to != self.context.public_address() {
            plan.warnings
                .extend(closed::warning(rpc, to).await.map(Into::into));
        }
        Ok(account.map_or(0, |account| account.lamports))
    }

    fn choose_notes(
        &self,
        solana: &Connection,
        plan: &mut Plan,
        wanted: Wanted,
        is_full: bool,
    ) -> Result<()> {
        let (mut notes, is_waiting) = solana.store.read(|tables| {
            Ok((
                spendable_notes(tables, &plan.asset.mint)?,
                !open_payments(tables)?.is_empty(),
            ))
        })?;
        let (fee, account_fee) = plan.relayer_rates();
        if is_full {
            // With no room for change, notes leave two at a time, and each pair must be worth its fee.
            notes.sort_by_key(|note| Reverse(note.amount));
            let dust = plan.dust_limit(&solana.network, select::total(&notes));
            let pairs: Vec<_> = notes
                .chunks(2)
                .filter(|pair| select::total(pair) > fee.saturating_add(account_fee).max(dust))
                .collect();
            plan.steps = pairs
                .iter()
                .map(|pair| Step::Exit(pair.iter().map(|note| note.leaf).collect()))
                .collect();
            let available = select::total(&pairs.concat()).saturating_sub(plan.relayer_fees());
            (plan.amount, plan.is_max) = (wanted.of(available, &plan.asset)?, true);
            plan.warn_of_dust(&notes, &pairs.concat());
            let is_exit = matches!(plan.route, Route::Withdraw(_)) && plan.amount == available;
            return is_exit.then_some(()).ok_or(PayError::PoolFull.into());
        }
        let available = select::most(notes.clone(), fee).saturating_sub(account_fee);
        let dust = plan.dust_limit(&solana.network, select::total(&notes));
        let worth_spending = select::most(select::without_dust(notes.clone(), dust), fee);
        plan.amount = wanted.of(worth_spending.saturating_sub(account_fee), &plan.asset)?;
        let selected =
            select::select(notes.clone(), plan.need()).ok_or_else(|| PayError::ShieldedFunds {
                available: plan.asset.show(available),
                wanted: plan.asset.show(plan.amount),
                hint: match (is_waiting, fee) {
                    (true, _) => " More may be free once the payment under way has ended.",
                    (false, 1..) => " That is after the relayer's fee.",
                    (false, 0) => "",
                },
            })?;
        if plan.is_max {
            plan.warn_of_dust(&notes, &selected);
        }
        plan.steps = [
            vec![Step::Merge; select::merges_needed(&selected)],
            vec![Step::Pay],
        ]
        .concat();
        Ok(())
    }
}

impl Wanted {
    pub(super) fn of(self, available: u64, asset: &Asset) -> Result<u64, PayError> {
        match self {
            Self::Exactly(amount) => Ok(amount),
            Self::Max if available == 0 => Err(PayError::NothingToMove(asset.name.clone())),
            Self::Max => Ok(available),
        }
    }
}

impl Plan {
    /// A note of this much or less is not worth the merge that the public address would pay for.
    /// A relayer's fee needs no such limit, since it comes out of the notes.
    fn dust_limit(&self, network: &Network, balance: u64) -> u64 {
        if !self.relayers.is_empty() {
            return 0;
        }
        let bid = self.costs.bid(false).total();
        let costs = [LAMPORTS_PER_SIGNATURE, bid, self.costs.nullifier_rent];
        let lamports = costs.into_iter().fold(0, u64::saturating_add);
        if self.asset.mint == SOL {
            return lamports;
        }
        // The caps on a relayer's fee are worth about the same, which is all the price there is.
        let [in_sol, in_token] = [SOL, self.asset.mint].map(|mint| network.relayer_cap(&mint));
        if in_sol > 0 && in_token > 0 {
            let units = u128::from(lamports) * u128::from(in_token) / u128::from(in_sol);
            return (balance / PRICED_DUST_PARTS).min(units.try_into().unwrap_or(u64::MAX));
        }
        let whole_token = self.asset.parse("1").unwrap_or(u64::MAX);
        balance.min(whole_token) / TOKEN_DUST_PARTS
    }

    /// Says what a payment of the maximum leaves of the notes.
    fn warn_of_dust(&mut self, notes: &[OwnNote], spent: &[OwnNote]) {
        let left = select::total(notes).saturating_sub(select::total(spent));
        let left = self.asset.show(left);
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
    }
}

/// The public SOL that the plan leaves. An account must end with nothing, or with at least `rent`.
fn sol_left(plan: &Plan, balance: u64, rent: u64) -> Result<u64, PayError> {
    let show = |lamports| Asset::sol().show(lamports);
    let needed = plan.public_sol();
    match balance.checked_sub(needed) {
        Some(left) if left >= rent => Ok(left),
        Some(0) if plan.moves_public_sol() => Ok(0),
        Some(left) if plan.moves_public_sol() => Err(PayError::Remainder {
            left: show(left),
            minimum: show(rent),
        }),
        None if plan.moves_public_sol() => Err(PayError::PublicFunds {
            available: show(balance),
            wanted: format!("{} with fees", show(needed)),
        }),
        _ => Err(PayError::FeeFunds {
            available: show(balance),
            wanted: show(needed.saturating_add(rent)),
        }),
    }
}
