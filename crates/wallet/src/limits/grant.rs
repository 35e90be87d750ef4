//! What the user lets assistants spend.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_with::{DisplayFromStr, serde_as};
use solana_sdk::pubkey::Pubkey;

use super::configuration::configuration;
use super::ledger::Ledger;
use crate::context::{Assets, Context};
use crate::error::{AssistantError, MAX_ITEMS, MAX_RECIPIENTS, Result};
use crate::money::{Asset, Units, is_btc};
use crate::store::{Store, record};
use crate::token::{Mints, keep_scale};
use crate::view::{AssistantAccess, GrantRequest, LimitRequest, SpendingLimit};

/// One record for the whole wallet, so that revoking needs no network and cannot miss one.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Permissions {
    enabled: bool,
    /// Each network's grant, by scope, in hex.
    grants: BTreeMap<String, Grant>,
}

record!(Permissions in "assistants");

#[derive(Default, Serialize, Deserialize)]
pub struct Grant {
    limits: Vec<Limit>,
    recipients: Vec<String>,
}

#[serde_as]
#[derive(Serialize, Deserialize)]
struct Limit {
    #[serde_as(as = "DisplayFromStr")]
    mint: Pubkey,
    per_payment: Units,
    per_day: Units,
}

impl Grant {
    /// Refuses a payment that the grant does not cover. `to` is `None` for the wallet's own
    /// addresses. `totals` has each asset once, the payment's first.
    pub fn allows(
        &self,
        to: Option<&String>,
        totals: &[(Pubkey, Units)],
        ledger: &Ledger,
        assets: &Assets,
    ) -> Result<()> {
        if self.limits.is_empty() {
            return Err(AssistantError::ReadOnly.into());
        }
        if to.is_some_and(|to| !self.recipients.is_empty() && !self.recipients.contains(to)) {
            return Err(AssistantError::Stranger.into());
        }
        for (at, &(mint, total)) in totals.iter().enumerate() {
            let asset = assets.get(&mint);
            let show = |units| asset.money(units).to_string();
            let wanted = show(total);
            let left = |limit: &Limit| ledger.spent(&mint).map(|it| limit.per_day.excess_over(it));
            let refusal = match self.limits.iter().find(|limit| limit.mint == mint) {
                None if at == 0 => AssistantError::NoLimit(asset.name),
                None => AssistantError::NoFeeLimit(wanted),
                Some(limit) if total > limit.per_payment => {
                    let limit = show(limit.per_payment);
                    AssistantError::OverPayment { wanted, limit }
                }
                Some(limit) if total > left(limit)? => AssistantError::OverDay {
                    wanted,
                    left: show(left(limit)?),
                    limit: show(limit.per_day),
                },
                Some(_) => continue,
            };
            return Err(refusal.into());
        }
        Ok(())
    }
}

impl Limit {
    fn parse(request: &LimitRequest, asset: &Asset) -> Result<Self, AssistantError> {
        let units = |text, which| {
            asset.parse(text).map_err(|source| AssistantError::Limit {
                asset: asset.name.clone(),
                which,
                source,
            })
        };
        let limit = Self {
            mint: asset.mint,
            per_payment: units(&request.per_payment, "per payment")?,
            per_day: units(&request.per_day, "per day")?,
        };
        if limit.per_payment > limit.per_day {
            return Err(AssistantError::LimitOrder(asset.name.clone()));
        }
        Ok(limit)
    }
}

/// Keeps the user's grants to assistants.
pub struct Limits<'a> {
    pub context: &'a Context,
    pub mints: Mints<'a>,
}

impl Limits<'_> {
    pub fn access(&self) -> Result<AssistantAccess> {
        let store = self.context.store()?;
        let grant = self.grant_in(&store)?;
        let (ledger, assets) = self.ledger_in(&store)?;
        let show = |limit: &Limit| {
            let asset = assets.get(&limit.mint);
            let spent = ledger.spent(&limit.mint)?;
            Ok(SpendingLimit {
                per_payment: asset.amount(limit.per_payment),
                per_day: asset.amount(limit.per_day),
                spent: asset.amount(spent),
                left: asset.amount(limit.per_day.excess_over(spent)),
                asset: asset.name,
            })
        };
        Ok(AssistantAccess {
            enabled: self.are_enabled()?,
            limits: grant.limits.iter().map(show).collect::<Result<_>>()?,
            recipients: grant.recipients,
            configuration: configuration(&self.context.unlocked.dir),
        })
    }

    pub async fn grant(&self, request: &GrantRequest) -> Result<()> {
        self.context.secrets()?;
        if !(1..=MAX_ITEMS).contains(&request.limits.len()) {
            return Err(AssistantError::LimitCount.into());
        }
        if request.recipients.len() > MAX_RECIPIENTS {
            return Err(AssistantError::RecipientCount.into());
        }
        let mut grant = Grant::default();
        for (number, text) in (1..).zip(&request.recipients) {
            let address = self
                .context
                .network
                .spell_recipient(text)
                .map_err(|source| AssistantError::Recipient { number, source })?;
            if !grant.recipients.contains(&address) {
                grant.recipients.push(address);
            }
        }
        let solana = self.context.connect().await?;
        for limit in &request.limits {
            refuse_bitcoin(&limit.asset)?;
            let (asset, terms) = self
                .context
                .network
                .find_asset(&limit.asset, &solana.rpc)
                .await?;
            if let Some(terms) = &terms {
                keep_scale(&solana.store, terms)?;
            }
            if grant.limits.iter().any(|other| other.mint == asset.mint) {
                return Err(AssistantError::LimitTwice(asset.name).into());
            }
            grant.limits.push(Limit::parse(limit, &asset)?);
        }
        let mints = grant.limits.iter().map(|limit| limit.mint).collect();
        self.mints.learn(&solana, mints).await?;
        self.permit(|permissions| {
            permissions.enabled = true;
            permissions
                .grants
                .insert(solana.store.scope.to_string(), grant);
        })
    }

    pub fn revoke(&self) -> Result<()> {
        self.permit(|permissions| permissions.grants.clear())
    }

    pub fn enable(&self, enabled: bool) -> Result<()> {
        self.permit(|permissions| {
            permissions.enabled = enabled;
            permissions.grants.retain(|_, _| enabled);
        })
    }

    pub fn are_enabled(&self) -> Result<bool> {
        Ok(self.permissions()?.enabled)
    }

    pub fn grant_in(&self, store: &Store) -> Result<Grant> {
        let grant = self.permissions()?.grants.remove(&store.scope.to_string());
        Ok(grant.unwrap_or_default())
    }

    pub fn ledger_in(&self, store: &Store) -> Result<(Ledger, Assets)> {
        store.read(|tables| {
            let ledger = Ledger::load(tables, self.context.now())?;
            Ok((ledger, self.context.assets(tables)?))
        })
    }

    fn permissions(&self) -> Result<Permissions> {
        self.context.unlocked.store.one()
    }

    fn permit(&self, change: impl FnOnce(&mut Permissions)) -> Result<()> {
        self.context.unlocked.store.update(change)?;
        self.context.changed();
        Ok(())
    }
}

pub fn refuse_bitcoin(asset: &str) -> Result<(), AssistantError> {
    if is_btc(asset) {
        return Err(AssistantError::Bitcoin);
    }
    Ok(())
}
