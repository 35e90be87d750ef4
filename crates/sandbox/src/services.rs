//! The practice network's own `gloam-server`, with an ordinary wallet that the faucet fills.

use std::net::Ipv4Addr;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use gloam_server::{IndexConfig, Limits, MakerConfig, RelayerConfig, Roles, Server};
use gloam_wallet::input::Phrase;
use gloam_wallet::network::Network;
use gloam_wallet::view::KeyStore;
use gloam_wallet::{Home, Root, SolanaPath, Wallet};
use tokio::sync::oneshot;
use tokio::task::JoinHandle;

use crate::{bitcoin_faucet, faucet};

/// The password of the server's wallet. It guards nothing of value, so it is no secret.
const PASSWORD: &str = "practice";

pub struct Services {
    stop: oneshot::Sender<()>,
    serving: JoinHandle<Result<()>>,
}

impl Services {
    pub async fn start(dir: &Path, network: Network, port: u16) -> Result<Self> {
        let home = Home::new(Some(dir.join("server")), Some(KeyStore::File));
        let unlocked = match home.key_store()? {
            Some(_) => home.unlock(PASSWORD)?,
            None => home.create(
                &Root::Phrase(Phrase::generate()),
                SolanaPath::default(),
                PASSWORD,
                false,
            )?,
        };
        let wallet = Arc::new(Wallet::new(
            Arc::new(unlocked),
            network.clone(),
            Arc::new(drop),
        ));
        fill(dir, &wallet).await?;

        let maker = MakerConfig {
            price: Some("500".into()),
            spread_bps: 50,
            min_btc: "0.001".into(),
            max_btc: "0.1".into(),
            max_locked_btc: "5".into(),
            max_locked_sol: "2500".into(),
            ..Default::default()
        };
        // Every client is this machine.
        let limits = Limits {
            reads_per_client: 5_000,
            writes_per_client: 20,
            ..Limits::default()
        };
        let relayer = RelayerConfig {
            per_sol: [("USDC".into(), "200".into())].into(),
            ..Default::default()
        };
        let roles = Roles {
            limits,
            relayer: Some((relayer, wallet.clone())),
            index: Some((
                IndexConfig {
                    poll_ms: 400,
                    publish_dir: None,
                },
                network.clone(),
                home.dir().into(),
            )),
            maker: network.bitcoin.map(|_| (maker, wallet)),
        };
        let server = Server::bind((Ipv4Addr::LOCALHOST, port).into()).await?;
        let (stop, stopped) = oneshot::channel();
        let health = format!("{}/health", server.url());
        let serving =
            tokio::spawn(server.serve(roles, async { stopped.await.unwrap_or_default() }));

        let client = gloam_net::Http::direct().client().clone();
        let is_well = async {
            while !serving.is_finished()
                && !client
                    .get(&health)
                    .send()
                    .await
                    .is_ok_and(|reply| reply.status().is_success())
            {
                tokio::time::sleep(Duration::from_millis(25)).await;
            }
        };
        // The chains are worth having even if a role is slow to come up.
        let _ = tokio::time::timeout(Duration::from_secs(30), is_well).await;
        Ok(Self { stop, serving })
    }

    pub async fn stop(self) {
        let _ = self.stop.send(());
        let _ = self.serving.await;
    }
}

/// Fills whichever side of the wallet is empty.
async fn fill(dir: &Path, wallet: &Wallet) -> Result<()> {
    let network = wallet.network();
    let addresses = wallet.addresses()?;
    let is_empty = |asset: &str| {
        anyhow::Ok(
            wallet
                .overview()?
                .assets
                .iter()
                .any(|balance| balance.asset == asset && balance.public == "0"),
        )
    };
    wallet.sync_public_balances().await?;
    if is_empty("SOL")? {
        faucet::pay(network, &addresses.solana, "10000", "SOL").await?;
    }
    if let Some(settings) = &network.bitcoin {
        wallet.sync_bitcoin().await?;
        if is_empty("BTC")? {
            bitcoin_faucet::pay(dir, settings, &addresses.bitcoin, "20").await?;
        }
    }
    Ok(())
}
