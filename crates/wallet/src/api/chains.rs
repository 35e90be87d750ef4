//! Reaching the chains, and syncing with them.

use gloam_notes::{Fr, tree};
use gloam_solana::Rpc;
use gloam_solana::sender::Sender;

use super::wallet::Wallet;
use crate::error::{PracticeError, Result};
use crate::network::{Network, Source};
use crate::view::{Addresses, Backlog, RouteSettings, RouteStatus, RouteTest};

impl Wallet {
    pub fn network(&self) -> &Network {
        &self.context.network
    }

    /// Returns what the user has not yet been told, and forgets it.
    pub fn take_notices(&self) -> Result<Vec<String>> {
        self.diagnostics().tell_of_refused_grpc();
        let notices = self.context.unlocked.preferences()?.notices;
        if !notices.is_empty() {
            self.context.unlocked.update(|preferences| {
                preferences
                    .notices
                    .retain(|notice| !notices.contains(notice))
            })?;
        }
        Ok(notices)
    }

    /// Pays practice funds to the public address.
    pub async fn faucet(&self, asset: &str) -> Result<()> {
        let Source::Practice(practice) = &self.context.network.source else {
            return Err(PracticeError::NoFaucet.into());
        };
        practice.start(Network::load).await?;
        let Addresses {
            solana, bitcoin, ..
        } = self.addresses()?;
        match asset.trim().to_uppercase().as_str() {
            "SOL" => practice.fund(&solana, "10", asset).await,
            "BTC" => practice.fund(&bitcoin, "0.5", asset).await,
            _ => practice.fund(&solana, "1000", asset).await,
        }
    }

    pub async fn rpc(&self) -> Result<Rpc> {
        Ok(self.context.connect().await?.rpc.clone())
    }

    pub async fn sender(&self) -> Result<Sender> {
        Ok(self.context.connect().await?.sender.clone())
    }

    /// Brings everything up to date: the balances, and then names and the whole public history,
    /// which can take long. What it saves is saved whole, so it is safe to stop at any point.
    pub async fn sync(&self) -> Result<()> {
        self.syncer().all().await
    }

    /// Resumes the outbox, and reads the pool and the public balances. That takes a number of calls
    /// that no stranger can raise by sending tokens or dust.
    pub async fn sync_balances(&self) -> Result<()> {
        self.syncer().balances().await
    }

    /// Reads what is shown beside the balances: staked SOL, and tokens' names.
    pub async fn sync_details(&self) -> Result<()> {
        self.syncer().details().await
    }

    /// Like [`Wallet::sync_details`], for a caller that shows its balances once. It reads only what
    /// takes a moment.
    pub async fn glance_at_details(&self) {
        self.syncer().glance_at_details().await
    }

    /// Reads the public history of the balances as last synced, with progress, to its end.
    pub async fn sync_history(&self) -> Result<()> {
        self.syncer().history().await
    }

    /// How much of the public history is still to be read, and what could not be.
    pub fn backlog(&self) -> Result<Backlog> {
        self.syncer().backlog()
    }

    /// Reads the public balances alone: no history, and nothing of the pool.
    pub async fn sync_public_balances(&self) -> Result<()> {
        self.syncer().public_balances().await
    }

    /// Catches up with the Bitcoin chain, and sends again any payment that the network has lost.
    pub async fn sync_bitcoin(&self) -> Result<()> {
        self.bitcoin().sync().await
    }

    /// What was wrong with any server in the last sync of Bitcoin, if that succeeded all the same.
    pub fn bitcoin_warnings(&self) -> Vec<String> {
        self.context.state().bitcoin_warnings.clone()
    }

    pub fn routes(&self) -> Vec<RouteStatus> {
        self.diagnostics().routes()
    }

    /// Reaches a route, which need not be saved yet. No transaction is sent. `number` is for errors.
    pub async fn test_route(&self, number: usize, settings: &RouteSettings) -> Result<RouteTest> {
        self.diagnostics().test_route(number, settings).await
    }

    /// Why each feed is refusing this wallet's subscriptions, in sentences. Nothing is contacted.
    pub fn feed_refusals(&self) -> Vec<String> {
        self.diagnostics().feed_refusals()
    }

    /// Subscribes by gRPC as the app would, and leaves at once. `None` if no gRPC feed is set.
    pub async fn test_grpc(&self) -> Result<Option<RouteTest>> {
        self.diagnostics().test_grpc().await
    }

    /// A leaf's path in the stored tree, and the root that it leads to.
    pub fn merkle_path(&self, leaf: u32) -> Result<(tree::Path, Fr)> {
        self.pool().merkle_path(leaf)
    }
}
