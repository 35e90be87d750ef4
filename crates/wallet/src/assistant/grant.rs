//! What the user lets assistants spend.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::json;
use serde_with::{DisplayFromStr, serde_as};
use solana_sdk::pubkey::Pubkey;

use super::ledger::Ledger;
use crate::asset::{Asset, Assets};
use crate::btc::BTC;
use crate::clock;
use crate::error::{AssistantError, MAX_ITEMS, MAX_RECIPIENTS, Result};
use crate::store::{Record, Scope};
use crate::view::{AssistantAccess, GrantRequest, LimitRequest, SpendingLimit};
use crate::wallet::{Event, Wallet};

/// One record for the whole wallet, so that revoking needs no network and cannot miss one.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Permissions {
    enabled: bool,
    /// By scope, in hex.
    grants: BTreeMap<String, Grant>,
}

impl Record for Permissions {
    const TABLE: &'static str = "assistants";
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Grant {
    limits: Vec<Limit>,
    recipients: Vec<String>,
}

#[serde_as]
#[derive(Serialize, Deserialize)]
struct Limit {
    #[serde_as(as = "DisplayFromStr")]
    mint: Pubkey,
    per_payment: u64,
    per_day: u64,
}

impl Grant {
    /// `to` is `None` for the wallet's own addresses. `totals` has each asset once, the payment's first.
    pub(super) fn allows(
        &self,
        to: Option<&String>,
        totals: &[(Pubkey, u64)],
        ledger: &Ledger,
        assets: &Assets,
    ) -> Result<(), AssistantError> {
        if self.limits.is_empty() {
            return Err(AssistantError::ReadOnly);
        }
        if to.is_some_and(|to| !self.recipients.is_empty() && !self.recipients.contains(to)) {
            return Err(AssistantError::Stranger);
        }
        for (at, &(mint, total)) in totals.iter().enumerate() {
            let asset = assets.get(&mint);
            let wanted = asset.show(total);
            let Some(limit) = self.limits.iter().find(|limit| limit.mint == mint) else {
                return Err(match at {
                    0 => AssistantError::NoLimit(asset.name),
                    _ => AssistantError::NoFeeLimit(wanted),
                });
            };
            if total > limit.per_payment {
                let limit = asset.show(limit.per_payment);
                return Err(AssistantError::OverPayment { wanted, limit });
            }
            let left = limit.per_day.saturating_sub(ledger.spent(&mint));
            if total > left {
                return Err(AssistantError::OverDay {
                    wanted,
                    left: asset.show(left),
                    limit: asset.show(limit.per_day),
                });
            }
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
        match limit.per_payment <= limit.per_day {
            true => Ok(limit),
            false => Err(AssistantError::LimitOrder(asset.name.clone())),
        }
    }
}

impl Wallet {
    pub fn assistant_access(&self) -> Result<AssistantAccess> {
        let scope = self.scope()?;
        let (grant, (ledger, assets)) = (self.grant_in(scope)?, self.ledger_in(scope)?);
        let show = |limit: &Limit| {
            let (asset, spent) = (assets.get(&limit.mint), ledger.spent(&limit.mint));
            SpendingLimit {
                per_payment: asset.amount(limit.per_payment),
                per_day: asset.amount(limit.per_day),
                spent: asset.amount(spent),
                left: asset.amount(limit.per_day.saturating_sub(spent)),
                asset: asset.name,
            }
        };
        Ok(AssistantAccess {
            enabled: self.assistants_enabled()?,
            limits: grant.limits.iter().map(show).collect(),
            recipients: grant.recipients,
            configuration: configuration(&self.unlocked.dir),
        })
    }

    /// Replaces this network's grant, and turns assistants on. What they have spent still counts.
    pub async fn grant_spending(&self, request: &GrantRequest) -> Result<()> {
        self.secrets()?;
        if !(1..=MAX_ITEMS).contains(&request.limits.len()) {
            return Err(AssistantError::LimitCount.into());
        }
        if request.recipients.len() > MAX_RECIPIENTS {
            return Err(AssistantError::RecipientCount.into());
        }
        let mut grant = Grant::default();
        for (number, text) in (1..).zip(&request.recipients) {
            let address = self
                .spell_recipient(text)
                .map_err(|source| AssistantError::Recipient { number, source })?;
            if !grant.recipients.contains(&address) {
                grant.recipients.push(address);
            }
        }
        let link = self.link().await?;
        for limit in &request.limits {
            refuse_bitcoin(&limit.asset)?;
            let (asset, terms) = Asset::with_terms(&limit.asset, &self.network, &link.rpc).await?;
            if let Some(terms) = &terms {
                self.keep_scale(link.store.scope, terms)?;
            }
            if grant.limits.iter().any(|other| other.mint == asset.mint) {
                return Err(AssistantError::LimitTwice(asset.name).into());
            }
            grant.limits.push(Limit::parse(limit, &asset)?);
        }
        let mints = grant.limits.iter().map(|limit| limit.mint).collect();
        self.learn_mints(&link, mints).await?;
        self.permit(|permissions| {
            permissions.enabled = true;
            permissions
                .grants
                .insert(link.store.scope.to_string(), grant);
        })
    }

    /// Makes assistants read-only on every network, from their next payment on.
    pub fn revoke_spending(&self) -> Result<()> {
        self.permit(|permissions| permissions.grants.clear())
    }

    /// Turning them off revokes their spending too.
    pub fn enable_assistants(&self, enabled: bool) -> Result<()> {
        self.permit(|permissions| {
            permissions.enabled = enabled;
            permissions.grants.retain(|_, _| enabled);
        })
    }

    pub(crate) fn assistants_enabled(&self) -> Result<bool> {
        Ok(self.permissions()?.enabled)
    }

    pub(super) fn grant_in(&self, scope: Scope) -> Result<Grant> {
        let grant = self.permissions()?.grants.remove(&scope.to_string());
        Ok(grant.unwrap_or_default())
    }

    pub(super) fn ledger_in(&self, scope: Scope) -> Result<(Ledger, Assets)> {
        self.unlocked.store.at(scope).read(|tables| {
            Ok((
                Ledger::load(tables, clock::now())?,
                Assets::load(&self.network, tables)?,
            ))
        })
    }

    fn permissions(&self) -> Result<Permissions> {
        self.unlocked.store.one()
    }

    fn permit(&self, change: impl FnOnce(&mut Permissions)) -> Result<()> {
        self.unlocked.store.write(|tables| {
            let mut permissions = tables.one()?;
            change(&mut permissions);
            tables.put(&permissions)
        })?;
        (self.observer)(Event::Changed);
        Ok(())
    }
}

pub(super) fn refuse_bitcoin(asset: &str) -> Result<(), AssistantError> {
    match asset.trim().eq_ignore_ascii_case(BTC) {
        true => Err(AssistantError::Bitcoin),
        false => Ok(()),
    }
}

/// What an MCP client needs to start `gloam mcp` on a data folder, from any working directory.
pub fn configuration(dir: &Path) -> String {
    let name = format!("gloam{}", std::env::consts::EXE_SUFFIX);
    let beside = std::env::current_exe().map(|own| own.with_file_name(&name));
    let command = beside.ok().filter(|path| path.exists());
    let dir = std::path::absolute(dir).unwrap_or_else(|_| dir.into());
    let [command, dir] =
        [command.unwrap_or_else(|| name.into()), dir].map(|path| json!(path.to_string_lossy()));
    format!(
        r#"{{
  "mcpServers": {{
    "gloam": {{
      "command": {command},
      "args": ["--data-dir", {dir}, "mcp"]
    }}
  }}
}}"#
    )
}
