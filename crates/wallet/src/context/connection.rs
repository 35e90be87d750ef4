//! A wallet's connection to Solana.

use futures::future::join_all;
use gloam_net::Isolation;
use gloam_solana::Rpc;
use gloam_solana::live::Live;
use gloam_solana::pool::PoolClient;
use gloam_solana::sender::{Bid, Ending, Order, Sender, UNTIL_DECIDED};
use solana_sdk::instruction::Instruction;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Keypair;
use url::Url;

use crate::error::{Error, PayError, Result};
use crate::money::{Balances, Lamports};
use crate::network::Network;
use crate::service::{RelayerQuote, Service, ServiceError};
use crate::store::Store;
use crate::view::{Side, Speed};

/// A connection to a chain whose identity is known.
pub(crate) struct Connection {
    /// The client for whatever names the public address.
    pub rpc: Rpc,
    pub sender: Sender,
    /// The client that reads the pool.
    pub pool_rpc: Rpc,
    pub pool_live: Live,
    /// The network, with the addresses of a practice one filled in.
    pub network: Network,
    /// The records of this chain's pool.
    pub store: Store,
    /// The pool, or why it must not be used.
    pub(super) pool: Result<PoolClient, &'static str>,
}

impl Connection {
    /// The relayers that may be used. With a Shield policy on there are none, since a relayer sends
    /// wherever it likes.
    pub fn relayers(&self) -> &[Url] {
        if self.sender.config().shield.is_on() {
            return &[];
        }
        &self.network.relayers
    }

    pub fn pool(&self) -> Result<&PoolClient> {
        self.pool
            .as_ref()
            .map_err(|reason| Error::PoolUnavailable(reason))
    }

    /// A server, reached by a connection that is tied to no other.
    pub fn service(&self, url: &Url) -> Service {
        Service::new(url, &self.rpc.http().on(Isolation::OneOff))
    }

    /// The bid for a transaction that is in no hurry, and so needs no route.
    pub async fn plain_bid(&self, written: &[Pubkey], units: u32) -> Result<Bid> {
        let bids = self.sender.quote(written, units).await?;
        Ok(bids.at(Speed::Normal).untipped())
    }

    /// What each of the network's relayers asks. It names no asset, so it tells them nothing.
    pub async fn relayer_quotes(&self) -> Vec<(Url, Result<RelayerQuote, ServiceError>)> {
        let ask = async |url: &Url| (url.clone(), self.service(url).get("v1/relayer/quote").await);
        join_all(self.relayers().iter().map(ask)).await
    }

    /// Sends a transaction that can do no harm by landing late, and so needs no place in the outbox.
    pub(crate) async fn land_unsaved(
        &self,
        payer: &Keypair,
        instructions: &[Instruction],
        bid: Bid,
    ) -> Result<Ending> {
        // A lookup table is an endpoint's word, so it must not say which accounts are meant.
        let metas = instructions.iter().flat_map(|it| &it.accounts);
        let order = Order {
            keep_static: &metas.map(|meta| meta.pubkey).collect::<Vec<_>>(),
            ..Order::new(instructions)
        };
        let signed = self.sender.prepare(payer, order, bid.untipped()).await?;
        Ok(self.sender.land(&signed, UNTIL_DECIDED).await)
    }

    /// Refuses work that needs these lamports, unless `payer` can spare them.
    pub async fn require_fee_funds(&self, payer: &Pubkey, lamports: Lamports) -> Result<()> {
        let (available, least) = futures::try_join!(self.rpc.sol_at(payer), self.rpc.rent_for(0))?;
        let wanted = (least + lamports)?;
        if available < wanted {
            return Err(PayError::FeeFunds { available, wanted }.into());
        }
        Ok(())
    }

    pub fn rpc_for(&self, side: Side) -> &Rpc {
        match side {
            Side::Public => &self.rpc,
            Side::Shielded => &self.pool_rpc,
        }
    }
}
