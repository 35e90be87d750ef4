//! The questions that a wallet asks of the Bitcoin network.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use async_trait::async_trait;
use bitcoin::{FeeRate, Network, ScriptBuf, Transaction, Txid};
use gloam_net::Socks;

use crate::core::{Core, Node};
use crate::electrum::Electrum;
use crate::ledger::Ledger;
use crate::settings::{BitcoinSettings, SettingsError};
use crate::tunnel::TunnelError;

/// An estimate beyond this is a fault or a lie.
const MAX_SAT_PER_VB: f64 = 1_000.0;
/// For a chain with too few transactions to estimate from.
pub(crate) const FALLBACK_RATE: FeeRate = FeeRate::from_sat_per_kwu(500);

#[derive(Debug, thiserror::Error)]
#[error("{backend} {fault}")]
pub struct BackendError {
    /// Which one, such as "the node at 127.0.0.1:8332".
    pub backend: String,
    pub fault: Fault,
}

#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error("cannot be reached")]
    Unreachable,
    #[error("cannot be reached, because {0}")]
    Tunnel(TunnelError),
    #[error("has a certificate that is not trusted")]
    Certificate,
    #[error("does not accept the user and password, or the cookie")]
    Unauthorized,
    #[error("has no cookie file that can be read, so it is probably not running")]
    NoCookie,
    #[error("is on another chain")]
    WrongChain,
    #[error("is still catching up with the chain")]
    Behind,
    #[error("sent a reply that cannot be read, or that does not check out")]
    Garbled,
    /// It understood, and said no.
    #[error("answered with error {code}: {message:.200}")]
    Refused { code: i64, message: String },
}

/// Every call can fail, and a failure says nothing about the chain.
#[async_trait]
pub trait Backend: Send + Sync {
    /// How many unused addresses are worth watching.
    fn gap(&self) -> u32;

    /// Brings `ledger` towards the tip, and says whether it got there. After an error the ledger
    /// is half changed and must be thrown away.
    async fn sync(
        &self,
        ledger: &mut Ledger,
        scripts: &HashSet<ScriptBuf>,
    ) -> Result<bool, BackendError>;

    /// The rate that should confirm within this many blocks.
    async fn fee_rate(&self, blocks: u16) -> Result<FeeRate, BackendError>;

    /// Succeeds if the network has the transaction, whether or not it had it before.
    async fn broadcast(&self, transaction: &Transaction) -> Result<(), BackendError>;

    /// Checks that a transaction at `height` really is `depth` blocks deep, before SOL is locked
    /// against it. A node of the user's own has done so already.
    async fn prove_depth(
        &self,
        _txid: Txid,
        _height: u32,
        _depth: u32,
    ) -> Result<(), BackendError> {
        Ok(())
    }
}

/// `dir` is for the SSH tunnel's files. Nothing is contacted yet.
pub fn connect(
    settings: &BitcoinSettings,
    chain: Network,
    socks: Option<&Socks>,
    dir: &Path,
) -> Result<Arc<dyn Backend>, SettingsError> {
    settings.check()?;
    if socks.is_none()
        && settings
            .electrum
            .iter()
            .any(|server| server.contains(".onion:"))
    {
        return Err(SettingsError::OnionWithoutSocks);
    }
    Ok(match settings.rpc_url {
        Some(_) => Arc::new(Core::new(Node::new(settings, socks, dir)?, chain)),
        None => Arc::new(Electrum::new(settings.electrum.clone(), chain, socks)),
    })
}

/// Both back ends estimate in BTC per 1,000 virtual bytes.
pub(crate) fn rate_from(btc_per_kvb: f64) -> Option<FeeRate> {
    let sat_per_vb = (btc_per_kvb * 1e5).clamp(1.0, MAX_SAT_PER_VB);
    (btc_per_kvb > 0.0).then(|| FeeRate::from_sat_per_kwu((sat_per_vb * 250.0).round() as u64))
}

/// Nodes word this differently from release to release, and Electrum servers pass it on.
pub(crate) fn means_already_known(message: &str) -> bool {
    let message = message.to_lowercase().replace('-', " ");
    [
        "already in mempool",
        "already known",
        "already in block chain",
        "already in utxo set",
    ]
    .iter()
    .any(|phrase| message.contains(phrase))
}
