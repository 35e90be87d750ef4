//! Turning a request into a plan: every check that can be made before signing.

use std::cmp::Reverse;

use gloam_net::Circuit;
use gloam_notes::Memo;
use gloam_solana::Rpc;
use gloam_solana::token::{Holding, Mint};
use solana_sdk::pubkey::Pubkey;

use super::{Costs, PayError, Plan, Proposed, Route, Step, outbox, select};
use crate::asset::{Asset, AssetError, Assets};
use crate::btc::BTC;
use crate::input::{Recipient, RecipientError, Wanted};
use crate::store::records::{Movement, Payment};
use crate::view::{Action, PaymentRequest, Proposal, Status, Via};
use crate::wallet::Link;
use crate::{Result, Wallet, clock};

/// How long an undecided payment bars the same one. After that the review only warns.
pub(crate) const REPEAT_WINDOW_SECONDS: i64 = 3_600;

impl Wallet {
    /// Works out a payment and all that it costs. Nothing is signed.
    pub async fn propose(&self, request: &PaymentRequest) -> Result<Proposal> {
        self.secrets()?;
        let (request, references) = self.follow_link(request)?;
        let mut proposal = match request.asset.trim().eq_ignore_ascii_case(BTC) {
            true => self.propose_bitcoin(&request).await?,
            false => self.propose_solana(&request, references).await?,
        };
        proposal
            .warnings
            .splice(..0, self.look_alike(&proposal.to)?);
        Ok(proposal)
    }

    async fn propose_solana(
        &self,
        request: &PaymentRequest,
        references: Vec<Pubkey>,
    ) -> Result<Proposal> {
        let route = self.route(request)?;
        let memo = request.memo.clone().filter(|memo| !memo.is_empty());
        if let Some(memo) = &memo {
            (request.action == Action::Send)
                .then_some(())
                .ok_or(PayError::MemoNotAllowed)?;
            Memo::new(memo)?;
        }
        if !matches!(route, Route::Public(_)) {
            self.network.key.check().await?;
        }
        let link = self.link().await?;
        let is_relayed = match (request.via, route.spends_notes()) {
            (Some(Via::Relayer), false) => return Err(PayError::NotRelayable.into()),
            (None, true) => !link.network.relayers.is_empty(),
            (via, _) => via == Some(Via::Relayer),
        };
        // What is asked about a relayed spend must not be seen to come from the public address.
        let rpc = &if is_relayed {
            link.rpc.on(Circuit::OneOff)
        } else {
            link.rpc.clone()
        };

        // Whatever an earlier run left is finished first, so that its notes are free or spent.
        let resumed = self.resume_outbox(&link).await?;
        let tip = match route {
            Route::Public(_) if resumed.is_none() => None,
            Route::Public(_) => self.sync_pool(&link).await.ok(),
            _ => Some(self.sync_pool(&link).await?),
        };
        let in_doubt = self.in_doubt(&link, resumed, tip.as_ref())?;
        let (slot, is_full) = tip.map_or((0, false), |tip| (tip.slot, tip.is_full));

        let (asset, mint) = match route {
            // Asking about the mint would tell the endpoint what a private payment is in. A relayer's
            // fee shows that anyway.
            Route::Shielded(_) if !is_relayed => (
                self.store()
                    .read(link.scope, |tables| Assets::load(&self.network, tables))?
                    .find(&request.asset, &self.network)?,
                None,
            ),
            Route::Deposit if is_full => return Err(PayError::PoolFull.into()),
            _ => Asset::resolve(&request.asset, &self.network, rpc).await?,
        };
        let wanted = asset.wanted(&request.amount)?;
        let mut plan = Plan {
            scope: link.scope,
            asset,
            mint,
            amount: 0,
            route,
            memo,
            references,
            sources: Vec::new(),
            steps: vec![Step::Pay],
            costs: Costs::default(),
            relayers: Vec::new(),
            is_max: matches!(wanted, Wanted::Max),
            slot,
            ready: Default::default(),
        };

        self.refuse_repeat(&plan, wanted, &in_doubt)?;

        let rent = rpc.rent(0).await?;
        let least = self
            .check_destination(&link, rpc, &mut plan, rent, request.allow_off_curve)
            .await?;
        if is_relayed {
            plan.relayers = self
                .relayers(&link, &plan.asset, plan.costs.account_rent.is_some())
                .await?;
        }
        if route.spends_notes() {
            plan.costs.nullifier_rent = rent.saturating_mul(2);
            self.choose_notes(&link, &mut plan, wanted, is_full)?;
        } else if plan.mint.is_some() {
            self.choose_sources(rpc, &mut plan, wanted).await?;
        }
        let mut balance = None;
        if !is_relayed {
            self.price(&link, &mut plan, request.speed.unwrap_or_default())
                .await?;
            let lamports = *balance.insert(rpc.lamports(&self.public_address()).await?);
            if plan.moves_public_sol() {
                plan.amount = wanted.of(lamports.saturating_sub(plan.total_fees()), &plan.asset)?;
            }
            self.plan_race(&link, &mut plan, lamports.saturating_sub(rent))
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

        let proposal = self.review(&link, &plan, left.unwrap_or(u64::MAX), rent)?;
        Ok(Proposal {
            id: self.remember(Proposed::Solana(plan.into())),
            ..proposal
        })
    }

    fn route(&self, request: &PaymentRequest) -> Result<Route, RecipientError> {
        let own = self.public_address();
        let to = request
            .to
            .as_deref()
            .map(|to| Recipient::parse(to, self.network.realm));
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

    /// Someone whose payment was interrupted will often just make it again, while resuming has
    /// landed the first one, or still may.
    fn refuse_repeat(
        &self,
        plan: &Plan,
        wanted: Wanted,
        in_doubt: &[Payment],
    ) -> Result<(), PayError> {
        let new = self.movement(plan);
        let is_same = |old: &Movement| {
            let is_same_amount = !matches!(wanted, Wanted::Exactly(amount) if amount != old.amount);
            is_same_amount
                && (old.kind, old.mint, &old.address) == (new.kind, new.mint, &new.address)
        };
        for payment in in_doubt
            .iter()
            .filter(|payment| payment.attempt.is_last && is_same(&payment.movement))
        {
            // One that was only simulated holds no notes, and its repeat spends the same ones.
            let is_out = payment.attempt.signed.is_some() || !payment.attempt.spends.is_empty();
            match payment.status {
                Status::Confirmed => return Err(PayError::RepeatOfLanded),
                Status::Pending | Status::Unknown
                    if is_out && clock::now() - payment.time < REPEAT_WINDOW_SECONDS =>
                {
                    return Err(PayError::RepeatOfOpen);
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Checks that the funds can arrive, and returns the least amount that can.
    async fn check_destination(
        &self,
        link: &Link,
        rpc: &Rpc,
        plan: &mut Plan,
        rent: u64,
        allow_off_curve: bool,
    ) -> Result<u64> {
        let (owner, lamports) = match plan.route {
            Route::Shielded(_) => return Ok(0),
            Route::Deposit => (link.pool()?.address, rent),
            Route::Withdraw(to) | Route::Public(to) => {
                let account = rpc.account(&to).await?.value;
                Recipient::check_wallet(&to, account.as_ref(), allow_off_curve)?;
                (to, account.map_or(0, |account| account.lamports))
            }
        };
        let Some(mint) = plan.mint else {
            return Ok(rent.saturating_sub(lamports));
        };
        match plan.route {
            Route::Deposit if !mint.poolable => return Err(AssetError::NotPoolable.into()),
            Route::Public(_) if !mint.plain_transfers => return Err(AssetError::NotPlain.into()),
            _ => {}
        }
        plan.costs.account_rent = rent_to_open(rpc, &mint, &owner).await?;
        Ok(0)
    }

    fn choose_notes(
        &self,
        link: &Link,
        plan: &mut Plan,
        wanted: Wanted,
        is_full: bool,
    ) -> Result<()> {
        let (mut notes, is_waiting) = self.store().read(link.scope, |tables| {
            Ok((
                outbox::spendable(tables, &plan.asset.mint)?,
                !outbox::open(tables)?.is_empty(),
            ))
        })?;
        let (fee, account_fee) = plan.relayer_rates();
        if is_full {
            // With no room for change, notes leave two at a time, and each pair must be worth its fee.
            notes.sort_by_key(|note| Reverse(note.amount));
            let pairs: Vec<_> = notes
                .chunks(2)
                .filter(|pair| select::total(pair) > fee.saturating_add(account_fee))
                .collect();
            plan.steps = pairs
                .iter()
                .map(|pair| Step::Exit(pair.iter().map(|note| note.leaf).collect()))
                .collect();
            let available = select::total(&pairs.concat()).saturating_sub(plan.relayer_fees());
            (plan.amount, plan.is_max) = (wanted.of(available, &plan.asset)?, true);
            let is_exit = matches!(plan.route, Route::Withdraw(_)) && plan.amount == available;
            return is_exit.then_some(()).ok_or(PayError::PoolFull.into());
        }
        let available = select::most(notes.clone(), fee).saturating_sub(account_fee);
        plan.amount = wanted.of(available, &plan.asset)?;
        let selected =
            select::select(notes, plan.need()).ok_or_else(|| PayError::ShieldedFunds {
                available: plan.asset.show(available),
                wanted: plan.asset.show(plan.amount),
                hint: match (is_waiting, fee) {
                    (true, _) => " More may be free once the payment under way has ended.",
                    (false, 1..) => " That is after the relayer's fee.",
                    (false, 0) => "",
                },
            })?;
        plan.steps = [
            vec![Step::Merge; select::merges_needed(&selected)],
            vec![Step::Pay],
        ]
        .concat();
        Ok(())
    }

    async fn choose_sources(&self, rpc: &Rpc, plan: &mut Plan, wanted: Wanted) -> Result<()> {
        let mut holdings = Holding::all(rpc, &self.public_address()).await?;
        holdings.retain(|holding| holding.mint == plan.asset.mint && !holding.frozen);
        holdings.sort_by_key(|holding| Reverse(holding.amount));
        let available = holdings
            .iter()
            .fold(0, |sum: u64, holding| sum.saturating_add(holding.amount));
        plan.amount = wanted.of(available, &plan.asset)?;
        if plan.amount > available {
            let [available, wanted] =
                [available, plan.amount].map(|amount| plan.asset.show(amount));
            return Err(PayError::PublicFunds { available, wanted }.into());
        }
        let mut missing = plan.amount;
        for mut holding in holdings {
            holding.amount = holding.amount.min(missing);
            missing -= holding.amount;
            plan.sources.extend((holding.amount > 0).then_some(holding));
        }
        Ok(())
    }
}

impl Wanted {
    fn of(self, available: u64, asset: &Asset) -> Result<u64, PayError> {
        match self {
            Self::Exactly(amount) => Ok(amount),
            Self::Max if available == 0 => Err(PayError::NothingToMove(asset.name.clone())),
            Self::Max => Ok(available),
        }
    }
}

/// What it costs to open the owner's account for a token, or `None` if it is open.
async fn rent_to_open(rpc: &Rpc, mint: &Mint, owner: &Pubkey) -> Result<Option<u64>> {
    let address = mint.account_of(owner);
    let account = rpc.account(&address).await?.value;
    match account
        .as_ref()
        .and_then(|account| Holding::read(address, account))
    {
        Some(holding) if holding.frozen || holding.owner != *owner => {
            Err(RecipientError::UnusableTokenAccount.into())
        }
        Some(_) => Ok(None),
        None => {
            Ok(Some(rpc.rent(mint.account_len).await?.saturating_sub(
                account.map_or(0, |account| account.lamports),
            )))
        }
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
