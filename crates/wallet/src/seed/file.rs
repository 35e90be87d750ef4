//! Keeping the seed.
//!
//! `seed.json` says that a wallet exists and where its sealed seed is: in the keyring, or in the
//! file itself. So a keyring that cannot be reached is an error, and never "no wallet".

use std::path::{Path, PathBuf};

use rand::Rng;
use rand::rngs::OsRng;
use serde::{Deserialize, Serialize};

use super::keyring;
use super::keys::{Root, SolanaPath};
use super::layout;
use super::sealed::Sealed;
use crate::error::{MAX_PASSWORD_BYTES, Result, SeedError};
use crate::system::files;
use crate::view::KeyStore;

pub const RECOMMENDED_PASSWORD_CHARS: usize = 8;

#[derive(Serialize, Deserialize)]
pub struct SeedFile {
    version: u32,
    fingerprint: String,
    pub path: SolanaPath,
    #[serde(flatten)]
    place: Place,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Place {
    /// The name of its entry. It is random, so no two wallets share one.
    Keyring(String),
    Sealed(Sealed),
}

impl SeedFile {
    pub fn load(dir: &Path) -> Result<Option<Self>> {
        #[derive(Deserialize)]
        struct Header {
            version: u32,
        }
        let Some(bytes) = files::read(&file_in(dir))? else {
            return Ok(None);
        };
        if serde_json::from_slice(&bytes).is_ok_and(|Header { version }| version > layout::NEWEST) {
            return Err(SeedError::TooNew.into());
        }
        Ok(Some(
            serde_json::from_slice(&bytes).map_err(|_| SeedError::Damaged)?,
        ))
    }

    /// Seals and saves a new seed. With no `store` named, it tries the keyring and falls back to
    /// the file.
    pub fn create(
        dir: &Path,
        root: &Root,
        path: SolanaPath,
        password: &str,
        store: Option<KeyStore>,
    ) -> Result<Self> {
        if Self::load(dir)?.is_some() {
            return Err(SeedError::Exists(dir.into()).into());
        }
        let fingerprint = root.fingerprint();
        let sealed = seal(root, password, &fingerprint, &path)?;
        let file = Self {
            version: layout::version_for(root),
            fingerprint,
            path,
            place: Place::choose(sealed, store)?,
        };
        let created = files::create(&file_in(dir), &file.to_json());
        if let (Err(_), Place::Keyring(id), Ok(None)) = (&created, &file.place, Self::load(dir)) {
            // Nothing refers to the entry, and the first error is the one to report.
            let _ = keyring::delete(id);
        }
        created?;
        Ok(file)
    }

    pub fn key_store(&self) -> KeyStore {
        match self.place {
            Place::Keyring(_) => KeyStore::Keyring,
            Place::Sealed(_) => KeyStore::File,
        }
    }

    pub fn open(&self, password: &str) -> Result<Root, SeedError> {
        let context = context(self.version, &self.fingerprint, &self.path);
        let bytes = match &self.place {
            Place::Keyring(id) => keyring::read(id)?.open(password, &context)?,
            Place::Sealed(sealed) => sealed.open(password, &context)?,
        };
        layout::read(self.version, &bytes).ok_or(SeedError::Damaged)
    }

    /// Seals the same seed under a new password. The old seal goes only once the new one is saved.
    pub fn reseal(
        &mut self,
        dir: &Path,
        root: &Root,
        password: &str,
        store: Option<KeyStore>,
    ) -> Result<()> {
        if root.fingerprint() != self.fingerprint {
            return Err(SeedError::OtherPhrase.into());
        }
        let sealed = seal(root, password, &self.fingerprint, &self.path)?;
        let old = std::mem::replace(&mut self.place, Place::choose(sealed, store)?);
        self.version = layout::version_for(root);
        files::replace(&file_in(dir), &self.to_json())?;
        if let Place::Keyring(id) = old {
            // The keyring may be the very thing that was lost.
            let _ = keyring::delete(&id);
        }
        Ok(())
    }

    fn to_json(&self) -> Vec<u8> {
        serde_json::to_vec_pretty(self).expect("it holds only strings and numbers")
    }
}

impl Place {
    fn choose(sealed: Sealed, store: Option<KeyStore>) -> Result<Self, SeedError> {
        if store == Some(KeyStore::File) {
            return Ok(Self::Sealed(sealed));
        }
        let id = format!("seed-{}", hex::encode(OsRng.r#gen::<[u8; 16]>()));
        match keyring::write(&id, &sealed) {
            Ok(()) => Ok(Self::Keyring(id)),
            Err(_) if store.is_none() => Ok(Self::Sealed(sealed)),
            Err(error) => Err(error),
        }
    }
}

fn seal(
    root: &Root,
    password: &str,
    fingerprint: &str,
    path: &SolanaPath,
) -> Result<Sealed, SeedError> {
    let context = context(layout::version_for(root), fingerprint, path);
    match password.len() {
        0 => Err(SeedError::ShortPassword(1)),
        1..=MAX_PASSWORD_BYTES => Sealed::new(&layout::write(root), password, &context),
        _ => Err(SeedError::LongPassword),
    }
}

/// Binds the file's readable fields to the seal, so that no version's bytes are read as another's.
fn context(version: u32, fingerprint: &str, path: &SolanaPath) -> String {
    format!("gloam/seed/v{version} {fingerprint} {path}")
}

fn file_in(dir: &Path) -> PathBuf {
    dir.join("seed.json")
}
