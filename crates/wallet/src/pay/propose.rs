//! Turning a request into a plan: every check that can be made before signing.

use gloam_net::Isolation;
use gloam_notes::Memo;
use gloam_solana::Rpc;
use solana_sdk::pubkey::Pubkey;

use super::closed;
use super::funding::{PublicSol, Shielded};
use super::job::Payer;
use super::plan::{Kind, Plan, Submitter};
use super::relay::choose_relayers;
use super::tokens::check_token;
use crate::context::Connection;
use crate::error::{PayError, Result};
use crate::input::{Recipient, RecipientError};
use crate::money::{Balances, Lamports, lamports_in};
use crate::outbox::{open_payments, spendable_notes};
use crate::pool::PoolTip;
use crate::token::keep_scale;
use crate::view::{Action, PaymentRequest, Proposal, Via};

impl Payer<'_> {
    /// Works out a payment and all that it costs. `references` are those of the link that it pays.
    pub async fn propose(
        &self,
        request: &PaymentRequest,
        references: Vec<Pubkey>,
    ) -> Result<(Proposal, Plan)> {
        let context = self.context;
        let kind = self.kind(request)?;
        let memo = checked_memo(request)?;
        if !matches!(kind, Kind::PublicSend(_)) {
            context.network.key.check().await?;
        }
        let solana = &*context.connect().await?;
        let is_relayed = match (request.via, kind.spends_notes()) {
            (Some(Via::Relayer), false) => return Err(PayError::NotRelayable.into()),
            (None, true) => !solana.network.relayers.is_empty(),
            (via, _) => via == Some(Via::Relayer),
        };
        // What is asked about a relayed spend must not be seen to come from the public address.
        let rpc = &if is_relayed {
            solana.rpc.on(Isolation::OneOff)
        } else {
            solana.rpc.clone()
        };
        let tip = self.catch_up(solana, kind).await?;
        let is_pool_full = tip.is_some_and(|tip| tip.is_full);
        if is_pool_full && matches!(kind, Kind::Deposit) {
            return Err(PayError::PoolFull.into());
        }

        // Asking about the mint would tell the endpoint what a private payment is in. A relayer's
        // fee shows that anyway.
        let (asset, terms) = if matches!(kind, Kind::ShieldedSend(_)) && !is_relayed {
            let assets = solana.store.read(|tables| context.assets(tables))?;
            let asset = assets.find(&request.asset, &context.network)?;
            (self.mints.refresh_privately(solana, asset).await?, None)
        } else {
            context.network.find_asset(&request.asset, rpc).await?
        };
        if let Some(terms) = &terms {
            keep_scale(&solana.store, terms)?;
        }
        asset.check_steady()?;
        let wanted = asset.wanted(&request.amount)?;
        let mut plan = Plan {
            mint: terms.as_ref().map(|terms| terms.mint),
            memo,
            references,
            slot: tip.map(|tip| tip.slot).unwrap_or_default(),
            ..Plan::new(solana.store.scope, kind, asset, wanted)
        };
        self.outbox
            .refuse_repeat(&solana.store, &plan.likeness(context))?;

        let rent = rpc.rent_for(0).await?;
        let minimum = self.check_recipient(rpc, &mut plan, request, rent).await?;
        if let Some(terms) = &terms {
            check_token(solana, rpc, &mut plan, terms).await?;
        }
        let takes_tokens = plan.mint.is_some() && !kind.spends_notes();
        if takes_tokens {
            self.choose_sources(solana, &mut plan, wanted).await?;
        }
        plan.submitter = if is_relayed {
            Submitter::Relayers(choose_relayers(solana, &plan).await?)
        } else {
            let speed = request.speed.unwrap_or_default();
            Submitter::Own(self.price(solana, &plan, speed, rent).await?.into())
        };
        if kind.spends_notes() {
            let held = solana.store.read(|tables| {
                Ok(Shielded {
                    notes: spendable_notes(tables, &plan.asset.mint)?,
                    is_waiting: !open_payments(tables)?.is_empty(),
                    is_pool_full,
                })
            })?;
            plan.take_notes(wanted, held, &solana.network)?;
        }
        let mut public = None;
        if !is_relayed {
            let balance = rpc.sol_at(&context.public_address()).await?;
            let sol = *public.insert(PublicSol { balance, rent });
            plan.take_sol(wanted, sol, self.price_race(solana, &plan).await?)?;
        }
        if plan.amount < minimum.as_units() {
            return Err(PayError::BelowMinimum { minimum }.into());
        }
        let left = public.map(|sol| plan.leave_sol(sol)).transpose()?;
        if takes_tokens {
            self.rehearse_transfer(solana, &plan).await?;
        }
        Ok((self.review(solana, &plan, left)?, plan))
    }

    /// Finishes whatever an earlier run left, so that its notes are free or spent, and reads the pool
    /// if this kind of payment needs it.
    async fn catch_up(&self, solana: &Connection, kind: Kind) -> Result<Option<PoolTip>> {
        if let Kind::PublicSend(_) = kind {
            self.outbox.clear(solana).await?;
            return Ok(None);
        }
        let resumed = self.outbox.resume(solana).await?;
        let tip = Some(self.pool.sync(solana).await?);
        if let Some(resumed) = resumed {
            self.outbox.settle(solana, resumed, tip).await?;
        }
        Ok(tip)
    }

    /// Checks that a public recipient is a wallet, and returns the least that it can be paid.
    async fn check_recipient(
        &self,
        rpc: &Rpc,
        plan: &mut Plan,
        request: &PaymentRequest,
        rent: Lamports,
    ) -> Result<Lamports> {
        let Some(to) = plan.kind.public_recipient() else {
            return Ok(Lamports::ZERO);
        };
        let account = rpc.account(&to).await?.value;
        Recipient::check_wallet(&to, account.as_ref(), request.allow_off_curve)?;
        if account.is_none() && to != self.context.public_address() {
            plan.warnings
                .extend(closed::warning(rpc, &to).await.map(Into::into));
        }
        let missing_rent = rent.excess_over(lamports_in(account.as_ref()));
        Ok(plan.mint.map_or(missing_rent, |_| Lamports::ZERO))
    }

    fn kind(&self, request: &PaymentRequest) -> Result<Kind, RecipientError> {
        let own = self.context.public_address();
        let to = request
            .to
            .as_deref()
            .map(|to| Recipient::parse(to, self.context.network.realm));
        match (request.action, to) {
            (Action::Deposit, _) => Ok(Kind::Deposit),
            (_, Some(Err(error))) => Err(error),
            (Action::Withdraw, None) => Ok(Kind::Withdraw(own)),
            (Action::Withdraw, Some(Ok(Recipient::Solana(to)))) => Ok(Kind::Withdraw(to)),
            (Action::Withdraw, Some(Ok(Recipient::Shielded(_)))) => {
                Err(RecipientError::ShieldedWithdrawal)
            }
            (Action::Send, None) => Err(RecipientError::Missing),
            (Action::Send, Some(Ok(Recipient::Shielded(to)))) => Ok(Kind::ShieldedSend(to)),
            (Action::Send, Some(Ok(Recipient::Solana(to)))) if to == own => {
                Err(RecipientError::OwnAddress)
            }
            (Action::Send, Some(Ok(Recipient::Solana(to)))) => Ok(Kind::PublicSend(to)),
        }
    }
}

fn checked_memo(request: &PaymentRequest) -> Result<Option<String>> {
    let memo = request.memo.clone().filter(|memo| !memo.is_empty());
    if let Some(memo) = &memo {
        if request.action != Action::Send {
            return Err(PayError::MemoNotAllowed.into());
        }
        Memo::new(memo)?;
    }
    Ok(memo)
}
