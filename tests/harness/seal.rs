//! Tests run `gloam` thousands of times, and hashing the password would be most of their work. So a
//! test's seed is sealed again at the least cost, from the description in `docs/formats.md`.

use std::path::Path;

use aes_gcm::Aes256Gcm;
use aes_gcm::aead::{Aead, KeyInit, Payload};
use argon2::{Algorithm, Argon2, Params, Version};
use serde_json::{Value, json};

use crate::user::PASSWORD;

pub fn cheapen(data_dir: &Path, phrase: &str) {
    let path = data_dir.join("seed.json");
    let mut file: Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
    let salt = rand::random::<[u8; 16]>();
    let nonce = rand::random::<[u8; 12]>();
    let mut key = [0; 32];
    Argon2::new(
        Algorithm::Argon2id,
        Version::V0x13,
        Params::new(8, 1, 1, None).unwrap(),
    )
    .hash_password_into(PASSWORD.as_bytes(), &salt, &mut key)
    .unwrap();
    let [fingerprint, solana_path] =
        ["fingerprint", "path"].map(|field| file[field].as_str().unwrap());
    let context = format!("gloam/seed/v1 {fingerprint} {solana_path}");
    let entropy = bip39::Mnemonic::parse(phrase).unwrap().to_entropy();
    let payload = Payload {
        msg: &entropy,
        aad: context.as_bytes(),
    };
    let ciphertext = Aes256Gcm::new(&key.into())
        .encrypt(&nonce.into(), payload)
        .unwrap();
    file["sealed"] = json!({
        "argon2id": {"memory_kib": 8, "passes": 1, "lanes": 1},
        "salt": hex::encode(salt), "nonce": hex::encode(nonce), "ciphertext": hex::encode(ciphertext),
    });
    std::fs::write(path, serde_json::to_vec_pretty(&file).unwrap()).unwrap();
}
