//! AES-256-GCM, which seals the seed, the store, backups and rescue files.

use aes_gcm::Aes256Gcm;
use aes_gcm::aead::{Aead, KeyInit, Payload};
use zeroize::Zeroizing;

pub struct Key(Aes256Gcm);

impl Key {
    pub fn new(key: &[u8; 32]) -> Self {
        Self(Aes256Gcm::new(key.into()))
    }

    /// Encrypts `msg`, and authenticates `aad` with it. The nonce must be random.
    pub fn seal(&self, nonce: &[u8; 12], aad: &[u8], msg: &[u8]) -> Vec<u8> {
        let sealed = self.0.encrypt(nonce.into(), Payload { msg, aad });
        sealed.expect("far below GCM's limit")
    }

    pub fn open(&self, nonce: &[u8; 12], aad: &[u8], msg: &[u8]) -> Option<Zeroizing<Vec<u8>>> {
        let opened = self.0.decrypt(nonce.into(), Payload { msg, aad });
        opened.ok().map(Zeroizing::new)
    }
}
