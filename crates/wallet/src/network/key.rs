//! The proving key that a network's pool uses.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use gloam_circuit::{Prover, is_practice_key, practice_verifying_key};
use gloam_interface::Digest;
use gloam_interface::pool::VerifyingKey;
use sha2::{Digest as _, Sha256};

use crate::error::{KeyFault, MAX_PROVING_KEY_BYTES, ProvingKeyError};

/// The pool's address comes from the verifying key, so a wrong key finds no pool to pay into.
#[derive(Clone, Default)]
pub enum ProvingKey {
    #[default]
    Practice,
    File(Arc<KeyFile>),
    /// A key that is named, but not to be had. That must not stop a swap or a public send.
    Unusable(ProvingKeyError),
}

pub struct KeyFile {
    pub(super) path: PathBuf,
    pub(super) sha256: Digest,
    verifying_key: VerifyingKey,
    prover: OnceLock<Arc<Prover>>,
}

impl ProvingKey {
    /// A snarkjs `.zkey`. Only its hash and its header are checked until [`Self::prover`] is called.
    pub fn open(path: &Path, sha256: Option<Digest>) -> Result<Self, ProvingKeyError> {
        read(path, sha256, |bytes, sha256| {
            Ok(Self::File(Arc::new(KeyFile {
                path: std::path::absolute(path)?,
                sha256,
                verifying_key: gloam_circuit::verifying_key(bytes)?,
                prover: OnceLock::new(),
            })))
        })
    }

    pub fn verifying_key(&self) -> Option<VerifyingKey> {
        match self {
            Self::Practice => Some(practice_verifying_key()),
            Self::File(file) => Some(file.verifying_key),
            Self::Unusable(_) => None,
        }
    }

    /// A key from Gloam's one-party setup is a practice key, in a file too.
    pub fn is_practice(&self) -> bool {
        match self {
            Self::Practice => true,
            Self::File(file) => is_practice_key(&file.verifying_key),
            Self::Unusable(_) => false,
        }
    }

    /// The first call loads the key, and makes trial proofs to show that it is this circuit's.
    pub fn prover(&self) -> Result<Arc<Prover>, ProvingKeyError> {
        let file = match self {
            Self::Practice => return Ok(Prover::practice()),
            Self::File(file) => file,
            Self::Unusable(error) => return Err(error.clone()),
        };
        if let Some(prover) = file.prover.get() {
            return Ok(prover.clone());
        }
        let prover = read(&file.path, Some(file.sha256), |bytes, _| {
            Ok(Prover::from_zkey(bytes)?)
        })?;
        Ok(file.prover.get_or_init(|| Arc::new(prover)).clone())
    }

    /// Funds must not go into a pool that this key cannot take them out of.
    pub(crate) async fn check(&self) -> Result<(), ProvingKeyError> {
        let key = self.clone();
        match self {
            Self::Practice => Ok(()),
            _ => tokio::task::spawn_blocking(move || key.prover().map(drop))
                .await
                .expect("proving does not panic"),
        }
    }
}

fn read<T>(
    path: &Path,
    expected: Option<Digest>,
    parse: impl FnOnce(&[u8], Digest) -> Result<T, KeyFault>,
) -> Result<T, ProvingKeyError> {
    let checked = || {
        let mut bytes = Vec::new();
        File::open(path)?
            .take(MAX_PROVING_KEY_BYTES + 1)
            .read_to_end(&mut bytes)?;
        if bytes.len() as u64 > MAX_PROVING_KEY_BYTES {
            return Err(KeyFault::TooLarge);
        }
        let sha256: Digest = Sha256::digest(&bytes).into();
        if expected.is_some_and(|expected| expected != sha256) {
            return Err(KeyFault::Hash(sha256));
        }
        parse(&bytes, sha256)
    };
    checked().map_err(|problem| ProvingKeyError {
        path: path.into(),
        problem: problem.into(),
    })
}
