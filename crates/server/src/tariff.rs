//! What relaying costs, and so what the relayer asks.

use std::sync::Arc;

use anyhow::{Context, Result};
use gloam_circuit::Verifier;
use gloam_solana::Rpc;
use gloam_solana::fees::{LAMPORTS_PER_SIGNATURE, Speed};
use gloam_solana::pool::PoolClient;
use gloam_solana::sender::{Bid, Sender};
use gloam_solana::token::Mint;
use gloam_wallet::input::parse_amount;
use gloam_wallet::network::Network;
use gloam_wallet::service::{AssetFees, RelayerQuote};
use solana_sdk::native_token::LAMPORTS_PER_SOL;
use solana_sdk::pubkey::Pubkey;

use crate::config::RelayerConfig;

/// Basis points in a whole.
pub(crate) const BASIS: u128 = 10_000;
/// A withdrawal that opens a token account.
const UNITS: u32 = 160_000;

/// The operator's choices.
pub struct Rates {
    margin: u128,
    pub max_loss: u64,
    /// Each token, and how many of its units one SOL is worth.
    tokens: Vec<(Pubkey, u64)>,
}

/// The relayer's costs and fees: the operator's [`Rates`] at today's rent, priority fees and tips.
pub struct Tariff {
    pub pool: PoolClient,
    pub verifier: Arc<Verifier>,
    /// The most that a transaction pays in priority fee and tip.
    pub bid: Bid,
    nullifier_rent: u64,
    margin: u128,
    assets: Vec<Priced>,
}

struct Priced {
    address: Pubkey,
    mint: Option<Mint>,
    per_sol: u64,
    account_rent: u64,
}

impl Rates {
    pub fn new(config: &RelayerConfig, network: &Network) -> Result<Self> {
        let token = |(symbol, per_sol): (&String, &String)| {
            let token = network
                .tokens
                .iter()
                .find(|token| token.symbol.eq_ignore_ascii_case(symbol));
            let token =
                token.with_context(|| format!("The network has no token called {symbol}."))?;
            Ok((
                token.mint,
                parse_amount(per_sol, token.decimals)
                    .with_context(|| format!("The relayer's price of {symbol}"))?,
            ))
        };
        Ok(Self {
            margin: config.margin_bps.into(),
            max_loss: parse_amount(&config.max_loss_per_hour, 9)
                .context("The relayer's max_loss_per_hour")?,
            tokens: config.per_sol.iter().map(token).collect::<Result<_>>()?,
        })
    }

    pub async fn tariff(&self, rpc: &Rpc, sender: &Sender, network: &Network) -> Result<Tariff> {
        let pool = network
            .usable_pool(&rpc.genesis())
            .map_err(anyhow::Error::msg)?;
        let key = pool
            .state(rpc)
            .await?
            .value
            .context("The pool has not been created.")?
            .key;
        let mut assets = vec![Priced {
            address: Pubkey::default(),
            mint: None,
            per_sol: LAMPORTS_PER_SOL,
            account_rent: 0,
        }];
        for &(address, per_sol) in &self.tokens {
            let mint = rpc
                .account(&address)
                .await?
                .value
                .and_then(|account| Mint::read(address, &account));
            let mint = mint.with_context(|| format!("{address} is not a mint."))?;
            assets.push(Priced {
                address,
                mint: Some(mint),
                per_sol,
                account_rent: rpc.rent(mint.account_len).await?,
            });
        }
        Ok(Tariff {
            pool,
            verifier: Arc::new(Verifier::new(&key).context("The pool's key is malformed.")?),
            bid: sender
                .quote(&[pool.address], UNITS)
                .await?
                .at(Speed::Normal),
            nullifier_rent: rpc.rent(0).await?.saturating_mul(2),
            margin: self.margin,
            assets,
        })
    }
}

impl Tariff {
    /// The most that one spend costs, in lamports.
    pub fn spend_cost(&self) -> u64 {
        self.least_claim_fee().saturating_add(self.nullifier_rent)
    }

    pub fn least_claim_fee(&self) -> u64 {
        LAMPORTS_PER_SIGNATURE.saturating_add(self.bid.total())
    }

    pub fn mints(&self) -> impl Iterator<Item = Mint> {
        self.assets.iter().filter_map(|asset| asset.mint)
    }

    /// `None` if it is not taken, and `Some(None)` for SOL.
    pub fn mint(&self, address: &Pubkey) -> Option<Option<Mint>> {
        self.assets
            .iter()
            .find(|asset| asset.address == *address)
            .map(|asset| asset.mint)
    }

    /// The cost with no margin. A quote has the margin, so it stays good while prices move a little.
    pub fn least_fee(&self, address: &Pubkey, opens_account: bool) -> u64 {
        let asset = self.assets.iter().find(|asset| asset.address == *address);
        asset.map_or(u64::MAX, |asset| {
            asset.convert(
                self.spend_cost().saturating_add(if opens_account {
                    asset.account_rent
                } else {
                    0
                }),
                0,
            )
        })
    }

    pub fn quote(&self, address: Pubkey) -> RelayerQuote {
        let fees = |asset: &Priced| AssetFees {
            mint: asset.address,
            spend: asset.convert(self.spend_cost(), self.margin),
            open_account: asset.convert(asset.account_rent, self.margin),
        };
        // A claim is priced hours before it is made.
        RelayerQuote {
            address,
            assets: self.assets.iter().map(fees).collect(),
            claim: self.least_claim_fee().saturating_mul(4),
        }
    }
}

impl Priced {
    fn convert(&self, lamports: u64, margin: u128) -> u64 {
        let scaled =
            (u128::from(lamports) * u128::from(self.per_sol)).saturating_mul(BASIS + margin);
        scaled
            .div_ceil(BASIS * u128::from(LAMPORTS_PER_SOL))
            .try_into()
            .unwrap_or(u64::MAX)
    }
}
