//! The checks that a token's payment needs before its review, so that what is reviewed can land.

use gloam_net::Isolation;
use gloam_solana::Rpc;
use gloam_solana::sender::{MAX_TRANSACTION_BYTES, Order, PrepareError};
use gloam_solana::token::{Holding, MintTerms};

use super::build::{build_deposit, build_transfer};
use super::job::Payer;
use super::plan::{Kind, Plan};
use super::sources::{self, MAX_SOURCES};
use crate::context::Connection;
use crate::error::{Obstacle, Result};
use crate::money::{Balances, Wanted};
use crate::token::{Target, Transfer, token_accounts};

/// A route may add a tip, with its account and the system program, and an account against front-running.
const ROUTE_BYTES: usize = 114;

impl Plan {
    /// How its tokens move. A relayed send pays its fee out of the vault, as a withdrawal does.
    fn transfer(&self) -> Transfer {
        match self.kind {
            Kind::PublicSend(_) => Transfer::Send {
                has_memo: self.memo.is_some(),
            },
            Kind::Deposit => Transfer::Deposit,
            Kind::Withdraw(_) | Kind::ShieldedSend(_) => Transfer::Withdrawal,
        }
    }
}

impl Payer<'_> {
    /// Takes the amount from as many of the public address's accounts as one transaction can name.
    pub(super) async fn choose_sources(
        &self,
        solana: &Connection,
        plan: &mut Plan,
        wanted: Wanted,
    ) -> Result<()> {
        let mut accounts =
            token_accounts(solana, &self.context.public_address(), &[plan.asset.mint]).await?;
        // A mint that was closed and made again can leave empty accounts under the other program.
        let program = plan.mint.map(|mint| mint.program);
        accounts.retain(|it| it.holding.mint == plan.asset.mint && Some(it.program) == program);
        let mut room = MAX_SOURCES;
        loop {
            let chosen = sources::choose(&accounts, &plan.asset, wanted, plan.transfer(), room)?;
            plan.amount = chosen.amount;
            plan.sources = chosen.holdings;
            if plan.transfer() == Transfer::Deposit {
                plan.needs_memos = chosen.first_needs_memo;
            }
            let len = self.unsigned(solana, plan).map(|bytes| bytes.len());
            let fits = len.is_ok_and(|len| len + ROUTE_BYTES <= MAX_TRANSACTION_BYTES);
            if fits || plan.sources.len() == 1 {
                plan.warnings.extend(chosen.warnings);
                return Ok(());
            }
            room = plan.sources.len() - 1;
        }
    }

    /// Runs a token's send or deposit unsigned, for whatever the checks could not foresee.
    pub(super) async fn rehearse_transfer(&self, solana: &Connection, plan: &Plan) -> Result<()> {
        let transaction = self.unsigned(solana, plan)?;
        match solana.rpc.simulate(&transaction).await?.err {
            Some(failure) => Err(PrepareError::Rejected(failure).into()),
            None => Ok(()),
        }
    }

    /// Refuses to sign a plan whose token's amounts no longer mean what its review said.
    pub(super) async fn confirm_plan_scale(&self, solana: &Connection, plan: &Plan) -> Result<()> {
        if plan.is_relayed() {
            let rpc = solana.rpc.on(Isolation::OneOff);
            return self.mints.confirm_scale(&rpc, &plan.asset).await;
        }
        if !matches!(plan.kind, Kind::ShieldedSend(_)) {
            return self.mints.confirm_scale(&solana.rpc, &plan.asset).await;
        }
        let now = self
            .mints
            .refresh_privately(solana, plan.asset.clone())
            .await?;
        Ok(plan.asset.check_unchanged(&now)?)
    }

    /// The one transaction of a send or a deposit from the public balance.
    fn unsigned(&self, solana: &Connection, plan: &Plan) -> Result<Vec<u8>> {
        let draft = match plan.kind {
            Kind::PublicSend(to) => build_transfer(self.context, plan, &to),
            _ => build_deposit(self.context, solana, plan)?,
        };
        Ok(Order::new(&draft.instructions).unsigned(&self.context.public_address())?)
    }
}

/// Checks that the token can move and can arrive, and notes what its arrival takes.
pub(super) async fn check_token(
    solana: &Connection,
    rpc: &Rpc,
    plan: &mut Plan,
    terms: &MintTerms,
) -> Result<()> {
    let transfer = plan.transfer();
    transfer.check_mint(terms)?;
    if transfer == Transfer::Withdrawal {
        let address = terms.mint.account_of(&solana.pool()?.address);
        let account = rpc.account(&address).await?.value;
        let vault = account.and_then(|account| Holding::read(address, &account));
        if vault.is_some_and(|vault| vault.frozen) {
            return Err(Obstacle::VaultFrozen.into());
        }
    }
    let owner = match plan.kind {
        Kind::ShieldedSend(_) => return Ok(()),
        Kind::Deposit => solana.pool()?.address,
        Kind::Withdraw(to) | Kind::PublicSend(to) => to,
    };
    let account = rpc.account(&terms.mint.account_of(&owner)).await?.value;
    match transfer.check_target(terms, &owner, account.as_ref())? {
        Target::Open { needs_memo } => plan.needs_memos = needs_memo,
        Target::Unopened { lamports } => {
            let rent = rpc.rent_for(terms.mint.account_len).await?;
            plan.account_rent = Some(rent.excess_over(lamports));
        }
    }
    if terms.can_be_seized {
        plan.warnings.push(
            "This token has a permanent delegate, who can take it back from the recipient.".into(),
        );
    }
    Ok(())
}
