//! The tools. Their doc comments are what a model reads, and clients depend on every name here.

use gloam_wallet::assistant::{Call, Order, Query};
use gloam_wallet::view::{self, Action, EntryKind};
use rmcp::handler::server::wrapper::Parameters;
use rmcp::model::CallToolResult;
use rmcp::schemars::{self, JsonSchema};
use rmcp::{tool, tool_router};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer};

use super::{Server, result};

// Every one denies unknown fields: a misspelt recipient or key must not be taken for none.

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct BalanceArgs {
    /// How many assets to pass over, to see more than the first 20.
    #[serde(default)]
    skip: u32,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct HistoryArgs {
    /// Only this asset: a symbol such as SOL, or a mint.
    asset: Option<String>,
    /// Only this kind of entry.
    kind: Option<Kind>,
    /// Only the payments that assistants made.
    #[serde(default)]
    assistant_only: bool,
    /// How many entries to pass over, to see older ones.
    #[serde(default)]
    skip: u32,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct SwapsArgs {
    /// Only those that have not ended.
    #[serde(default)]
    active_only: bool,
    /// How many swaps to pass over, to see more than the first 20.
    #[serde(default)]
    skip: u32,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct DepositArgs {
    /// A decimal string such as "1.5", or "max". Fees come on top.
    #[serde(deserialize_with = "exact")]
    amount: String,
    /// SOL, a known symbol such as USDC, or a mint.
    #[serde(default = "sol")]
    asset: String,
    /// Any name of your choosing for this deposit. Needed only to make an equal one again on purpose.
    idempotency_key: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct TransferArgs {
    /// A shielded address (gloam…) or a Solana address, from the user.
    to: String,
    /// What the recipient gets: a decimal string such as "1.5", or "max". Fees come on top.
    #[serde(deserialize_with = "exact")]
    amount: String,
    /// SOL, a known symbol such as USDC, or a mint.
    #[serde(default = "sol")]
    asset: String,
    /// Up to 128 bytes. Private to a shielded address, public to a Solana one.
    memo: Option<String>,
    /// Who submits a shielded payment. The default is a relayer; "self" shows the user's public address.
    via: Option<Via>,
    /// Any name of your choosing for this payment. Needed only to make an equal one again on purpose.
    idempotency_key: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct WithdrawArgs {
    /// What the recipient gets: a decimal string such as "1.5", or "max". Fees come on top.
    #[serde(deserialize_with = "exact")]
    amount: String,
    /// SOL, a known symbol such as USDC, or a mint.
    #[serde(default = "sol")]
    asset: String,
    /// A Solana address. The default is the wallet's own public address.
    to: Option<String>,
    /// Who submits it. The default is a relayer; "self" shows the user's public address.
    via: Option<Via>,
    /// Any name of your choosing for this withdrawal. Needed only to make an equal one again on purpose.
    idempotency_key: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct AddressArgs {
    /// A Solana address. The default is the wallet's public address.
    #[serde(alias = "walletAddress")]
    address: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct TokenAccountsArgs {
    /// Their owner's Solana address. The default is the wallet's public address.
    #[serde(alias = "walletAddress")]
    address: Option<String>,
    /// How many accounts to pass over, to see more than the first 20.
    #[serde(default)]
    skip: u32,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct TransactionArgs {
    /// The default is the latest transaction of the wallet's public address.
    signature: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(inline)]
enum Kind {
    Deposit,
    Withdraw,
    Send,
    Receive,
    Merge,
    Trade,
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(inline)]
enum Via {
    Relayer,
    #[serde(rename = "self")]
    Own,
}

impl From<Kind> for EntryKind {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::Deposit => Self::Deposit,
            Kind::Withdraw => Self::Withdraw,
            Kind::Send => Self::Send,
            Kind::Receive => Self::Receive,
            Kind::Merge => Self::Merge,
            Kind::Trade => Self::Trade,
        }
    }
}

impl From<Via> for view::Via {
    fn from(via: Via) -> Self {
        match via {
            Via::Relayer => Self::Relayer,
            Via::Own => Self::Own,
        }
    }
}

fn sol() -> String {
    "SOL".into()
}

/// A JSON number may already have been rounded.
fn exact<'de, D: Deserializer<'de>>(amount: D) -> Result<String, D::Error> {
    String::deserialize(amount)
        .map_err(|_| D::Error::custom("give `amount` as a string, such as \"1.5\""))
}

impl Server {
    async fn read(&self, call: Call) -> CallToolResult {
        result::of_reading(self.reach.ask(call).await)
    }

    async fn pay(&self, order: Order) -> CallToolResult {
        result::of_payment(self.reach.ask(Call::Pay(order)).await)
    }
}

#[tool_router(vis = "pub(super)")]
impl Server {
    /// The user's addresses, their public and shielded balances, and how much you may still spend.
    #[tool(title = "Wallet balance", annotations(read_only_hint = true))]
    async fn gloam_balance(&self, Parameters(args): Parameters<BalanceArgs>) -> CallToolResult {
        let skip = args.skip as usize;
        self.read(Call::Balance { skip }).await
    }

    /// The user's payments in and out, shielded ones too, newest first.
    #[tool(title = "Wallet history", annotations(read_only_hint = true))]
    async fn gloam_history(&self, Parameters(args): Parameters<HistoryArgs>) -> CallToolResult {
        self.read(Call::History {
            asset: args.asset,
            kind: args.kind.map(Into::into),
            assistant_only: args.assistant_only,
            skip: args.skip as usize,
        })
        .await
    }

    /// The user's swaps between BTC and SOL, as Gloam last saw them: where the money is, and what happens next.
    #[tool(title = "Atomic swaps", annotations(read_only_hint = true))]
    async fn gloam_swaps(&self, Parameters(args): Parameters<SwapsArgs>) -> CallToolResult {
        self.read(Call::Swaps {
            active_only: args.active_only,
            skip: args.skip as usize,
        })
        .await
    }

    /// Moves funds from the user's public balance into their shielded one, and waits for the outcome.
    /// It counts against the user's limits. The same call again within 24 hours only reports the first.
    #[tool(
        title = "Deposit",
        annotations(
            read_only_hint = false,
            destructive_hint = true,
            idempotent_hint = true
        )
    )]
    async fn gloam_deposit(&self, Parameters(args): Parameters<DepositArgs>) -> CallToolResult {
        self.pay(Order {
            action: Action::Deposit,
            asset: args.asset,
            amount: args.amount,
            to: None,
            memo: None,
            via: None,
            key: args.idempotency_key,
        })
        .await
    }

    /// Pays someone, for good, and waits for the outcome. A shielded address is paid privately from the
    /// shielded balance, and a Solana address publicly from the public one. It counts against the user's
    /// limits. The same call again within 24 hours only reports the first.
    #[tool(
        title = "Send",
        annotations(
            read_only_hint = false,
            destructive_hint = true,
            idempotent_hint = true
        )
    )]
    async fn gloam_transfer(&self, Parameters(args): Parameters<TransferArgs>) -> CallToolResult {
        self.pay(Order {
            action: Action::Send,
            asset: args.asset,
            amount: args.amount,
            to: Some(args.to),
            memo: args.memo,
            via: args.via.map(Into::into),
            key: args.idempotency_key,
        })
        .await
    }

    /// Moves shielded funds to a public address, for good, and waits for the outcome. The amount and the
    /// address become public. It counts against the user's limits. The same call again within 24 hours
    /// only reports the first.
    #[tool(
        title = "Withdraw",
        annotations(
            read_only_hint = false,
            destructive_hint = true,
            idempotent_hint = true
        )
    )]
    async fn gloam_withdraw(&self, Parameters(args): Parameters<WithdrawArgs>) -> CallToolResult {
        self.pay(Order {
            action: Action::Withdraw,
            asset: args.asset,
            amount: args.amount,
            to: args.to,
            memo: None,
            via: args.via.map(Into::into),
            key: args.idempotency_key,
        })
        .await
    }

    /// The public SOL of any address.
    #[tool(
        name = "getBalance",
        title = "SOL of an address",
        annotations(read_only_hint = true)
    )]
    async fn get_balance(&self, Parameters(args): Parameters<AddressArgs>) -> CallToolResult {
        let address = args.address;
        self.read(Call::Chain(Query::Balance { address })).await
    }

    /// The token accounts of any address, under both the Token and Token-2022 programs. Only `known_as`
    /// says what a token is: any token can claim any name.
    #[tool(
        name = "getTokenAccounts",
        title = "Tokens of an address",
        annotations(read_only_hint = true)
    )]
    async fn get_token_accounts(
        &self,
        Parameters(args): Parameters<TokenAccountsArgs>,
    ) -> CallToolResult {
        let address = args.address;
        let skip = args.skip as usize;
        self.read(Call::Chain(Query::TokenAccounts { address, skip }))
            .await
    }

    /// What a transaction did: its outcome and fee, whose SOL and tokens changed, and which programs ran.
    #[tool(
        name = "getTransaction",
        title = "Look up a transaction",
        annotations(read_only_hint = true)
    )]
    async fn get_transaction(
        &self,
        Parameters(args): Parameters<TransactionArgs>,
    ) -> CallToolResult {
        let signature = args.signature;
        self.read(Call::Chain(Query::Transaction { signature }))
            .await
    }

    /// What stands at an address: a wallet, a token account, a mint, a program or a program's data.
    #[tool(
        name = "getAccountInfo",
        title = "Look up an account",
        annotations(read_only_hint = true)
    )]
    async fn get_account_info(&self, Parameters(args): Parameters<AddressArgs>) -> CallToolResult {
        let address = args.address;
        self.read(Call::Chain(Query::Account { address })).await
    }

    /// Which network this is, whether its money is real, its health, and its epoch, slot and block height.
    #[tool(
        name = "networkStatus",
        title = "Network status",
        annotations(read_only_hint = true)
    )]
    async fn network_status(&self) -> CallToolResult {
        self.read(Call::Chain(Query::Status)).await
    }
}
