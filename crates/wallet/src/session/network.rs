//! Changing the network, and the way that it is reached.

use gloam_net::Circuit;

use super::Session;
use super::running::Running;
use crate::network::Network;
use crate::swap::SwapError;
use crate::view::{Endpoints, NetworkChoice};
use crate::{Error, Result, Wallet};

impl Session {
    pub async fn choose_network(&self, choice: NetworkChoice) -> Result<()> {
        if choice != self.home.network_choice()? && self.is_swapping().await {
            return Err(SwapError::Active.into());
        }
        let unlocked = self
            .wallet()
            .await
            .ok()
            .map(|wallet| wallet.unlocked.clone());
        let endpoints = unlocked
            .as_ref()
            .map(|unlocked| unlocked.endpoints())
            .transpose()?;
        Network::chosen(choice, &endpoints.unwrap_or_default(), &self.home.practice)?;
        self.home.choose_network(choice)?;
        match unlocked {
            Some(unlocked) => self.start(unlocked).await,
            None => self.changed(),
        }
    }

    pub async fn set_socks5(&self, proxy: Option<&str>) -> Result<()> {
        // A swap that runs behind the lock screen would go on connecting as before.
        if self.wallet().await.is_err()
            && self
                .running
                .lock()
                .await
                .as_ref()
                .is_some_and(Running::is_driving)
        {
            return Err(Error::Locked);
        }
        self.home.set_socks5(proxy)?;
        match self.wallet().await {
            Ok(wallet) => self.start(wallet.unlocked.clone()).await,
            Err(_) => self.changed(),
        }
    }

    pub async fn endpoints(&self) -> Result<Endpoints> {
        self.wallet().await?.unlocked.endpoints()
    }

    /// During a swap the endpoints may change, since one may have died, but not where they lead.
    pub async fn set_endpoints(&self, endpoints: Endpoints) -> Result<()> {
        let wallet = self.wallet().await?;
        let unlocked = wallet.unlocked.clone();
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
        self.running
            .lock()
            .await
            .as_ref()
            .is_some_and(Running::is_swapping)
    }
}

/// Whether the wallet's swaps would go on under `next`.
async fn keeps_swaps(wallet: &Wallet, next: &Network) -> Result<bool> {
    let places = |network: &Network| {
        let programs = (network.escrow_program, network.pool_program);
        (
            network.realm,
            programs,
            network.bitcoin_chain,
            network.bitcoin.is_some(),
        )
    };
    if places(&wallet.network) != places(next) {
        return Ok(false);
    }
    let chain = wallet.genesis()?;
    // Solana may be down while the user replaces a Bitcoin node.
    Ok(match next.connect(Circuit::Public, Some(chain)).await {
        Ok(rpc) => rpc.genesis() == chain,
        Err(_) => next.genesis.is_none_or(|named| named == chain),
    })
}
