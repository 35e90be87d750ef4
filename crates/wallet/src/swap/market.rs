//! Reading both chains, to agree on a swap.

use std::sync::Arc;

use bitcoin::Amount;
use futures::future::join_all;
use gloam_interface::escrow::Escrow;
use gloam_notes::sha256;
use gloam_solana::escrow::chain_time;
use gloam_solana::fees;
use gloam_solana::sender::{Bid, Sender};
use gloam_swap::Side;
use gloam_swap::terms::Now;
use solana_sdk::pubkey::Pubkey;

use super::job::Swaps;
use crate::btc::Stored;
use crate::context::Connection;
use crate::error::{Result, SwapError};
use crate::input::parse_amount;
use crate::money::{BTC, BTC_DECIMALS, Balances, Lamports, SOL_DECIMALS};
use crate::view::{Quantity, Speed};

/// Ample for any step. A claim into the pool is the dearest, at about 35,000.
pub(super) const UNITS: u32 = 60_000;

/// Both chains as they are now.
pub(super) struct Market {
    pub solana: Arc<Connection>,
    pub bitcoin: Stored,
    pub now: Now,
    pub lamports: Lamports,
    pub rent: Lamports,
    pub escrow_rent: Lamports,
    /// The priority fee of one transaction.
    pub priority: Lamports,
    /// The one Electrum server or node, if there is no other.
    pub only_bitcoin_source: Option<String>,
}

impl Swaps<'_> {
    pub(super) fn escrow_program(&self) -> Result<Pubkey> {
        Ok(self
            .context
            .network
            .escrow_program
            .ok_or(SwapError::NoEscrow)?)
    }

    pub(super) fn venue(&self, solana: &Connection) -> Result<[u8; 8]> {
        let hash = sha256(&[
            solana.rpc.genesis().as_ref(),
            self.escrow_program()?.as_ref(),
            &self.context.network.bitcoin_chain.magic().to_bytes(),
        ]);
        Ok(std::array::from_fn(|at| hash[at]))
    }

    /// The bid for a swap's transaction. A swap has hours to spare, and must not depend on a relay.
    pub(super) async fn bid(&self, sender: &Sender) -> Result<Bid> {
        let bids = sender
            .quote(&[self.context.public_address()], UNITS)
            .await?;
        Ok(bids.at(fees::Speed::Normal).untipped())
    }

    pub(super) async fn market(&self) -> Result<Market> {
        let program = self.escrow_program()?;
        let solana = self.context.connect().await?;
        let own = self.context.public_address();
        let rpc = &solana.rpc;
        let (account, lamports, rent, escrow_rent) = futures::try_join!(
            rpc.account(&program),
            rpc.sol_at(&own),
            rpc.rent_for(0),
            rpc.rent_for(Escrow::LEN)
        )?;
        if !account.value.is_some_and(|account| account.executable) {
            return Err(SwapError::NoEscrow.into());
        }
        let bitcoin = self.bitcoin.synced_turn().await?;
        let fee_rate = bitcoin.rate(Speed::Fast).await?;
        let only_bitcoin_source = match &bitcoin.backend.witnesses()[..] {
            [] => Some("your Bitcoin node".into()),
            [only] => Some(only.name()),
            _ => None,
        };
        // The turn to spend BTC ends here, since the swaps' turn is still to be taken.
        let bitcoin = bitcoin.into_stored();

        // Nothing is locked on the strength of this time, so the likeliest will do.
        let times = join_all(rpc.witnesses().iter().map(chain_time)).await;
        let wall_time = self.context.now().unix();
        let times = times.into_iter().flatten();
        let chain_time = match times.min_by_key(|time| time.abs_diff(wall_time)) {
            Some(time) => time,
            None => chain_time(rpc).await?,
        };
        Ok(Market {
            now: Now {
                venue: self.venue(&solana)?,
                chain_time,
                wall_time,
                height: bitcoin.ledger.height,
                fee_rate,
            },
            priority: Lamports(self.bid(&solana.sender).await?.priority),
            solana,
            bitcoin,
            lamports,
            rent,
            escrow_rent,
            only_bitcoin_source,
        })
    }
}

/// What one side of a swap gives.
#[derive(Clone, Copy)]
pub enum Given {
    Btc(Amount),
    Sol(Lamports),
}

impl Given {
    pub(super) fn parse(Quantity { amount, asset }: &Quantity) -> Result<Self> {
        Ok(match asset.trim().to_uppercase().as_str() {
            BTC => Self::Btc(Amount::from_sat(parse_amount(amount, BTC_DECIMALS)?)),
            "SOL" => Self::Sol(Lamports(parse_amount(amount, SOL_DECIMALS)?)),
            _ => return Err(SwapError::Assets.into()),
        })
    }

    pub fn side(self) -> Side {
        match self {
            Self::Btc(_) => Side::SellBtc,
            Self::Sol(_) => Side::SellSol,
        }
    }
}
