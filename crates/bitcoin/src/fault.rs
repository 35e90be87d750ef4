//! Why a back end gave no answer, and what its refusal of a transaction means.

use std::path::PathBuf;

use crate::tunnel::TunnelError;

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
    #[error("did not answer in time")]
    Silent,
    #[error("cannot be reached, because {0}")]
    Tunnel(TunnelError),
    #[error(
        "has a certificate that is not trusted. If it is self-signed, add ?pin= and the certificate's SHA-256 to the server's address"
    )]
    Certificate,
    #[error("has another certificate than the pinned one")]
    WrongPin,
    #[error("does not speak TLS on that port")]
    NoTls,
    #[error("does not accept the user and password, or the cookie")]
    Unauthorized,
    #[error("forbids the call {0}. Check its rpcwhitelist and rpcallowip settings")]
    Forbidden(String),
    #[error("is too busy to answer. If that lasts, raise its rpcworkqueue setting")]
    Busy,
    #[error("has a cookie file with no login in it")]
    NoCookie,
    #[error(
        "has no cookie file that can be read at {} ({cause}). A node writes one only while it runs, and only if it has no rpcpassword",
        .path.display()
    )]
    CookieFile {
        path: PathBuf,
        cause: std::io::ErrorKind,
    },
    #[error("is on another chain")]
    WrongChain,
    #[error("is still catching up with the chain")]
    Behind,
    #[error("sent a reply that cannot be read, or that does not check out")]
    Garbled,
    #[error("could not prove what it said of a block")]
    Unproved,
    #[error("leaves out a transaction that another server has proved")]
    Omits,
    /// The back end understood, and said no.
    #[error("answered with error {code}: {message:.200}")]
    Refused { code: i64, message: String },
}

/// Why a node did not take a transaction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rejection {
    /// The node has the transaction, in its mempool or in a block.
    AlreadyKnown,
    /// The node would take the transaction at a higher fee.
    LowFee,
    Other,
}

impl Fault {
    /// `None` if this is no refusal. Nodes word theirs differently from release to release, and
    /// Electrum servers pass the words on.
    pub fn rejection(&self) -> Option<Rejection> {
        const KNOWN: [&str; 4] = [
            "already in mempool",
            "already known",
            "already in block chain",
            "already in utxo set",
        ];
        const LOW_FEE: [&str; 4] = [
            "fee not met",
            "insufficient fee",
            "mempool full",
            "replacement failed",
        ];
        let Self::Refused { message, .. } = self else {
            return None;
        };
        let message = message.to_lowercase().replace('-', " ");
        let says = |phrases: [&str; 4]| phrases.iter().any(|phrase| message.contains(phrase));
        Some(if says(KNOWN) {
            Rejection::AlreadyKnown
        } else if says(LOW_FEE) {
            Rejection::LowFee
        } else {
            Rejection::Other
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_fee_that_is_too_low_asks_for_a_higher_one() {
        for (message, rejection) in [
            ("txn-already-in-mempool", Rejection::AlreadyKnown),
            (
                "Transaction outputs already in utxo set",
                Rejection::AlreadyKnown,
            ),
            ("mempool min fee not met, 280 < 2800", Rejection::LowFee),
            ("min relay fee not met, 100 < 141", Rejection::LowFee),
            ("insufficient fee, rejecting replacement", Rejection::LowFee),
            ("max-fee-exceeded", Rejection::Other),
            ("Fee exceeds maximum configured by user", Rejection::Other),
            ("bad-txns-inputs-missingorspent", Rejection::Other),
        ] {
            let fault = Fault::Refused {
                code: -26,
                message: message.into(),
            };
            assert_eq!(fault.rejection(), Some(rejection), "{message}");
        }
    }
}
