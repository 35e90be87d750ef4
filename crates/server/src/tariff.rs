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
const OVERFLOW: &str = "The endpoint's rent and fees add up to more than any account can hold.";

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
    /// The most that one claim costs, in lamports.
    pub claim_cost: u64,
    /// The most that one spend costs, in lamports.
    pub spend_cost: u64,
    /// What is asked for a claim, in lamports.
    claim_fee: u64,
    assets: Vec<Priced>,
}

/// One asset's fees, in its own units.
struct Priced {
    address: Pubkey,
    mint: Option<Mint>,
    /// A spend's cost with no margin, and the same if it opens the recipient's token account.
    least: u64,
    least_with_account: u64,
    /// What is asked for a spend, and on top of that for opening an account.
    spend_fee: u64,
    account_fee: u64,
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
        let bid = sender
            .quote(&[pool.address], UNITS)
            .await?
            .at(Speed::Normal);
        let nullifier_rent = rpc.rent(0).await?;
        let claim_cost = LAMPORTS_PER_SIGNATURE
            .checked_add(bid.total())
            .context(OVERFLOW)?;
        let spend_cost = nullifier_rent
            .checked_mul(2)
            .and_then(|rent| rent.checked_add(claim_cost))
            .context(OVERFLOW)?;
        let price = |address, mint, per_sol, account_rent| {
            Some(Priced {
                address,
                mint,
                least: convert(spend_cost, per_sol, 0)?,
                least_with_account: convert(spend_cost.checked_add(account_rent)?, per_sol, 0)?,
                spend_fee: convert(spend_cost, per_sol, self.margin)?,
                account_fee: convert(account_rent, per_sol, self.margin)?,
            })
        };

        let mut assets =
            vec![price(Pubkey::default(), None, LAMPORTS_PER_SOL, 0).context(OVERFLOW)?];
        for &(address, per_sol) in &self.tokens {
            let mint = rpc
                .account(&address)
                .await?
                .value
                .and_then(|account| Mint::read(address, &account));
            let mint = mint.with_context(|| format!("{address} is not a mint."))?;
            let account_rent = rpc.rent(mint.account_len).await?;
            // A token that cannot be priced is not taken, and the rest still are.
            assets.extend(price(address, Some(mint), per_sol, account_rent));
        }
        Ok(Tariff {
            pool,
            verifier: Arc::new(Verifier::new(&key).context("The pool's key is malformed.")?),
            bid,
            claim_cost,
            spend_cost,
            // A claim is priced hours before it is made.
            claim_fee: claim_cost.checked_mul(4).context(OVERFLOW)?,
            assets,
        })
    }
}

impl Tariff {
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
        match asset {
            Some(asset) if opens_account => asset.least_with_account,
            Some(asset) => asset.least,
            None => u64::MAX,
        }
    }

    pub fn quote(&self, address: Pubkey) -> RelayerQuote {
        let fees = |asset: &Priced| AssetFees {
            mint: asset.address,
            spend: asset.spend_fee,
            open_account: asset.account_fee,
        };
        RelayerQuote {
            address,
            assets: self.assets.iter().map(fees).collect(),
            claim: self.claim_fee,
        }
    }
}

/// `lamports` and a margin on them, in an asset's units, rounded up. `None` on overflow.
fn convert(lamports: u64, per_sol: u64, margin: u128) -> Option<u64> {
    let scaled = (u128::from(lamports) * u128::from(per_sol)).checked_mul(BASIS + margin)?;
    scaled
        .div_ceil(BASIS * u128::from(LAMPORTS_PER_SOL))
        .try_into()
        .ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fee_is_rounded_up_and_one_that_overflows_is_no_fee() {
        assert_eq!(convert(1, 200_000_000, 0), Some(1));
        assert_eq!(convert(5_000, LAMPORTS_PER_SOL, 1_000), Some(5_500));
        assert_eq!(convert(u64::MAX, LAMPORTS_PER_SOL, 1), None);
        assert_eq!(convert(u64::MAX, u64::MAX, 0), None);
    }
}
