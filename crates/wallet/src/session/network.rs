//! Changing the network, and the way that it is reached.

use gloam_net::Isolation;
use gloam_solana::rpc::Fault;

use super::app::Session;
use super::running::Running;
use crate::api::Wallet;
use crate::context::Unlocked;
use crate::error::{Error, Result, SwapError};
use crate::network::{Network, Source};
use crate::view::{Endpoints, NetworkChoice};

impl Session {
    pub async fn choose_network(&self, choice: NetworkChoice) -> Result<()> {
        if choice != self.home.network_choice()? && self.is_swapping().await {
            return Err(SwapError::Active.into());
        }
        let unlocked = self.unlocked().await.ok();
        let endpoints = unlocked.as_deref().map(Unlocked::endpoints).transpose()?;
        Network::chosen(choice, &endpoints.unwrap_or_default(), &self.home.practice)?;
        self.home.choose_network(choice)?;
        match unlocked {
            Some(unlocked) => self.start(unlocked).await,
            None => self.changed(),
        }
    }

    pub async fn set_socks5(&self, proxy: Option<&str>) -> Result<()> {
        // A swap that runs behind the lock screen would go on connecting as before.
        if self.wallet().await.is_err() && self.running(Running::is_driving).await == Some(true) {
            return Err(Error::Locked);
        }
        self.home.set_socks5(proxy)?;
        match self.unlocked().await {
            Ok(unlocked) => self.start(unlocked).await,
            Err(_) => self.changed(),
        }
    }

    pub async fn endpoints(&self) -> Result<Endpoints> {
        self.unlocked().await?.endpoints()
    }

    /// During a swap the endpoints may change, since one may have died, but not where they lead.
    pub async fn set_endpoints(&self, endpoints: Endpoints) -> Result<()> {
        let wallet = self.wallet().await?;
        let unlocked = wallet.context.unlocked.clone();
        let endpoints = Endpoints {
            sending: unlocked.endpoints()?.sending,
            ..endpoints
        };
        let custom = (!endpoints.custom.trim().is_empty()).then_some(NetworkChoice::Custom);
        for choice in [NetworkChoice::Devnet, NetworkChoice::Mainnet]
            .into_iter()
            .chain(custom)
        {
            Network::chosen(choice, &endpoints, &self.home.practice)?;
        }
        let next = self.home.network(None, &endpoints)?;
        if self.is_swapping().await && !keeps_swaps(&wallet, &next).await? {
            return Err(SwapError::Active.into());
        }
        unlocked.update(|preferences| preferences.endpoints = endpoints)?;
        // If it was locked meanwhile, it stays locked.
        self.wallet().await?;
        self.start(unlocked).await
    }

    async fn is_swapping(&self) -> bool {
        self.running(Running::is_swapping).await == Some(true)
    }
}

/// Whether the wallet's swaps would go on under `next`.
async fn keeps_swaps(wallet: &Wallet, next: &Network) -> Result<bool> {
    // The chain is remembered under the name, and the swaps are filed under the chain.
    let places = |network: &Network| {
        let programs = (network.escrow_program, network.pool_program);
        (
            network.name.clone(),
            network.realm,
            programs,
            network.bitcoin_chain,
        )
    };
    let current = &wallet.context.network;
    let chain = wallet.context.genesis()?;
    if places(current) != places(next)
        || (current.bitcoin.is_some() && next.bitcoin.is_none())
        || next.genesis.is_some_and(|named| named != chain)
    {
        return Ok(false);
    }
    match (&current.source, &next.source) {
        (Source::Urls(old), Source::Urls(new)) if old != new => {}
        _ => return Ok(true),
    }
    // Endpoints that do not answer are let through: `Context::connect` will hold them to the chain.
    Ok(
        match next.pinned(chain).connect(Isolation::Public, None).await {
            Err(Error::Offline(error)) => error.all(|fault| !matches!(fault, Fault::WrongChain)),
            _ => true,
        },
    )
}
