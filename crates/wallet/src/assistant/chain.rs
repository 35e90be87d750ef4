//! Looking up anything on the chain, which needs no wallet.

use std::cmp::Reverse;

use gloam_net::Isolation;
use gloam_solana::Rpc;
use gloam_solana::rpc::Inspected;
use gloam_solana::token::{
    Holding, MEMO_PROGRAM, Mint, MintTerms, TOKEN_2022_PROGRAM, TOKEN_PROGRAM,
};
use gloam_solana::transaction::Call;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Signature;
use solana_system_interface::program::ID as SYSTEM_PROGRAM;

use super::job::Assistant;
use super::reply::{page, untrusted};
use super::report::time;
use crate::error::{AssistantError, MAX_ITEMS, Result};
use crate::money::{Asset, Balances, Lamports, SOL, Units, narrow};
use crate::network::Network;
use crate::system::clock;

const COMPUTE_BUDGET_PROGRAM: Pubkey =
    Pubkey::from_str_const("ComputeBudget111111111111111111111111111111");
const ASSOCIATED_TOKEN_PROGRAM: Pubkey =
    Pubkey::new_from_array(gloam_interface::token::ASSOCIATED_TOKEN_PROGRAM);

/// A question about the chain. With no address it is about the wallet's public one, and with no
/// signature about its latest.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Query {
    Balance {
        address: Option<String>,
    },
    TokenAccounts {
        address: Option<String>,
        skip: usize,
    },
    Transaction {
        signature: Option<String>,
    },
    Account {
        address: Option<String>,
    },
    Status,
}

impl Query {
    fn subject(&self) -> Option<&str> {
        match self {
            Self::Balance { address }
            | Self::TokenAccounts { address, .. }
            | Self::Account { address } => address.as_deref(),
            Self::Transaction { signature } => signature.as_deref(),
            Self::Status => None,
        }
    }

    pub fn needs_wallet(&self) -> bool {
        self.subject().is_none() && !matches!(self, Self::Status)
    }
}

pub fn parse_address(text: &str) -> Result<Pubkey, AssistantError> {
    let parsed = text.trim().parse();
    parsed.map_err(|_| AssistantError::NotAnAddress)
}

pub fn parse_signature(text: &str) -> Result<Signature, AssistantError> {
    let parsed = text.trim().parse();
    parsed.map_err(|_| AssistantError::NotASignature)
}

/// Answers as [`Wallet::answer_assistant`] would, where no wallet is unlocked.
pub async fn look_up(network: &Network, query: Query) -> Result<Value> {
    let chain = Chain {
        rpc: network.connect(Isolation::OneOff, None).await?,
        network,
        own: None,
    };
    let mut reply = chain.answer(query).await?;
    reply["network"] = json!(network.name);
    Ok(reply)
}

impl Assistant<'_> {
    pub(super) async fn look_up(&self, query: Query) -> Result<Value> {
        let rpc = self.wallet.rpc().await?;
        let chain = Chain {
            // It may be about a private payment, which must not be tied to the public address.
            rpc: match query.subject() {
                Some(_) => rpc.on(Isolation::OneOff),
                None => rpc,
            },
            network: &self.context.network,
            own: (!self.context.is_watch_only()).then(|| self.context.public_address()),
        };
        chain.answer(query).await
    }
}

struct Chain<'a> {
    rpc: Rpc,
    network: &'a Network,
    own: Option<Pubkey>,
}

impl Chain<'_> {
    async fn answer(&self, query: Query) -> Result<Value> {
        let address = |text: Option<String>| match text {
            Some(text) => parse_address(&text),
            None => self.own.ok_or(AssistantError::NoDefault),
        };
        match query {
            Query::Balance { address: text } => self.balance(address(text)?).await,
            Query::Account { address: text } => self.account(address(text)?).await,
            Query::TokenAccounts {
                address: text,
                skip,
            } => self.token_accounts(address(text)?, skip).await,
            Query::Transaction {
                signature: Some(text),
            } => self.transaction(parse_signature(&text)?).await,
            Query::Transaction { signature: None } => {
                let latest = self.rpc.mentions(&address(None)?, None, 1).await?.pop();
                let latest = latest.ok_or(AssistantError::NoHistory)?;
                self.transaction(latest.signature).await
            }
            Query::Status => self.status().await,
        }
    }

    async fn balance(&self, address: Pubkey) -> Result<Value> {
        let lamports = self.rpc.sol_at(&address).await?;
        Ok(json!({
            "address": address.to_string(),
            "sol": lamports.in_sol(),
            "lamports": lamports.get().to_string(),
        }))
    }

    async fn account(&self, address: Pubkey) -> Result<Value> {
        let Some(account) = self.rpc.account(&address).await?.value else {
            return Ok(json!({ "address": address.to_string(), "exists": false }));
        };
        let mut reply = json!({
            "address": address.to_string(),
            "exists": true,
            "sol": Lamports(account.lamports).in_sol(),
            "owner": account.owner.to_string(),
            "owner_name": self.program_name(&account.owner),
            "executable": account.executable,
            "data_bytes": account.data().len(),
        });
        reply["kind"] = json!(if account.executable {
            "program"
        } else if let Some(holding) = Holding::read(address, &account) {
            reply["token_account"] = json!(self.holdings(&[holding]).await?.pop());
            "token_account"
        } else if Mint::read(address, &account).is_some() {
            reply["token"] = json!(self.tokens(&[address]).await?.pop().map(|token| token.json));
            "mint"
        } else if account.owner == SYSTEM_PROGRAM && account.data().is_empty() {
            "wallet"
        } else {
            "data"
        });
        Ok(reply)
    }

    async fn token_accounts(&self, owner: Pubkey, skip: usize) -> Result<Value> {
        let mut holdings = Holding::all(&self.rpc, &owner).await?;
        // Amounts of different tokens cannot be compared, but airdrops must not crowd known ones out.
        holdings.sort_by_key(|it| (it.amount == 0, self.symbol(&it.mint).is_none()));
        let (shown, more) = cut(&holdings, skip);
        Ok(json!({
            "address": owner.to_string(),
            "token_accounts": { "items": self.holdings(shown).await?, "more": more },
        }))
    }

    async fn transaction(&self, signature: Signature) -> Result<Value> {
        let inspected = self.rpc.inspect(&signature).await?;
        let Inspected {
            mut landed,
            slot,
            time: unix_seconds,
            logs,
        } = inspected.ok_or(AssistantError::NoTransaction)?;
        let payer = landed.payer();
        let fee = landed.fee();
        landed.lamports.retain(|change| change.amount != 0);
        landed.lamports.sort_by_key(|it| Reverse(it.amount.abs()));
        let sol_changes = landed.lamports.iter().map(|change| {
            let amount = signed(change.amount, &Asset::sol());
            json!({ "address": change.owner.to_string(), "change": amount })
        });

        let (shown, more) = cut(&landed.tokens, 0);
        let mints: Vec<_> = shown.iter().map(|moved| moved.mint).collect();
        let token_changes = shown.iter().zip(self.tokens(&mints).await?);
        let token_changes = token_changes.map(|(moved, token)| {
            json!({
                "owner": moved.change.owner.to_string(),
                "change": signed(moved.change.amount, &token.asset),
                "token": token.json,
            })
        });

        let call = |call: &Call| {
            let memo = (call.program == MEMO_PROGRAM)
                .then(|| call.data())
                .flatten();
            json!({
                "program": call.program.to_string(),
                "program_name": self.program_name(&call.program),
                "memo": memo.map(|bytes| untrusted(&String::from_utf8_lossy(&bytes))),
            })
        };
        // A failure's cause is at the end of its log.
        let earlier = logs.len().saturating_sub(MAX_ITEMS);
        let last_logs: Vec<_> = logs[earlier..].iter().map(|line| untrusted(line)).collect();
        Ok(json!({
            "signature": signature.to_string(),
            "status": if landed.failure.is_some() { "failed" } else { "confirmed" },
            "failure": landed.failure.as_ref().map(|failure| untrusted(&failure.to_string())),
            "slot": slot,
            "time": time(unix_seconds),
            "fee_payer": payer.map(|payer| payer.to_string()),
            "fee": Lamports(fee).in_sol(),
            "compute_units": landed.compute_units,
            "sol_changes": page(sol_changes, 0),
            "token_changes": { "items": token_changes.collect::<Vec<_>>(), "more": more },
            "instructions": page(landed.calls.iter().map(call), 0),
            "last_logs": { "items": last_logs, "more": earlier },
        }))
    }

    async fn status(&self) -> Result<Value> {
        let (epoch, health) = tokio::join!(self.rpc.epoch(), self.rpc.check_health());
        let epoch = epoch?;
        Ok(json!({
            "healthy": health.is_ok(),
            "problem": health.err().map(|error| untrusted(&error.to_string())),
            "real_money": self.network.is_mainnet(&self.rpc.genesis()),
            "epoch": epoch.epoch,
            "slot": epoch.absolute_slot,
            "block_height": epoch.block_height,
        }))
    }

    async fn holdings(&self, holdings: &[Holding]) -> Result<Vec<Value>> {
        let mints: Vec<_> = holdings.iter().map(|holding| holding.mint).collect();
        let line = |(holding, token): (&Holding, Token)| {
            json!({
                "address": holding.address.to_string(),
                "owner": holding.owner.to_string(),
                "amount": token.asset.amount(Units(holding.amount)),
                "frozen": holding.frozen,
                "token": token.json,
            })
        };
        let tokens = self.tokens(&mints).await?;
        Ok(holdings.iter().zip(tokens).map(line).collect())
    }

    /// One for each mint.
    async fn tokens(&self, mints: &[Pubkey]) -> Result<Vec<Token>> {
        let found = MintTerms::named(&self.rpc, mints).await?;
        let token = |&address: &Pubkey| {
            let terms = found.iter().find(|terms| terms.mint.address == address);
            let claim = terms.and_then(|terms| terms.metadata.as_ref());
            let json = json!({
                "mint": address.to_string(),
                "known_as": self.symbol(&address),
                "claimed_name": claim.map(|claim| untrusted(&claim.name)),
                "claimed_symbol": claim.map(|claim| untrusted(&claim.symbol)),
                "decimals": terms.map(|terms| terms.mint.decimals),
                "program": terms.and_then(|terms| self.program_name(&terms.mint.program)),
            });
            let asset = match terms {
                Some(terms) => self.network.asset_of(terms, clock::now()),
                None => Asset::unread(address),
            };
            Token { asset, json }
        };
        Ok(mints.iter().map(token).collect())
    }

    /// A mint's symbol, from the network's settings, and never a token's own claim.
    fn symbol(&self, mint: &Pubkey) -> Option<String> {
        let mut known = self.network.assets().into_iter();
        let asset = known.find(|asset| asset.mint == *mint && *mint != SOL);
        asset.map(|asset| asset.name)
    }

    fn program_name(&self, program: &Pubkey) -> Option<&'static str> {
        Some(match *program {
            SYSTEM_PROGRAM => "System",
            COMPUTE_BUDGET_PROGRAM => "Compute Budget",
            TOKEN_PROGRAM => "Token",
            TOKEN_2022_PROGRAM => "Token-2022",
            ASSOCIATED_TOKEN_PROGRAM => "Associated Token Account",
            MEMO_PROGRAM => "Memo",
            other if Some(other) == self.network.pool_program => "Gloam shielded pool",
            other if Some(other) == self.network.escrow_program => "Gloam swap escrow",
            _ => return None,
        })
    }
}

struct Token {
    asset: Asset,
    json: Value,
}

/// One page of a list whose items each cost a request, and how many follow it.
fn cut<T>(items: &[T], skip: usize) -> (&[T], usize) {
    let rest = items.get(skip..).unwrap_or_default();
    let (shown, more) = rest.split_at(rest.len().min(MAX_ITEMS));
    (shown, more.len())
}

/// A change in a balance, with its sign. `None` for one that no account could make.
fn signed(change: i128, asset: &Asset) -> Option<String> {
    let units = Units(narrow(change.unsigned_abs()).ok()?);
    let sign = if change < 0 { '-' } else { '+' };
    Some(format!("{sign}{}", asset.amount(units)))
}
