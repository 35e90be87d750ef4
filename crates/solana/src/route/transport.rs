//! What the three transports have in common: what they carry, and how they fail.

use std::time::Duration;

use solana_sdk::signature::Signature;
use tokio::time::timeout;

use super::vendors::{Meaning, Vendor};
use crate::rpc::{Fault, RpcError};

const TIMEOUT: Duration = Duration::from_secs(8);

/// Why a route did not take a transaction. It may have passed it on all the same.
#[derive(Clone, Debug, thiserror::Error)]
pub enum RouteFault {
    #[error(transparent)]
    Link(#[from] Fault),
    #[error("does not accept the API key")]
    Key,
    #[error("has a certificate that is not trusted, or is not the pinned one")]
    Certificate,
    #[error("refused the transaction: {0}")]
    Refused(String),
    #[error("took the transaction and did not land it")]
    NotLanded,
    #[error("had not landed the transaction after {} seconds", .0.as_secs())]
    Slow(Duration),
    #[error("found no validator that leads soon and that the Shield policies allow")]
    NoLeader,
    #[error("could not learn who leads next: {0}")]
    Schedule(#[from] RpcError),
}

/// What a test of a route found.
#[derive(Default)]
pub struct Reached {
    /// Whether the API key was accepted. Some vendors look at it only when they are sent a transaction.
    pub key_checked: bool,
    /// The SHA-256 of a QUIC server's certificate, to pin.
    pub certificate: Option<[u8; 32]>,
}

#[derive(Clone)]
pub(super) struct Parcel {
    pub bytes: Vec<u8>,
    pub signature: Signature,
}

impl Vendor {
    pub(super) fn fault(&self, code: i64) -> Option<RouteFault> {
        let (_, meaning) = self.codes.iter().find(|(known, _)| *known == code)?;
        Some(match *meaning {
            Meaning::Key => RouteFault::Key,
            Meaning::RateLimited => Fault::RateLimited { retry_after: None }.into(),
            Meaning::Refused(reason) => RouteFault::Refused(reason.into()),
        })
    }
}

pub(super) async fn in_time<T>(
    work: impl Future<Output = Result<T, RouteFault>>,
) -> Result<T, RouteFault> {
    timeout(TIMEOUT, work)
        .await
        .unwrap_or(Err(Fault::Timeout.into()))
}
